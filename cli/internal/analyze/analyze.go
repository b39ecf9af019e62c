// Package analyze describes series, in tables for people or as JSON.
package analyze

import (
	"cmp"
	"context"
	"io"
	"iter"
	"time"

	"forecast_exporter/cli/internal/parallel"
	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
)

// Subject is a series with the settings under which it would be forecast.
type Subject struct {
	seriesfile.Series
	Config forecasters.Config
}

// Report is the analysis of one series.
type Report struct {
	forecasters.Analysis
	Name       string
	Start, End time.Time
	Step       time.Duration
}

// Run analyses each subject, in order. Warnings go to log. The error names the
// series that failed, and comes with the reports of the others.
func Run(ctx context.Context, subjects iter.Seq[Subject], log io.Writer) ([]Report, error) {
	status := parallel.NewProgress(log, true)
	defer status.Clear()

	type result struct {
		seriesfile.Series
		analysis forecasters.Analysis
	}
	work := func(s Subject) (done result) {
		if done.Series = s.Series; s.Err == nil {
			done.analysis, done.Err = forecasters.Analyze(ctx, s.Config, s.History)
		}
		return done
	}

	var reports []Report
	tally := seriesfile.Tally{Log: status}
	for done := range parallel.Map(ctx, subjects, work) {
		if ctx.Err() != nil {
			break
		}
		if h := done.History; tally.Add(done.Series) {
			reports = append(reports, Report{
				Analysis: done.analysis, Name: done.Name, Start: h.Start.UTC(), End: h.End().UTC(), Step: h.Step,
			})
		}
		status.Showf("%d series done", tally.Total())
	}
	return reports, cmp.Or(ctx.Err(), tally.Err())
}
