// Package partition narrows a query to the series of one shard.
//
// It leaves out the label values that replies have shown to belong to other
// shards. Asking for a shard's own values instead would miss new series, or
// take a second request at every step to look for them.
package partition

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/promql/parser"
)

// Narrower rewrites one query. It is not safe for concurrent use.
type Narrower struct {
	text          string
	parsed        parser.Expr
	matcher       *labels.Matcher // shared by the selectors that take it
	selectorCount int
	excluded      map[string]bool
	// baseline is how many values the first reply excluded, after the start or the last [Narrower.Prune].
	baseline int
}

// New returns a narrower for the query text, which is partitioned by label. It modifies parsed, the syntax tree of
// text. If parsed is nil, the query is never narrowed.
func New(text string, parsed parser.Expr, label string) *Narrower {
	n := &Narrower{text: text, parsed: parsed, matcher: &labels.Matcher{
		Type: labels.MatchNotRegexp, Name: label,
	}, excluded: map[string]bool{}}
	// Functions and operators drop reserved labels such as __name__ by rules of their own, so those are not narrowed
	// on.
	if parsed != nil && label != "" && !strings.HasPrefix(label, "__") {
		for _, selector := range narrowableSelectors(parsed, label) {
			selector.LabelMatchers = append(selector.LabelMatchers, n.matcher)
			n.selectorCount++
		}
	}
	return n
}

// Exclude notes a value that belongs to another shard.
func (n *Narrower) Exclude(value string) {
	if n.selectorCount > 0 && !n.excluded[value] && utf8.ValidString(value) {
		n.excluded[strings.Clone(value)] = true
	}
}

// Prune forgets the excluded values once their number has doubled. Replies no longer hold them, so there is no other
// way to learn which have gone. The next request returns every shard's series, and should be a small one.
func (n *Narrower) Prune() {
	if len(n.excluded) > 2*n.baseline+100 {
		n.excluded, n.baseline = map[string]bool{}, 0
	}
}

// Query returns the query, with as many values left out as fit in about size bytes.
func (n *Narrower) Query(size int) string {
	if n.baseline == 0 {
		n.baseline = len(n.excluded)
	}
	var patterns []string
	size -= len(n.text)
	for _, value := range slices.Sorted(maps.Keys(n.excluded)) {
		pattern := regexp.QuoteMeta(value)
		if size -= n.selectorCount * (len(pattern) + strings.Count(pattern, `\`) + 1); size < 0 {
			break
		}
		patterns = append(patterns, pattern)
	}
	if len(patterns) == 0 {
		return n.text
	}
	n.matcher.Value = strings.Join(patterns, "|")
	return n.parsed.String()
}
