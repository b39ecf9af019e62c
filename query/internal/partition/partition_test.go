package partition

import (
	"strconv"
	"strings"
	"testing"

	"github.com/prometheus/prometheus/promql/parser"
	"github.com/stretchr/testify/require"
)

func narrower(t *testing.T, query, label string) *Narrower {
	parsed, err := parser.NewParser(parser.Options{EnableBinopFillModifiers: true}).ParseExpr(query)
	require.NoError(t, err, query)
	return New(query, parsed, label)
}

// In each query, a # marks the selectors that may be narrowed by the label l.
func TestOnlySelectorsThatKeepTheLabelAreNarrowed(t *testing.T) {
	for _, marked := range []string{
		`-(a# * 2)`,
		`max_over_time(rate(a#[5m] offset 1h)[1h:])`,
		`quantile_over_time(scalar(b), a#[5m])`,
		`sum by (l, m) (a#)`,
		`sum without (m) (a#)`,
		`topk by (l) (scalar(b), a#)`,
		`histogram_quantile(0.9, sum by (le, l) (a#))`,
		`label_replace(a#, "m", "$1", "l", "(.*)")`,
		`a# / b#`,
		`a# or on (l) b#`,
		`a# / ignoring (m) b#`,
		`a# / on (m) group_left () b`,
		`a / on (m) group_right () b#`,
		`a# unless on (m) b`,
		`a# / scalar(sum by (l) (b))`,
		`a# / on () group_left () sum(a)`,

		`sum(a)`,
		`sum without (l) (a)`,
		`topk(3, a)`,
		`count_values by (l) ("l", a)`,
		`absent(a)`,
		`absent_over_time(a[5m])`,
		`vector(scalar(a))`,
		`label_replace(a, "l", "$1", "m", "(.*)")`,
		`label_join(a, "l", "-", "m")`,
		`a or on (m) b`,
		`a / ignoring (l) b`,
		`a * on (m) group_left (l) b`,
		`a + fill (0) b`,
	} {
		n := narrower(t, strings.ReplaceAll(marked, "#", ""), "l")
		n.Exclude("v")
		require.Equal(t, strings.ReplaceAll(marked, "#", `{l!~"v"}`), n.Query(1000))
	}
	for label, query := range map[string]string{"le": `histogram_quantile(0.9, a)`, "__name__": `a`, "": `a`} {
		n := narrower(t, query, label)
		n.Exclude("v")
		require.Equal(t, query, n.Query(1000))
	}
}

func TestValuesStayText(t *testing.T) {
	n := narrower(t, "a", "dotted.name")
	for _, value := range []string{"", `"}`, "a.b|c", "\xff"} {
		n.Exclude(value)
	}
	require.Equal(t, `a{"dotted.name"!~"|\"\\}|a\\.b\\|c"}`, n.Query(1000))
}

func TestChurnDoesNotGrowTheQuery(t *testing.T) {
	n, fresh := narrower(t, "a", "l"), 0
	for now := range 2000 {
		query := n.Query(1 << 20)
		require.Less(t, strings.Count(query, "|"), 2*50+100)
		if query == "a" {
			fresh++
		}
		for pod := range 50 {
			n.Exclude(strconv.Itoa(now + pod))
		}
		n.Prune()
	}
	require.Less(t, fresh, 20)
}
