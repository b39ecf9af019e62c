package explore

import (
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/setting"
	"forecast_exporter/internal/timeseries"
)

// period is the stretch of time that a request reads. All of its times except now lie on the grid.
type period struct {
	// origin is the moment of the forecast. Alerts are replayed from first, and what happened is known up to last.
	first, origin, last time.Time
	now                 time.Time
	step, history       time.Duration
	horizon             time.Duration
}

// periodOf works out the period of a forecast as of at, and refuses one that is beyond Explore's limits.
func periodOf(f *config.Forecast, horizon time.Duration, at, now time.Time) (period, error) {
	p := period{now: now, step: time.Duration(f.Step), history: time.Duration(f.History), horizon: horizon}
	onGrid := func(t time.Time) time.Time { return timeseries.Floor(t, p.step) }
	p.last = onGrid(now)
	p.first, p.origin = p.last, p.last
	switch {
	case horizon/p.step > maxStepsAhead:
		return p, setting.Errorf("horizons", "%s is more than the limit of %d steps of %s: lengthen the step",
			model.Duration(horizon), maxStepsAhead, f.Step)
	case p.history/p.step > maxSteps:
		return p, setting.Errorf("history", "%s is more than the limit of %d steps of %s: lengthen the step", f.History,
			maxSteps, f.Step)
	case max(horizon, p.history) > 20*365*24*time.Hour:
		return p, setting.Errorf("history", "with the horizon, it can be at most 20y")
	case at.After(now) || !at.IsZero() && at.Unix() < 0:
		return p, setting.Errorf("at", "must be between 1970 and now")
	case at.IsZero() || !at.Before(p.last):
		return p, nil
	}
	p.origin = onGrid(at)
	p.first = p.origin.Add(-horizon)
	if end := p.origin.Add(horizon); end.Before(p.last) {
		p.last = end
	}
	return p, nil
}

func (p period) isInPast() bool { return p.origin.Before(p.last) }

// length is how much history has to be read, counting back from last.
func (p period) length() time.Duration { return p.history + p.last.Sub(p.first) }

// linearRange is how far back predict_linear looks: the usual 6 hours for a day ahead, and more for more.
func (p period) linearRange() time.Duration { return max(6*time.Hour, p.horizon/4, 3*p.step) }
