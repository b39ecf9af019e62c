// Package backtest replays history through the exporter's own forecasting path and
// decisions, and scores them beside what Prometheus and Kubernetes offer without it.
package backtest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"

	"forecast_exporter/cli/internal/parallel"
	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/internal/chart"
)

// Request is a backtest. Set its options, then add series.
type Request struct {
	Options
	// PerSeries adds rows for each series to the totals.
	PerSeries bool

	series []*Series
	plans  []*Plan
}

// Results are what a backtest found.
type Results struct {
	// Tables has one for each kind of thing that was scored.
	Tables []Table
	// Firings lists every alert and breach.
	Firings []Firing
	// Replayed counts the series in the tables.
	Replayed int
	// Remarks are the warnings and errors.
	Remarks string
	// Figures holds the charts of the first few series and plans. Uncharted counts the others.
	Figures   []Figure
	Uncharted int
}

// outcome is what came of replaying one series or plan.
type outcome struct {
	// Series has the name, the warnings and the error.
	seriesfile.Series
	accuracy []entry[accuracy]
	alerts   []entry[alertScore]
	plans    []entry[planScore]
	firings  []Firing
	// charts are drawn only if charted is set.
	charts  []chart.Chart
	charted bool
}

func (o *outcome) warnf(format string, args ...any) {
	o.Warnings = append(o.Warnings, fmt.Sprintf(format, args...))
}

// run is a backtest under way.
type run struct {
	status          *parallel.Progress
	jobs            int
	done, forecasts atomic.Int64
}

func (r *run) countForecast() {
	r.status.Showf("%d of %d replays done, %d forecasts made", r.done.Load(), r.jobs, r.forecasts.Add(1))
}

// Run replays everything on all cores. Warnings and progress go to log. The
// error names the series that failed, and the results hold all others.
func (req *Request) Run(ctx context.Context, log io.Writer) (Results, error) {
	r := &run{status: parallel.NewProgress(log, true), jobs: len(req.series) + len(req.plans)}
	defer r.status.Clear()
	var (
		results Results
		all     outcome
		remarks strings.Builder
	)
	tally := seriesfile.Tally{Log: io.MultiWriter(r.status, &remarks)}
	for o := range parallel.Map(ctx, slices.Values(req.jobs(r)), func(replay job) outcome { return replay(ctx) }) {
		if r.done.Add(1); ctx.Err() != nil || !tally.Add(o.Series) {
			continue
		}
		all.accuracy, all.alerts, all.plans = append(all.accuracy, o.accuracy...), append(all.alerts, o.alerts...),
			append(all.plans, o.plans...)
		results.Firings = append(results.Firings, o.sortedFirings()...)
		results.Replayed += min(len(o.accuracy)+len(o.alerts), 1)
		if o.charted {
			results.Figures = append(results.Figures, Figure{Name: o.Name, Charts: o.charts})
		} else {
			results.Uncharted++
		}
	}
	if err := ctx.Err(); err != nil {
		return Results{}, err
	}
	if err := tally.Err(); err != nil {
		remarks.WriteString(err.Error())
	}
	tables := []Table{accuracyTable(all.accuracy, req.PerSeries), alertTable(all.alerts,
		req.PerSeries), planTable(all.plans, req.PerSeries)}
	results.Tables, results.Remarks = slices.DeleteFunc(tables, func(t Table) bool {
		return len(t.Rows) == 0
	}), remarks.String()
	return results, tally.Err()
}

type job func(context.Context) outcome

func (req *Request) jobs(r *run) []job {
	var jobs []job
	for i, s := range req.series {
		jobs = append(jobs, func(ctx context.Context) outcome {
			out := outcome{Series: s.Series, charted: i < maxCharted}
			out.Err = r.scoreSeries(ctx, s, &out)
			return out
		})
	}
	for i, p := range req.plans {
		jobs = append(jobs, func(ctx context.Context) outcome {
			out := outcome{Series: seriesfile.Series{Name: p.Name + " for " + p.first().Name}, charted: i < maxCharted}
			out.Err = r.scorePlan(ctx, p, &out)
			return out
		})
	}
	return jobs
}

func (r *run) scoreSeries(ctx context.Context, s *Series, out *outcome) error {
	if err := s.check(); err != nil {
		return err
	}
	err := r.scoreAccuracy(ctx, s, out)
	// A series that is too short to score is only warned of if it has alerts, which
	// still count, or if it has ended, since short-lived pods are normal.
	if errors.Is(err, errTooShort) && (s.hasAlerts() || s.Ended) {
		out.warnf("%v", err)
	} else if err != nil {
		return err
	}
	if !s.hasAlerts() {
		return nil
	}
	return r.scoreAlerts(ctx, s, out)
}
