package query

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/promql/parser"
)

// promQL accepts experimental syntax, since only the server knows whether it is switched on.
var promQL = parser.NewParser(parser.Options{EnableExperimentalFunctions: true, EnableBinopFillModifiers: true})

var (
	intervalVariable = regexp.MustCompile(`\$__(rate_)?interval\b|\$\{__(rate_)?interval\}`)
	anyVariable      = regexp.MustCompile(`\$\{?[A-Za-z_]\w*\}?`)
)

// CheckQuery refuses a query that cannot give a history at this step, and warns
// of one that is unlikely to mean what its author wants.
func (c Config) CheckQuery(expr string, step time.Duration) (warnings []string, err error) {
	if strings.TrimSpace(expr) == "" {
		return nil, errors.New("is required")
	}
	parsed, err := parse(c.expand(expr, step))
	switch {
	case err == nil:
	case c.ValidateQueries:
		return nil, err
	default:
		return nil, nil
	}
	for _, name := range rawCounters(parsed) {
		warnings = append(warnings, fmt.Sprintf(
			"%s looks like a counter, which only grows and falls to zero on a restart: forecast "+
				"rate(%s[$__rate_interval]) instead", name, name))
	}
	if dependsOnRange(parsed) {
		warnings = append(warnings,
			"start(), end() and range() change from one request to the next, as history is read in parts: use offset "+
				"or a fixed time")
	}
	return warnings, nil
}

// expand gives Grafana's interval variables their values.
func (c Config) expand(expr string, step time.Duration) string {
	scrape := time.Duration(c.ScrapeInterval)
	return intervalVariable.ReplaceAllStringFunc(expr, func(variable string) string {
		if strings.Contains(variable, "rate") {
			return model.Duration(max(step+scrape, 4*scrape)).String()
		}
		return model.Duration(step).String()
	})
}

func parse(expr string) (parser.Expr, error) {
	parsed, err := promQL.ParseExpr(expr)
	if err != nil {
		if variable := anyVariable.FindString(expr); variable != "" {
			return nil, fmt.Errorf("%w (%s is not expanded: the only variables are $__interval and $__rate_interval)",
				err, variable)
		}
		return nil, err
	}
	switch parsed.Type() {
	case parser.ValueTypeMatrix:
		return nil, errors.New("gives a range vector: wrap it in a function such as rate() or avg_over_time()")
	case parser.ValueTypeString:
		return nil, errors.New("gives a string, not numbers")
	}
	return parsed, nil
}

func dependsOnRange(expr parser.Expr) (depends bool) {
	parser.Inspect(expr, func(node parser.Node, _ []parser.Node) error {
		switch n := node.(type) {
		case *parser.VectorSelector:
			depends = depends || n.StartOrEnd != 0
		case *parser.SubqueryExpr:
			depends = depends || n.StartOrEnd != 0
		case *parser.Call:
			depends = depends || slices.Contains([]string{"start", "end", "range"}, n.Func.Name)
		}
		return nil
	})
	return depends
}

// rawCounters names the counters whose running total reaches the query's result.
func rawCounters(node parser.Expr) []string {
	switch n := node.(type) {
	case *parser.VectorSelector:
		if name := metricName(n); looksLikeCounter(name) {
			return []string{name}
		}
	case *parser.ParenExpr:
		return rawCounters(n.Expr)
	case *parser.MatrixSelector:
		return rawCounters(n.VectorSelector)
	case *parser.AggregateExpr:
		if n.Op != parser.COUNT && n.Op != parser.COUNT_VALUES && n.Op != parser.GROUP {
			return rawCounters(n.Expr)
		}
	case *parser.Call:
		if slices.Contains([]string{
			"avg_over_time", "last_over_time", "max_over_time", "min_over_time", "label_replace", "label_join",
		}, n.Func.Name) {
			return rawCounters(n.Args[0])
		}
	case *parser.BinaryExpr:
		// Between two vectors, the difference or ratio of counters can be meant.
		if n.LHS.Type() == parser.ValueTypeScalar || n.RHS.Type() == parser.ValueTypeScalar {
			return append(rawCounters(n.LHS), rawCounters(n.RHS)...)
		}
	}
	return nil
}

func metricName(selector *parser.VectorSelector) string {
	for _, matcher := range selector.LabelMatchers {
		if matcher.Name == model.MetricNameLabel && matcher.Type == labels.MatchEqual {
			return matcher.Value
		}
	}
	return ""
}

// looksLikeCounter goes by naming conventions. It passes over _count and _sum,
// with which many gauges end, and over recording rules, which have a colon.
func looksLikeCounter(name string) bool {
	return !strings.Contains(name, ":") && (strings.HasSuffix(name, "_total") || strings.HasSuffix(name, "_bucket") ||
		strings.HasSuffix(name, "_seconds_count") || strings.HasSuffix(name, "_seconds_sum"))
}
