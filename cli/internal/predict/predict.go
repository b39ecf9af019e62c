// Package predict forecasts series and prints the forecasts as CSV or JSON.
package predict

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/cli/internal/parallel"
	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
	"forecast_exporter/internal/timeseries"
)

// Request says what to forecast for each series.
type Request struct {
	Forecaster forecasters.Config
	Horizon    time.Duration
	Quantiles  []float64
	// Above or Below, if set, adds the chance of crossing that limit.
	Above, Below *float64
	// JSON prints a list with an object for each series, instead of CSV.
	JSON bool
}

// result is a series with its rows, or with the error that took their place.
type result struct {
	seriesfile.Series
	rows []byte
}

// Run prints each series' forecast to out, in order. Warnings go to log.
// The error names the series that failed, once the others are printed.
func (r Request) Run(ctx context.Context, all iter.Seq[seriesfile.Series], out, log io.Writer) error {
	forecaster, err := forecasters.New(r.Forecaster)
	if err != nil {
		return err
	}
	opening, between, closing := "series,timestamp,"+strings.Join(r.columns(), ",")+"\n", "", ""
	if r.JSON {
		opening, between, closing = "[", ",", "\n]\n"
	}
	if _, err := io.WriteString(out, opening); err != nil {
		return err
	}
	// If the rows go to a terminal, they show the progress themselves.
	status := parallel.NewProgress(log, !parallel.IsTerminal(out))
	defer status.Clear()

	tally, separator := seriesfile.Tally{Log: status}, ""
	for done := range parallel.Map(ctx, all, func(s seriesfile.Series) result {
		return r.forecast(ctx, forecaster, s)
	}) {
		if ctx.Err() != nil {
			break
		}
		if tally.Add(done.Series) {
			if _, err := fmt.Fprintf(out, "%s%s", separator, done.rows); err != nil {
				return err
			}
			separator = between
		}
		status.Showf("%d series done", tally.Total())
	}
	_, err = io.WriteString(out, closing)
	return cmp.Or(err, ctx.Err(), tally.Err())
}

func (r Request) forecast(ctx context.Context, forecaster forecasters.Model, s seriesfile.Series) result {
	if s.Err == nil {
		s.Err = r.checkHorizon(s.History.Step)
	}
	if s.Err != nil {
		return result{Series: s}
	}
	h := s.History
	tracker := forecasters.Tracker{Model: forecaster, Steps: int(r.Horizon / h.Step)}
	var d *forecasters.Distribution
	if d, s.Err = tracker.Forecast(ctx, h); s.Err != nil {
		return result{Series: s}
	}
	defer d.Release()
	if length := h.Span() + h.Step; length < r.Horizon {
		s.Warnings = append(s.Warnings, fmt.Sprintf("the horizon, %s, is longer than the history, %s",
			model.Duration(r.Horizon), model.Duration(length)))
	}
	if r.JSON {
		return result{Series: s, rows: r.jsonObject(s, d)}
	}
	return result{Series: s, rows: r.rows(s, d)}
}

func (r Request) checkHorizon(step time.Duration) error {
	switch steps := r.Horizon / step; {
	case steps < 1:
		return fmt.Errorf("--horizon %s is shorter than the step, %s", model.Duration(r.Horizon), model.Duration(step))
	case steps > timeseries.MaxSteps:
		return fmt.Errorf("--horizon %s is %d steps of %s, and the limit is %d: shorten it, or pass a longer --step",
			model.Duration(r.Horizon), int64(steps), model.Duration(step), timeseries.MaxSteps)
	}
	return nil
}
