// Package predict forecasts series and prints the forecasts as CSV.
package predict

import (
	"context"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/parallel"
	"forecast_exporter/internal/seriesfile"
)

// Request says what to forecast for each series.
type Request struct {
	Model     forecasters.Model
	Horizon   time.Duration
	Quantiles []float64
	// Above or Below, if set, adds the chance of crossing that limit.
	Above, Below *float64
}

type result struct {
	name    string
	rows    []byte
	warning string
	err     error
}

// Run prints each series' forecast to out, in order. A series that fails is named
// in log, and makes Run fail once the others are printed.
func (r Request) Run(ctx context.Context, all iter.Seq[seriesfile.Series], out, log io.Writer) error {
	if _, err := out.Write(r.header()); err != nil {
		return err
	}
	total, failed := 0, 0
	for done := range parallel.Map(ctx, all, func(s seriesfile.Series) result { return r.forecast(ctx, s) }) {
		if ctx.Err() != nil {
			break
		}
		total++
		if done.err != nil {
			failed++
			fmt.Fprintf(log, "%s: %v\n", done.name, done.err)
			continue
		}
		if done.warning != "" {
			fmt.Fprintf(log, "%s: warning: %s\n", done.name, done.warning)
		}
		if _, err := out.Write(done.rows); err != nil {
			return err
		}
	}
	if failed > 0 && ctx.Err() == nil {
		return fmt.Errorf("%d of %d series have no forecast", failed, total)
	}
	return ctx.Err()
}

func (r Request) forecast(ctx context.Context, s seriesfile.Series) result {
	if s.Err != nil {
		return result{name: s.Name, err: s.Err}
	}
	h := s.History
	tracker := forecasters.Tracker{Model: r.Model, Steps: int(r.Horizon / h.Step)}
	d, err := tracker.Forecast(ctx, h)
	if err != nil {
		return result{name: s.Name, err: err}
	}
	done := result{name: s.Name, rows: r.rows(s, d)}
	if h.Span()+h.Step < r.Horizon {
		done.warning = fmt.Sprintf("the horizon, %s, is longer than the history, %s", model.Duration(r.Horizon), model.Duration(h.Span()))
	}
	return done
}
