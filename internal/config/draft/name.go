package draft

import (
	"regexp"
	"slices"
	"strings"

	"github.com/prometheus/prometheus/promql/parser"

	"forecast_exporter/internal/metric"
)

var (
	variable   = regexp.MustCompile(`\$\{?\w+\}?`)
	notInName  = regexp.MustCompile(`\W+`)
	unitSuffix = regexp.MustCompile(`_(bytes_per_second|bytes|seconds|ratio|percent)$`)
)

// NameFor proposes a forecast's name. Charts read the unit from the end of a
// name, so it ends in one only where the query's result is known to have it.
func NameFor(expr string) string {
	parsed, err := parser.NewParser(parser.Options{EnableExperimentalFunctions: true}).
		ParseExpr(variable.ReplaceAllString(expr, "5m"))
	if err != nil {
		return "query"
	}
	name := strings.Trim(notInName.ReplaceAllString(nameOf(parsed), "_"), "_")
	if name == "" {
		return "query"
	}
	if slices.Contains(metric.Shared, metric.Predicted(name)) {
		return name + "_value"
	}
	return name
}

// nameOf derives a name from the metric in expr and from what is done to it. It is empty if expr names no metric.
func nameOf(expr parser.Expr) string {
	switch e := expr.(type) {
	case *parser.VectorSelector:
		return e.Name
	case *parser.MatrixSelector:
		return nameOf(e.VectorSelector)
	case *parser.SubqueryExpr:
		return nameOf(e.Expr)
	case *parser.ParenExpr:
		return nameOf(e.Expr)
	case *parser.UnaryExpr:
		return nameOf(e.Expr)
	case *parser.AggregateExpr:
		if slices.Contains([]parser.ItemType{parser.COUNT, parser.COUNT_VALUES, parser.GROUP, parser.STDVAR}, e.Op) {
			return withUnit(nameOf(e.Expr), "_count")
		}
		return nameOf(e.Expr)
	case *parser.Call:
		return nameOfCall(e)
	case *parser.BinaryExpr:
		return nameOfBinary(e)
	}
	return ""
}

// keepUnit are the functions whose result has the unit of their argument.
var keepUnit = strings.Fields(
	`abs ceil floor round clamp clamp_min clamp_max delta idelta label_join label_replace
	predict_linear sort sort_desc scalar vector
	avg_over_time last_over_time max_over_time min_over_time quantile_over_time stddev_over_time sum_over_time`)

func nameOfCall(call *parser.Call) string {
	name := ""
	for _, arg := range call.Args {
		if name == "" {
			name = nameOf(arg)
		}
	}
	switch function := call.Func.Name; {
	case name == "" || slices.Contains(keepUnit, function):
		return name
	case function == "rate" || function == "irate" || function == "deriv":
		return strings.TrimSuffix(name, "_total") + "_per_second"
	case function == "increase":
		return strings.TrimSuffix(name, "_total")
	case function == "histogram_quantile" || function == "histogram_avg":
		return strings.TrimSuffix(strings.TrimSuffix(name, "_per_second"), "_bucket")
	}
	return withUnit(name, "_value")
}

func nameOfBinary(e *parser.BinaryExpr) string {
	left, right := nameOf(e.LHS), nameOf(e.RHS)
	name := left
	if name == "" {
		name = right
	}
	isHundred := func(e parser.Expr) bool {
		number, ok := e.(*parser.NumberLiteral)
		return ok && number.Val == 100
	}
	switch sameUnit := left != "" && right != "" && unitSuffix.FindString(left) == unitSuffix.FindString(right); {
	case e.ReturnBool:
		return withUnit(name, "_value")
	case e.Op == parser.ADD || e.Op == parser.SUB || e.Op.IsComparisonOperator() || e.Op.IsSetOperator():
		return name
	case e.Op == parser.MUL && e.VectorMatching != nil && strings.HasSuffix(right, "_info"):
		return name
	case e.Op == parser.DIV && sameUnit && unitSuffix.MatchString(left):
		return withUnit(name, "_ratio")
	case e.Op == parser.MUL && strings.HasSuffix(name, "_ratio") && (isHundred(e.LHS) || isHundred(e.RHS)):
		return withUnit(name, "_percent")
	}
	return withUnit(name, "_value")
}

// withUnit replaces the unit at the end of name with suffix.
func withUnit(name, suffix string) string {
	if name == "" {
		return ""
	}
	return strings.TrimSuffix(unitSuffix.ReplaceAllString(name, ""), "_value") + suffix
}

// alertName turns disk_free_bytes into DiskFreeLow.
func alertName(forecast string, above bool) string {
	var name strings.Builder
	for word := range strings.FieldsFuncSeq(unitSuffix.ReplaceAllString(forecast, ""), func(r rune) bool {
		return r == '_'
	}) {
		name.WriteString(strings.ToUpper(word[:1]) + word[1:])
	}
	if above {
		return name.String() + "High"
	}
	return name.String() + "Low"
}
