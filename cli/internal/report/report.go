// Package report reviews the capacity of many series at once: when each reaches its limit, and what to size it for.
package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"time"

	"forecast_exporter/cli/internal/parallel"
	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
	"forecast_exporter/internal/chart"
)

const day = 24 * time.Hour

// Request says what to ask of each series.
type Request struct {
	Horizon Horizon
	// GrowthFactor multiplies the trend, and LoadFactor the level.
	GrowthFactor, LoadFactor float64
	// Charts adds a small one to each row.
	Charts bool
}

// Subject is a series with the settings under which it is forecast.
type Subject struct {
	seriesfile.Series
	Forecaster forecasters.Config
	Unit       chart.Unit
	Limits     []Limit
}

// Limit is a threshold, or why the series has none.
type Limit struct {
	Value float64
	// Side is 1 if the series must stay below it, and -1 if above.
	Side float64
	Err  error
}

// Report has a row for each series, the most urgent first.
type Report struct {
	Request
	Rows []Row
}

// Run forecasts the subjects on all cores. Warnings and progress go to log. The error names the series that failed,
// which have rows too.
func (r Request) Run(ctx context.Context, subjects iter.Seq[Subject], log io.Writer) (Report, error) {
	status := parallel.NewProgress(log, true)
	defer status.Clear()
	report, tally, short := Report{Request: r}, seriesfile.Tally{Log: status}, 0
	for row := range parallel.Map(ctx, subjects, func(s Subject) Row { return r.rowOf(ctx, s) }) {
		outcome := seriesfile.Series{Name: row.Name, Warnings: row.warnings}
		// Every fleet has some series that are new.
		if !errors.Is(row.Err, forecasters.ErrShortHistory) {
			outcome.Err = row.Err
		}
		if tally.Add(outcome); row.IsShort() {
			short++
		}
		report.Rows = append(report.Rows, row)
		status.Showf("%d series done", tally.Total())
	}
	if err := ctx.Err(); err != nil {
		return Report{}, err
	}
	if short > 0 {
		fmt.Fprintf(status, "warning: %d of %d series have less history than the horizon, so their figures are rough\n",
			short, tally.Total())
	}
	if r.LoadFactor != 1 && slices.ContainsFunc(report.Rows, func(row Row) bool { return row.side < 0 }) {
		fmt.Fprintln(status,
			"warning: --load-factor multiplies the series itself. If that is what is left, as free space is, use "+
				"--growth-factor")
	}
	slices.SortStableFunc(report.Rows, mostUrgentFirst)
	return report, tally.Err()
}

// urgency groups the rows. The constants are in their order.
type urgency int

const (
	runsOut urgency = iota
	// alwaysOut has been past its limit through all its history, and so is no news.
	alwaysOut
	mayRunOut
	lasts
	unlimited
	failed
)

func mostUrgentFirst(a, b Row) int {
	return cmp.Or(
		cmp.Compare(a.urgency(), b.urgency()), cmp.Compare(a.Likely, b.Likely), cmp.Compare(a.Earliest, b.Earliest),
		cmp.Compare(b.strain(), a.strain()))
}
