package backtest

import (
	"context"
	"errors"
	"math"
	"runtime"
	"time"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/rules"
)

// replay steps one model through one series, forward only, with the exporter's own reader and engine.
type replay struct {
	name   string
	series *Series
	config *config.Forecast
	reader *history.Reader
	engine *engine.Engine
	// countForecast is called for each forecast.
	countForecast func()

	origin  int
	latest  *engine.Series
	fits    int
	cpuTime cpuTime
}

// cpuTime holds the mean CPU milliseconds of the steps that fitted a
// model, and of those that only renewed the forecast.
type cpuTime struct{ fit, renewal mean }

// absent stands for a series at a time when the source would not have returned it.
var absent = &engine.Series{Skipped: engine.Ended, Detail: history.ErrEnded.Error(), Observed: math.NaN()}

// newReplay prepares a replay of s with one candidate. The engine also works out the
// needs of demands, beside those in the series' configuration.
func (r *run) newReplay(s *Series, c Candidate, demands ...config.Demand) (*replay, error) {
	f := s.Config
	f.Forecaster, f.Demands = c.Config, append(demands, f.Demands...)
	// A model that takes no inputs may be tried on a forecast that has some.
	if !c.Config.Model.TakesInputs() {
		f.Inputs = nil
	}
	models, err := engine.New(&f, engine.Options{})
	reader := history.NewReader(&f, s.Recording.Follow, nil)
	return &replay{
		name: c.Name, series: s, config: &f, reader: reader, engine: models, countForecast: r.countForecast, origin: -1,
	}, err
}

// newReplays returns one for each candidate.
func (r *run) newReplays(s *Series) ([]*replay, error) {
	var replays []*replay
	for _, c := range s.Candidates {
		replay, err := r.newReplay(s, c)
		if err != nil {
			return nil, err
		}
		replays = append(replays, replay)
	}
	return replays, nil
}

// at is what the exporter would have published at index origin.
func (r *replay) at(ctx context.Context, origin int) *engine.Series {
	// The exporter refits when that falls due, not when the next origin happens to be scored.
	s := r.series
	shifted := s.timeAt(origin).Add(-r.engine.RefitPhase(s.Source))
	sinceRefit := shifted.Sub(shifted.Truncate(time.Duration(r.config.RefitInterval)))
	if due := origin - s.steps(sinceRefit); due > r.origin && due < origin {
		r.advance(ctx, due)
	}
	if origin > r.origin {
		r.advance(ctx, origin)
	}
	return r.latest
}

func (r *replay) advance(ctx context.Context, origin int) {
	// The CPU clock is that of the thread, so the goroutine has to stay on it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	batch := r.read(ctx, origin)
	started := threadCPUTime()
	result, err := r.engine.Step(ctx, batch)
	spent := float64(threadCPUTime()-started) / float64(time.Millisecond)

	r.origin, r.latest = origin, absent
	if err != nil || len(result.Series) == 0 {
		return // The caller checks ctx.
	}
	switch r.latest = result.Series[0]; {
	case result.Fits > r.fits:
		r.cpuTime.fit.observe(spent)
	case r.latest.Skipped == "":
		r.cpuTime.renewal.observe(spent)
	}
	r.fits = result.Fits
	r.countForecast()
}

func (r *replay) read(ctx context.Context, origin int) history.Batch {
	batch, _ := r.reader.Read(ctx, r.series.timeAt(origin)) // A recording cannot fail.
	return batch
}

// seriesState is what the exporter knows of a series at one origin, before any model runs.
type seriesState struct {
	rules.Outlook
	window forecasters.History
	// limits has one entry for each SLA. It is nil if the series is absent.
	limits []history.Limit
	// err says why the series gets no forecast. It is nil if it gets one.
	err error
}

// stateAt runs no model, so it may be called for any origin, in any order.
func (r *replay) stateAt(ctx context.Context, origin int) seriesState {
	batch := r.read(ctx, origin)
	if len(batch.Series) == 0 || errors.Is(batch.Series[0].Err, history.ErrEnded) {
		return seriesState{Outlook: rules.Outlook{Actual: math.NaN()}, err: history.ErrEnded}
	}
	state := seriesState{limits: batch.Series[0].Limits}
	state.Outlook, state.window, state.err = r.engine.Outlook(&batch.Series[0])
	return state
}
