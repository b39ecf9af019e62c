package forecasters

import (
	"context"
	"errors"
	"time"
)

// Tracker forecasts one series step after step, and fits it anew when that is
// due, or sooner if it has stopped behaving as fitted. It goes by the history's own
// time, so a replay refits where production would. It is not safe for concurrent use.
type Tracker struct {
	Model Model
	// Steps is the length of each forecast.
	Steps int
	// RefitInterval is the longest that a fit is used. At zero, every forecast has its own.
	RefitInterval time.Duration
	// Phase shifts the times of refits, so that many series can spread theirs over the interval.
	Phase time.Duration

	fitted   Fitted
	fittedAt time.Time
	// span and steps are those of the history and the forecasts that fitted was made for.
	span  time.Duration
	steps int
	watch watch
}

// Forecast forecasts from the end of h, with a new fit if one is due. To fit
// on a schedule or a time limit of its own, a caller takes the three steps itself.
func (t *Tracker) Forecast(ctx context.Context, h History) (*Distribution, error) {
	if t.Due(h) {
		if err := t.Refit(ctx, h); err != nil {
			t.fitted = nil
			return nil, err
		}
	}
	return t.Renew(ctx, h)
}

// Refit fits h. If that fails, the fit in use stays, and a new one stays due.
func (t *Tracker) Refit(ctx context.Context, h History) error {
	if t.Model == nil {
		return errors.New("the tracker has no model")
	}
	fitted, err := t.Model.Fit(ctx, h, t.Steps)
	if err != nil {
		return err
	}
	t.fitted, t.fittedAt, t.span, t.steps, t.watch = fitted, h.End(), h.Span(), t.Steps, watch{}
	return nil
}

// Renew forecasts from the end of h with the fit in use. A fit that fails is dropped, unless ctx was to blame.
func (t *Tracker) Renew(ctx context.Context, h History) (*Distribution, error) {
	if t.fitted == nil {
		return nil, errors.New("the series has no fit")
	}
	d, err := t.fitted.Forecast(ctx, h)
	if err != nil {
		if ctx.Err() == nil {
			t.fitted = nil
		}
		return nil, err
	}
	t.watch.renew(h.End(), d)
	return d, nil
}

// Fitted is the fit in use, or nil, and the end of the history that it learned from.
func (t *Tracker) Fitted() (Fitted, time.Time) { return t.fitted, t.fittedAt }

// Due sets the new samples of h against earlier forecasts, and reports whether h needs a new fit.
func (t *Tracker) Due(h History) bool {
	t.watch.observe(h)
	if t.fitted == nil || t.Steps > t.steps || t.RefitInterval <= 0 || h.End().Before(t.fittedAt) ||
		t.watch.surprised() {
		return true
	}
	// A young series soon outgrows its fit.
	if h.Span() > t.span+t.span/4 {
		return true
	}
	period := func(at time.Time) time.Time { return at.Add(-t.Phase).Truncate(t.RefitInterval) }
	return !period(h.End()).Equal(period(t.fittedAt))
}
