// Package engine takes one forecast through one step: from the history that package
// history has read, to each series' curves, breaches and needs. It does no I/O and goes
// by the history's own time, so serve and backtest, which both call it, cannot differ.
//
// Renewing a forecast is cheap and fitting is not, so renewals never wait for another forecast's fits, and busy
// forecasts get equal CPU time however many series they have.
package engine

import (
	"context"
	"reflect"
	"slices"
	"time"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine/history"
)

// Options may all be left unset.
type Options struct {
	// Cores runs the models. Without it they run in turn, on the caller's goroutine.
	Cores *Cores
	// Timeout limits each fit and each renewal. At zero there is no limit.
	Timeout time.Duration
}

// Engine holds the fits of one forecast from step to step. It is not safe for concurrent use.
type Engine struct {
	options Options
	config  *config.Forecast
	model   forecasters.Model
	// detector is copied for each series.
	detector forecasters.Detector
	step     time.Duration
	bands    []config.Band
	// shortest and longest are the least and the most that a forecast is asked to look ahead.
	shortest, longest time.Duration

	// tracked is keyed by the labels that the query gives, which no other setting changes.
	tracked map[string]*tracked
	totals  Totals
	// accuracy is that of the last step.
	accuracy []Accuracy
}

// New returns an engine that has fitted nothing yet.
func New(f *config.Forecast, options Options) (*Engine, error) {
	model, err := forecasters.New(f.Forecaster)
	if err != nil {
		return nil, err
	}
	detector, err := f.NewDetector()
	if err != nil {
		return nil, err
	}
	aheads := f.LookAheads()
	e := &Engine{
		options: options, config: f, model: model, detector: detector, step: time.Duration(f.Step), bands: f.Bands(),
		shortest: aheads[0], longest: slices.Max(aheads), accuracy: make([]Accuracy, len(f.Horizons)),
	}
	// An SLA is judged as far ahead as can be, however little that is.
	if len(f.SLAs) > 0 {
		e.shortest = e.step
	}
	return e, nil
}

// CopyState takes over what still holds from the engine of an earlier configuration,
// which read the same source and is used no more. Fits hold whatever is decided from them.
func (e *Engine) CopyState(old *Engine) {
	e.totals = old.totals
	a, b := e.config, old.config
	if a.Query != b.Query || a.Step != b.Step || a.History != b.History ||
		!reflect.DeepEqual(a.Inputs, b.Inputs) || !reflect.DeepEqual(a.Forecaster, b.Forecaster) {
		return
	}
	e.tracked = old.tracked
	for _, state := range e.tracked {
		state.last, state.detector = nil, nil // They have the old horizons, SLAs and anomaly.
	}
	if slices.Equal(a.Horizons, b.Horizons) && slices.Equal(a.Confidence, b.Confidence) {
		e.accuracy = old.accuracy
		return
	}
	for _, state := range e.tracked {
		state.scores = make([]scoreboard, len(a.Horizons))
	}
}

// Step forecasts and judges every series of the batch. It fails only if ctx ends.
func (e *Engine) Step(ctx context.Context, batch history.Batch) (Result, error) {
	return e.StepInParts(ctx, batch, func(Result) {})
}

// StepInParts is Step. For a large forecast, it hands progress the result so far every [PartSize] series,
// from one goroutine at a time. A series that is still to be done is then as it was at the last step, or is left out.
func (e *Engine) StepInParts(ctx context.Context, batch history.Batch, progress func(Result)) (Result, error) {
	states := e.track(batch)
	w := e.begin(batch, states, progress)
	waited := e.options.Cores.run(ctx, renewals, len(states), func(i int) {
		s := &batch.Series[i]
		withHistory(s, func(h forecasters.History) {
			if !e.needsFit(states[i], s, h) {
				w.finish(ctx, i, e.renew(ctx, states[i], s, h))
			}
		})
	})
	due := w.remaining()
	waited += e.options.Cores.run(ctx, fits, len(due), func(n int) {
		i := due[n]
		withHistory(&batch.Series[i], func(h forecasters.History) {
			if err := e.refit(ctx, states[i], h); ctx.Err() == nil {
				out := e.renew(ctx, states[i], &batch.Series[i], h)
				out.fitted, out.fitFailed = err == nil, err != nil
				w.finish(ctx, i, out)
			}
		})
	})
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	e.totals.SourceWait += batch.Waited
	e.totals.CoreWait += waited
	e.accuracy = pooledAccuracy(e.accuracy, w.outcomes)
	return w.result(), nil
}

// track returns the state of each series of the batch, and forgets all others.
// The state is nil for a series that must not be forecast.
func (e *Engine) track(batch history.Batch) []*tracked {
	states, kept := make([]*tracked, len(batch.Series)), make(map[string]*tracked, len(e.tracked))
	for i, s := range batch.Series {
		if s.Err != nil {
			continue
		}
		key := string(s.Source.Bytes(nil))
		state := e.tracked[key]
		if state == nil {
			state = &tracked{scores: make([]scoreboard, len(e.config.Horizons))}
		}
		// A state from an earlier configuration is brought up to date here too.
		tracker := &state.tracker
		tracker.Model, tracker.Steps = e.model, int(e.longest/e.step)
		tracker.RefitInterval, tracker.Phase = time.Duration(e.config.RefitInterval), e.RefitPhase(s.Source)
		states[i], kept[key] = state, state
	}
	e.tracked = kept
	return states
}
