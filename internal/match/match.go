// Package match pairs a series with its threshold, input, demand or replica count by their labels.
package match

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
)

// Why a series has no partner.
var (
	ErrNone    = errors.New("matches no series")
	ErrSeveral = errors.New("matches several series")
)

const (
	separator = "\xff"
	several   = -1
	none      = -2
)

// Index finds the one candidate that belongs to a series. It is not safe for concurrent use.
type Index struct {
	on         []string
	candidates []labels.Labels
	shapes     []*shape

	errNone, errSeveral error
}

// shape holds the candidates that are compared on the same labels.
type shape struct {
	names   []string
	members []int
	// tables maps the names that a series shares with the shape, and then their values, to a candidate.
	tables map[string]map[string]int
}

// New indexes candidates. They are matched on the labels in on, or without it on the labels that both sides have.
func New(candidates []labels.Labels, on []string) *Index {
	x := &Index{on: on, candidates: candidates, errNone: fmt.Errorf("%w: the other side is empty", ErrNone)}
	if len(candidates) > 0 {
		x.errNone = fmt.Errorf("%w: the other side has labels such as %s", ErrNone, candidates[0])
		x.errSeveral = fmt.Errorf("%w: the other side has labels such as %s", ErrSeveral, candidates[0])
	}
	for i, candidate := range candidates {
		names := on
		if len(on) == 0 {
			names = namesOf(candidate)
		}
		at := slices.IndexFunc(x.shapes, func(s *shape) bool { return slices.Equal(s.names, names) })
		if at < 0 {
			at = len(x.shapes)
			x.shapes = append(x.shapes, &shape{names: names, tables: map[string]map[string]int{}})
		}
		x.shapes[at].members = append(x.shapes[at].members, i)
	}
	return x
}

// Find returns the position of the candidate that matches series. An error shows an example of the other side's labels.
func (x *Index) Find(series labels.Labels) (int, error) {
	found := none
	for _, s := range x.shapes {
		shared := s.names
		if len(x.on) == 0 {
			shared = slices.DeleteFunc(slices.Clone(shared), func(name string) bool { return !series.Has(name) })
		}
		i, ok := x.table(s, shared)[valuesOf(series, shared)]
		if !ok {
			continue
		}
		if i == several || found != none {
			return 0, x.errSeveral
		}
		found = i
	}
	if found == none {
		return 0, x.errNone
	}
	return found, nil
}

func (x *Index) table(s *shape, names []string) map[string]int {
	id := strings.Join(names, separator)
	table, ok := s.tables[id]
	if ok {
		return table
	}
	table = make(map[string]int, len(s.members))
	for _, i := range s.members {
		values := valuesOf(x.candidates[i], names)
		if _, taken := table[values]; taken {
			i = several
		}
		table[values] = i
	}
	s.tables[id] = table
	return table
}

func namesOf(series labels.Labels) []string {
	var names []string
	series.Range(func(l labels.Label) {
		if l.Name != model.MetricNameLabel {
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
