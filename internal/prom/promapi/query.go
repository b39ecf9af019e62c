package promapi

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/prometheus/prometheus/promql"

	"forecast_exporter/internal/prom/promstore"
)

// maxAnnotations bounds a reply's warnings, and its infos.
const maxAnnotations = 10

func (a *api) query(ctx context.Context, p *params) (reply, error) {
	at := a.Now()
	if p.has("time") {
		at = p.instant("time")
	}
	return a.evaluate(ctx, p, func(opts promql.QueryOpts, expr string) (promql.Query, error) {
		return a.engine.NewInstantQuery(ctx, a.storage, opts, expr, at)
	})
}

func (a *api) queryRange(ctx context.Context, p *params) (reply, error) {
	start, end, step := p.instant("start"), p.instant("end"), p.duration("step")
	switch {
	case end.Before(start):
		p.check("end", errors.New("must not be before the start"))
	case step < time.Millisecond:
		p.check("step", errors.New("must be a millisecond or more"))
	case (end.UnixMilli()-start.UnixMilli())/step.Milliseconds() > maxIntervals:
		p.check("step",
			fmt.Errorf("exceeded maximum resolution of %d points per series: use a longer step", maxIntervals))
	}
	return a.evaluate(ctx, p, func(opts promql.QueryOpts, expr string) (promql.Query, error) {
		return a.engine.NewRangeQuery(ctx, a.storage, opts, expr, start, end, step)
	})
}

func (a *api) evaluate(
	ctx context.Context, p *params, prepare func(promql.QueryOpts, string) (promql.Query, error),
) (reply, error) {
	expr, limit, lookback := p.Form.Get("query"), p.limit(), p.duration("lookback_delta")
	if p.check("query", checkLength(expr)); p.err != nil {
		return reply{}, p.err
	}
	query, err := prepare(promql.NewPrometheusQueryOpts(false, lookback, nil), expr)
	if err != nil {
		if ctx.Err() == nil {
			err = badParameter("query", err)
		}
		return reply{}, err
	}
	r := reply{release: query.Close}
	if err := promstore.CheckSubqueries(query); err != nil {
		return r, badParameter("query", err)
	}
	result := query.Exec(ctx)
	r.warnings, r.infos = result.Warnings.AsStrings(expr, maxAnnotations, maxAnnotations)
	switch value := result.Value.(type) {
	case promql.Matrix:
		result.Value = truncate(&r, value, limit)
	case promql.Vector:
		result.Value = truncate(&r, value, limit)
	}
	r.data = func(w *writer) { w.result(result.Value) }
	if errors.As(result.Err, new(promql.ErrTooManySamples)) {
		return r, fmt.Errorf("%w (the limit is %d): select fewer series, or use a longer step", result.Err,
			a.Limits.Samples)
	}
	return r, result.Err
}

// truncate keeps to a request's limit, and says so in r.
func truncate[S ~[]E, E any](r *reply, results S, limit int) S {
	if limit == 0 || len(results) <= limit {
		return results
	}
	r.warnings = append(r.warnings, "results truncated due to limit")
	return results[:limit]
}
