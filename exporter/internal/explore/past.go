package explore

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/engine/ruleeval"
	"forecast_exporter/internal/timeseries"
)

// Outcome is what a series did after the moment of its forecast.
type Outcome struct {
	// Actual starts a step after that moment, and runs to the horizon or to now. It has NaN for gaps.
	Actual []float64
	// Linear is what predict_linear forecast for the same steps, from a range of LinearRange.
	Linear      []float64
	LinearRange time.Duration
}

func (r run) outcome(ctx context.Context, p period) Outcome {
	steps := int(p.last.Sub(p.origin) / p.step)
	o := Outcome{Actual: slices.Repeat([]float64{math.NaN()}, steps), LinearRange: p.linearRange()}
	_, then := r.read(ctx, p.origin)
	values := then.History().Values
	level := ruleeval.PredictLinear(values, p.step, o.LinearRange, 0)
	slope := ruleeval.PredictLinear(values, p.step, o.LinearRange, p.step) - level
	for i := range steps {
		o.Linear = append(o.Linear, level+slope*float64(i+1))
	}
	for _, w := range r.part.Recording[r.config.Query] {
		offset := int(p.origin.Sub(w.Start)/p.step) + 1
		for i := max(-offset, 0); i < min(steps, len(w.Values)-offset); i++ {
			if math.IsNaN(o.Actual[i]) {
				o.Actual[i] = w.Values[offset+i]
			}
		}
	}
	return o
}

// Alerts are the times at which alerts on one series' limit would have fired.
type Alerts struct {
	// Period is what was replayed.
	Period timeseries.Span
	// Earliest is the first moment at which an alert can have fired, given its `for`.
	Earliest time.Time
	// Forecast is the SLA's alert, and Linear one on predict_linear with the same window and `for`.
	Forecast, Linear []timeseries.Span
	// Breaches are the times at which the series was past the limit.
	Breaches []timeseries.Span
}

var errNoLimit = errors.New("the limit has no value for this series")

// replayAlerts steps through the period, and evaluates the SLA's alert and
// predict_linear's. It fails with [ErrTimeout] if ctx ends.
func (x *Explorer) replayAlerts(ctx context.Context, f *config.Forecast, part history.Part, p period) (*Alerts, error) {
	r, sla := x.newRun(f, part), f.SLAs[0]
	a := &Alerts{
		Period: timeseries.Span{From: p.first, To: p.last.Add(p.step)}, Earliest: p.first.Add(time.Duration(sla.For)),
	}
	steps := int(a.Period.To.Sub(a.Period.From) / p.step)
	chances, linear := slices.Repeat(ruleeval.Gauge{math.NaN()}, steps), make([]bool, steps)
	hasLimit := false
	for i := range steps {
		at := p.first.Add(time.Duration(i) * p.step)
		published, read, err := r.step(ctx, at)
		if err != nil {
			return nil, ErrTimeout
		}
		if published == nil || published.Skipped == engine.Ended {
			continue
		}
		breach := published.Breaches[0]
		hasLimit = hasLimit || !math.IsNaN(breach.Limit)
		if breach.State == engine.Assessed {
			chances[i] = breach.Probability
		}
		outlook, h, _ := r.engine.Outlook(read) // Too little history for a model does not stop predict_linear.
		if sla.Breached(outlook, breach.Limit) {
			a.addBreach(timeseries.Span{From: at, To: at.Add(p.step)})
		}
		outlook.Actual = ruleeval.PredictLinear(h.Values, p.step, p.linearRange(), p.horizon)
		linear[i] = sla.Breached(outlook, breach.Limit)
	}
	if !hasLimit {
		return nil, errNoLimit
	}
	evaluator := ruleeval.New(a.Period, p.step)
	a.Forecast, a.Linear = evaluator.SLAAlerts(sla, chances, nil), evaluator.PlainAlerts(sla.Alerting, linear)
	return a, nil
}

func (a *Alerts) addBreach(step timeseries.Span) {
	if n := len(a.Breaches); n > 0 && a.Breaches[n-1].To.Equal(step.From) {
		a.Breaches[n-1].To = step.To
	} else {
		a.Breaches = append(a.Breaches, step)
	}
}
