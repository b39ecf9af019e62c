package history

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/metric"
)

// Reasons why a series cannot be paired with one of another query.
var (
	ErrNoMatch   = errors.New("matches no series")
	ErrAmbiguous = errors.New("matches several series")

	errPartnerEnded = fmt.Errorf("%w: the one that it did match has ended", ErrNoMatch)
)

// separator joins label names or values into a map key. It cannot occur in valid UTF-8.
const separator = "\xff"

// Index pairs a series with its threshold, input, demand or replica count by their labels. It is not safe for
// concurrent use.
type Index struct {
	on         []string
	candidates []labels.Labels
	groups     []*labelGroup

	errNone, errSeveral error
}

// labelGroup holds the candidates that are compared on the same label names.
type labelGroup struct {
	names   []string
	members []int
	// tables are built on demand. The outer key is the label names that a series shares with the group, the inner key
	// is the values of those labels, and the result is the positions of the candidates that have them.
	tables map[string]map[string][]int
}

// NewIndex indexes candidates. They are matched on the labels in on, or without it on the labels that both sides have.
func NewIndex(candidates []labels.Labels, on []string) *Index {
	x := &Index{on: on, candidates: candidates, errNone: fmt.Errorf("%w: the other side is empty", ErrNoMatch)}
	if len(candidates) > 0 {
		x.errNone = fmt.Errorf("%w: the other side has labels such as %s", ErrNoMatch, candidates[0])
		x.errSeveral = fmt.Errorf("%w: the other side has labels such as %s", ErrAmbiguous, candidates[0])
	}
	for i, candidate := range candidates {
		names := on
		if len(on) == 0 {
			names = namesOf(candidate)
		}
		at := slices.IndexFunc(x.groups, func(group *labelGroup) bool { return slices.Equal(group.names, names) })
		if at < 0 {
			at = len(x.groups)
			x.groups = append(x.groups, &labelGroup{names: names, tables: map[string]map[string][]int{}})
		}
		x.groups[at].members = append(x.groups[at].members, i)
	}
	return x
}

// One returns the position of the only candidate that matches series. An error shows an example of the other side's
// labels.
func (x *Index) One(series labels.Labels) (int, error) {
	switch found := x.All(series); len(found) {
	case 0:
		return 0, x.errNone
	case 1:
		return found[0], nil
	}
	return 0, x.errSeveral
}

// All returns the positions of the candidates that match series, in ascending order. The caller must not change the
// slice.
func (x *Index) All(series labels.Labels) (found []int) {
	for _, group := range x.groups {
		shared := group.names
		if len(x.on) == 0 {
			shared = slices.DeleteFunc(slices.Clone(shared), func(name string) bool { return !series.Has(name) })
		}
		if more := x.table(group, shared)[valuesOf(series, shared)]; len(found) == 0 {
			found = more
		} else if len(more) > 0 {
			found = slices.Concat(found, more)
			slices.Sort(found)
		}
	}
	return found
}

// table returns the group's candidates, keyed by their values for the labels in names.
func (x *Index) table(group *labelGroup, names []string) map[string][]int {
	id := strings.Join(names, separator)
	table, ok := group.tables[id]
	if ok {
		return table
	}
	table = make(map[string][]int, len(group.members))
	for _, i := range group.members {
		values := valuesOf(x.candidates[i], names)
		table[values] = append(table[values], i)
	}
	group.tables[id] = table
	return table
}

func namesOf(series labels.Labels) []string {
	var names []string
	series.Range(func(l labels.Label) {
		if !metric.IsMetadata(l.Name) {
			names = append(names, l.Name)
		}
	})
	return names
}

func valuesOf(series labels.Labels, names []string) string {
	var values strings.Builder
	for _, name := range names {
		values.WriteString(series.Get(name))
		values.WriteString(separator)
	}
	return values.String()
}
