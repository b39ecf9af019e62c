package engine

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/engine/history"
)

// tracked is what is kept of a series from step to step.
type tracked struct {
	tracker forecasters.Tracker
	// detector is nil until it is needed.
	detector *forecasters.Detector
	// failure is nil unless the model has failed, and has given no new fit since.
	failure *failure
	scores  []scoreboard // by horizon
	// description is that of the fit in use, once it has been asked for.
	description string
	// last is the outcome of the newest step.
	last *Series
}

// failure is a run of failed attempts. Its times are those of steps.
type failure struct {
	err            error
	since, retryAt time.Time
}

// RefitPhase is how long after each multiple of refit_interval a series is fitted.
// It spreads the fits of a forecast's series over the interval.
func (e *Engine) RefitPhase(source labels.Labels) time.Duration {
	if source.IsEmpty() {
		return 0
	}
	return time.Duration(labels.StableHash(source) % uint64(e.config.RefitInterval))
}

func (e *Engine) needsFit(state *tracked, s *history.Series, h forecasters.History) bool {
	if _, err := e.reach(s, h); err != nil {
		return false
	}
	due := state.tracker.Due(h)
	if f := state.failure; f != nil {
		return !h.End().Before(f.retryAt) || h.End().Before(f.since)
	}
	return due
}

func (e *Engine) refit(ctx context.Context, state *tracked, h forecasters.History) error {
	state.description = ""
	return e.attempt(ctx, state, h.End(), func(ctx context.Context) error { return state.tracker.Refit(ctx, h) })
}

// forecast renews the forecast with the last good fit. If refits fail, that fit is used until max_age after the first
// failure.
func (e *Engine) forecast(
	ctx context.Context, state *tracked, h forecasters.History,
) (d *forecasters.Distribution, err error) {
	fit, fittedAt := state.tracker.Fitted()
	outdated := state.failure != nil && fittedAt.Before(state.failure.since)
	if fit == nil || outdated && h.End().Sub(state.failure.since) > time.Duration(e.config.MaxAge) {
		return nil, state.failure.err
	}
	err = e.attempt(ctx, state, h.End(), func(ctx context.Context) (err error) {
		d, err = state.tracker.Renew(ctx, h)
		return err
	})
	switch {
	case err == nil && !outdated:
		state.failure = nil
	case err != nil && ctx.Err() == nil:
		state.tracker = forecasters.Tracker{}
	}
	return d, err
}

// attempt runs the model within the time limit, and notes its failure.
func (e *Engine) attempt(
	ctx context.Context, state *tracked, now time.Time, run func(context.Context) error,
) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = panicError(cause)
		}
		if err != nil && ctx.Err() == nil {
			e.noteFailure(state, now, err)
		}
	}()
	if e.options.Timeout == 0 {
		return run(ctx)
	}
	limited, cancel := context.WithTimeout(ctx, e.options.Timeout)
	defer cancel()
	if err = run(limited); errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("the model did not finish within %s: %w", e.options.Timeout, err)
	}
	return err
}

func (e *Engine) noteFailure(state *tracked, now time.Time, err error) {
	if state.failure == nil || now.Before(state.failure.since) {
		state.failure = &failure{since: now}
	}
	wait := e.step
	// A timeout may be a passing stall, so try again. But each timeout holds up the whole step, so the waits double.
	if errors.Is(err, context.DeadlineExceeded) {
		wait = max(wait, min(now.Sub(state.failure.since), time.Duration(e.config.RefitInterval)))
	}
	state.failure.err, state.failure.retryAt = err, now.Add(wait)
}

var errPanic = errors.New("the model panicked")

func panicError(cause any) error { return fmt.Errorf("%w: %v", errPanic, cause) }
