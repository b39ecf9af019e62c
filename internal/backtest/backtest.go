// Package backtest replays history through the exporter's own forecasting path and
// decisions, and scores them beside what Prometheus and Kubernetes offer without it.
package backtest

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"forecast_exporter/internal/parallel"
	"forecast_exporter/internal/progress"
	"forecast_exporter/internal/seriesfile"
)

// Request is a backtest. Set its options, then add series.
type Request struct {
	Options
	// PerSeries adds rows for each series to the totals.
	PerSeries bool

	series []*Series
	plans  []*Plan
}

// Results has a table for each kind of thing that was scored.
type Results struct {
	Tables []Table
}

// outcome is what came of replaying one series or plan.
type outcome struct {
	// Series has the name, the warnings and the error.
	seriesfile.Series
	accuracy []entry[accuracy]
	alerts   []entry[alertScore]
	plans    []entry[planScore]
}

func (o *outcome) warnf(format string, args ...any) {
	o.Warnings = append(o.Warnings, fmt.Sprintf(format, args...))
}

// run is a backtest under way.
type run struct {
	status          *progress.Line
	jobs            int
	done, forecasts atomic.Int64
}

func (r *run) tick() {
	r.status.Showf("%d of %d replays done, %d forecasts made", r.done.Load(), r.jobs, r.forecasts.Add(1))
}

// Run replays everything on all cores. Warnings and progress go to log. The
// error names the series that failed, and the results hold all others.
func (q *Request) Run(ctx context.Context, log io.Writer) (Results, error) {
	r := &run{status: progress.New(log, true), jobs: len(q.series) + len(q.plans)}
	defer r.status.Clear()
	var jobs []func() outcome
	for _, s := range q.series {
		jobs = append(jobs, func() outcome { return r.series(ctx, s) })
	}
	for _, p := range q.plans {
		jobs = append(jobs, func() outcome { return r.plan(ctx, p) })
	}

	var all outcome
	tally := seriesfile.Tally{Log: r.status}
	for o := range parallel.Map(ctx, slices.Values(jobs), func(job func() outcome) outcome { return job() }) {
		if r.done.Add(1); ctx.Err() == nil && tally.Add(o.Series) {
			all.accuracy = append(all.accuracy, o.accuracy...)
			all.alerts = append(all.alerts, o.alerts...)
			all.plans = append(all.plans, o.plans...)
		}
	}
	if err := ctx.Err(); err != nil {
		return Results{}, err
	}
	tables := []Table{accuracyTable(all.accuracy, q.PerSeries), alertTable(all.alerts, q.PerSeries), planTable(all.plans, q.PerSeries)}
	return Results{Tables: slices.DeleteFunc(tables, func(t Table) bool { return len(t.Rows) == 0 })}, tally.Err()
}

func (r *run) series(ctx context.Context, s *Series) outcome {
	out := outcome{Series: s.Series}
	if out.Err = s.check(); out.Err == nil {
		out.Err = cmp.Or(r.scoreAccuracy(ctx, s, &out), r.scoreAlerts(ctx, s, &out))
	}
	return out
}

func (r *run) plan(ctx context.Context, p *Plan) outcome {
	out := outcome{Series: seriesfile.Series{Name: p.Name + " for " + p.Series[0].Name}}
	out.Err = r.scorePlan(ctx, p, &out)
	return out
}
