package explore

import (
	"context"
	"time"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
)

// run takes one series through time, with the reader and the engine of serve.
type run struct {
	explorer *Explorer
	config   *config.Forecast
	part     history.Part
	reader   *history.Reader
	engine   *engine.Engine
}

// read returns the batch at that time, and its only series. The series is nil if it has not begun.
func (r run) read(ctx context.Context, at time.Time) (history.Batch, *history.Series) {
	batch, _ := r.reader.Read(ctx, at) // A recording cannot fail.
	if len(batch.Series) == 0 {
		return batch, nil
	}
	return batch, &batch.Series[0]
}

// step returns the series as it would be published at that time, and as it was read.
// Both are nil if it has not begun. It fails only if ctx ends.
func (r run) step(ctx context.Context, at time.Time) (*engine.Series, *history.Series, error) {
	select {
	case r.explorer.workers <- struct{}{}:
		defer func() { <-r.explorer.workers }()
	case <-ctx.Done():
		return nil, nil, ctx.Err()
	}
	if r.explorer.Yield != nil {
		r.explorer.Yield(ctx)
	}
	batch, s := r.read(ctx, at)
	result, err := r.engine.Step(ctx, batch)
	if err != nil || s == nil {
		return nil, nil, err
	}
	return result.Series[0], s, nil
}

func (x *Explorer) newRun(f *config.Forecast, part history.Part) run {
	models, _ := engine.New(f, engine.Options{}) // The configuration is valid.
	return run{x, f, part, history.NewReader(f, part.Recording.Follow, nil), models}
}
