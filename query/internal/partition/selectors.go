package partition

import (
	"slices"
	"strings"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/promql/parser"
)

// perSeriesFunctions lists the functions, beside those named *_over_time, that treat each series alone and keep its
// labels.
var perSeriesFunctions = strings.Fields(`
	abs acos acosh asin asinh atan atanh ceil changes clamp clamp_max clamp_min cos cosh deg delta deriv
	double_exponential_smoothing exp floor histogram_avg histogram_count histogram_stddev histogram_stdvar
	histogram_sum idelta increase irate ln log10 log2 predict_linear rad rate resets round sgn sin sinh
	sort sort_desc sqrt tan tanh timestamp`)

// narrowableSelectors returns the selectors below node whose series affect only results with the same value of label.
// Excluding one value from them cannot change a result that has another.
func narrowableSelectors(node parser.Expr, label string) []*parser.VectorSelector {
	var found []*parser.VectorSelector
	if selector, ok := node.(*parser.VectorSelector); ok {
		return append(found, selector)
	}
	for _, operand := range labelSources(node, label) {
		found = append(found, narrowableSelectors(operand, label)...)
	}
	return found
}

// labelSources returns the operands from which node's result is sure to take its value of label.
func labelSources(node parser.Expr, label string) []parser.Expr {
	if node.Type() == parser.ValueTypeScalar {
		return nil
	}
	switch n := node.(type) {
	case *parser.MatrixSelector:
		return []parser.Expr{n.VectorSelector}
	case *parser.ParenExpr:
		return []parser.Expr{n.Expr}
	case *parser.UnaryExpr:
		return []parser.Expr{n.Expr}
	case *parser.SubqueryExpr:
		return []parser.Expr{n.Expr}
	case *parser.AggregateExpr:
		if slices.Contains(n.Grouping, label) != n.Without && n.Op != parser.COUNT_VALUES {
			return []parser.Expr{n.Expr}
		}
	case *parser.Call:
		if callKeepsLabel(n, label) {
			return n.Args
		}
	case *parser.BinaryExpr:
		return binaryLabelSources(n, label)
	}
	return nil
}

func callKeepsLabel(call *parser.Call, label string) bool {
	switch name := call.Func.Name; name {
	case "label_replace", "label_join":
		target, ok := call.Args[1].(*parser.StringLiteral)
		return ok && target.Val != label
	case "histogram_quantile", "histogram_fraction":
		return label != model.BucketLabel
	case "absent_over_time":
		return false
	default:
		return strings.HasSuffix(name, "_over_time") || slices.Contains(perSeriesFunctions, name)
	}
}

func binaryLabelSources(n *parser.BinaryExpr, label string) []parser.Expr {
	matching := n.VectorMatching
	switch {
	case matching == nil: // One side is a scalar.
		return []parser.Expr{n.LHS, n.RHS}
	case matching.FillValues.LHS != nil || matching.FillValues.RHS != nil:
		return nil
	case slices.Contains(matching.MatchingLabels, label) == matching.On:
		return []parser.Expr{n.LHS, n.RHS}
	case slices.Contains(matching.Include, label):
		return nil
	case matching.Card == parser.CardManyToOne || n.Op == parser.LAND || n.Op == parser.LUNLESS:
		return []parser.Expr{n.LHS}
	case matching.Card == parser.CardOneToMany:
		return []parser.Expr{n.RHS}
	}
	return nil
}
