package query

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/prometheus/prometheus/promql/parser"

	"forecast_exporter/internal/prom/rangereply"
	"forecast_exporter/internal/timeseries"
)

// Usage is what following a query asks of a source, in the units that hosted services charge for.
// Samples are those that the server reads, which for an aggregation are far more than it returns.
type Usage struct {
	RequestsPerDay, SamplesPerDay float64
	// SamplesAtStart are read for the whole history, by the first update.
	SamplesAtStart float64
}

// Estimate counts the samples that r reads at now, with one request for each of its selectors, and assumes that every
// step costs the same. For a query that is not PromQL it can count only the series that it returns.
func (s *Source) Estimate(ctx context.Context, r Request, now time.Time) (Usage, error) {
	if err := r.validate(); err != nil {
		return Usage{}, err
	}
	counters, samples := sampleCounters(s.config.expand(r.Expr, r.Step)), 0.0
	at := timeseries.Floor(now, r.Step)
	for _, counter := range counters {
		_, err := s.read(ctx, rangeQuery{expr: counter, start: at, end: at, step: r.Step, retryIfBusy: true},
			func(series rangereply.Series) error {
				for _, point := range series.Points {
					samples += point.V
				}
				return nil
			})
		if err != nil {
			return Usage{}, err
		}
	}
	steps, points := float64(24*time.Hour)/float64(r.Step), int(r.History/r.Step)
	usage := Usage{
		RequestsPerDay: steps,
		SamplesPerDay:  steps * samples * float64(min(points, timeseries.TailLen(r.Step))),
		SamplesAtStart: samples * float64(points),
	}
	if s.remote != nil {
		usage.RequestsPerDay *= float64(len(counters))
	}
	return usage, nil
}

// sampleCounters returns a query for each selector of expr, which gives the samples that it reads for one point.
func sampleCounters(expr string) (counters []string) {
	parsed, err := parse(expr)
	if err != nil {
		return []string{"count(" + expr + "\n)"}
	}
	parser.Inspect(parsed, func(node parser.Node, path []parser.Node) error {
		if _, ok := node.(*parser.VectorSelector); !ok {
			return nil
		}
		counter, repeats := fmt.Sprintf("count(%s)", node), 1.0
		for _, parent := range path {
			switch parent := parent.(type) {
			case *parser.MatrixSelector:
				counter = fmt.Sprintf("sum(count_over_time(%s))", parent)
			case *parser.SubqueryExpr:
				// Without a step, a subquery takes the server's evaluation interval, which by default is a minute.
				repeats *= float64(parent.Range) / float64(cmp.Or(parent.Step, time.Minute))
			}
		}
		counters = append(counters, fmt.Sprintf("%g * %s", repeats, counter))
		return nil
	})
	return counters
}
