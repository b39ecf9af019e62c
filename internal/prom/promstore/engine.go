package promstore

import (
	"cmp"
	"fmt"
	"log/slog"
	"time"

	"github.com/prometheus/prometheus/promql"
	"github.com/prometheus/prometheus/promql/parser"
)

const (
	// subqueryStep is the step of a subquery that gives none.
	subqueryStep         = time.Minute
	maxSubqueryIntervals = 100_000
)

// NewEngine returns an engine that evaluates as a Prometheus with default settings does. The logger may be nil.
func NewEngine(promQL parser.Parser, maxSamples int, timeout time.Duration, logger *slog.Logger) *promql.Engine {
	return promql.NewEngine(promql.EngineOpts{
		Logger:                   logger,
		Parser:                   promQL,
		MaxSamples:               maxSamples,
		Timeout:                  timeout,
		EnableAtModifier:         true,
		EnableNegativeOffset:     true,
		NoStepSubqueryIntervalFn: func(int64) int64 { return subqueryStep.Milliseconds() },
	})
}

// CheckSubqueries refuses a subquery of too many steps. The engine allocates for every step before it applies its limit
// on samples, so 1ms typed for 1m could exhaust the process's memory.
func CheckSubqueries(query promql.Query) (err error) {
	statement := query.Statement().(*parser.EvalStmt)
	parser.Inspect(statement.Expr, func(node parser.Node, path []parser.Node) error {
		subquery, ok := node.(*parser.SubqueryExpr)
		if !ok {
			return nil
		}
		seconds := float64(statement.End.Unix()-statement.Start.Unix()) + subquery.Range.Seconds()
		for _, ancestor := range path {
			if outer, ok := ancestor.(*parser.SubqueryExpr); ok {
				seconds += outer.Range.Seconds()
			}
		}
		if intervals := seconds / cmp.Or(subquery.Step, subqueryStep).Seconds(); intervals > maxSubqueryIntervals {
			err = fmt.Errorf("a subquery has %.0f points per series, over the limit of %d: give it a longer step",
				intervals, maxSubqueryIntervals)
		}
		return err
	})
	return err
}
