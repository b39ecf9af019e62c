package promstore

import (
	"log/slog"
	"time"

	"github.com/prometheus/prometheus/promql"
	"github.com/prometheus/prometheus/promql/parser"
)

// SubqueryStep is the step of a subquery that gives none.
const SubqueryStep = time.Minute

// NewEngine returns an engine that evaluates as a Prometheus with default settings does. The logger may be nil.
func NewEngine(promQL parser.Parser, maxSamples int, timeout time.Duration, logger *slog.Logger) *promql.Engine {
	return promql.NewEngine(promql.EngineOpts{
		Logger:                   logger,
		Parser:                   promQL,
		MaxSamples:               maxSamples,
		Timeout:                  timeout,
		EnableAtModifier:         true,
		EnableNegativeOffset:     true,
		NoStepSubqueryIntervalFn: func(int64) int64 { return SubqueryStep.Milliseconds() },
	})
}
