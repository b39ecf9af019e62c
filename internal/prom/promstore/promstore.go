// Package promstore sets up Prometheus's PromQL engine, and presents series that
// are in memory, or computed on demand, as storage for it.
package promstore

import (
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/storage"
	"github.com/prometheus/prometheus/util/annotations"
)

// Samples are in ascending order of time, which is in Unix milliseconds.
// Only the values that a query needs are asked for.
type Samples interface {
	Len() int
	Time(i int) int64
	Value(i int) float64
}

// Selector yields the series that satisfy every matcher, in any order.
type Selector func(matchers []*labels.Matcher) iter.Seq2[labels.Labels, Samples]

// Queryable calls open once for each query, so that all its selectors see the same data.
func Queryable(open func() Selector) storage.Queryable {
	return storage.QueryableFunc(func(mint, maxt int64) (storage.Querier, error) {
		return querier{selector: open(), mint: mint, maxt: maxt}, nil
	})
}

// Matches reports whether a series satisfies every matcher.
func Matches(set labels.Labels, matchers []*labels.Matcher) bool {
	for _, m := range matchers {
		if !m.Matches(set.Get(m.Name)) {
			return false
		}
	}
	return true
}

type querier struct {
	selector   Selector
	mint, maxt int64
}

func (q querier) Select(
	ctx context.Context, sorted bool, hints *storage.SelectHints, matchers ...*labels.Matcher,
) storage.SeriesSet {
	if hints != nil {
		q.mint, q.maxt = max(q.mint, hints.Start), min(q.maxt, hints.End)
	}
	var found []*series
	if err := q.each(ctx, matchers, func(s series) { found = append(found, &s) }); err != nil {
		return storage.ErrSeriesSet(err)
	}
	if sorted {
		slices.SortFunc(found, func(a, b *series) int { return labels.Compare(a.labels, b.labels) })
	}
	return SeriesSet(found)
}

func (q querier) LabelValues(
	ctx context.Context, name string, _ *storage.LabelHints, matchers ...*labels.Matcher,
) ([]string, annotations.Annotations, error) {
	values := map[string]bool{}
	err := q.each(ctx, matchers, func(s series) { values[s.labels.Get(name)] = true })
	delete(values, "")
	return slices.Sorted(maps.Keys(values)), nil, err
}

func (q querier) LabelNames(
	ctx context.Context, _ *storage.LabelHints, matchers ...*labels.Matcher,
) ([]string, annotations.Annotations, error) {
	names := map[string]bool{}
	err := q.each(ctx, matchers, func(s series) {
		s.labels.Range(func(l labels.Label) { names[l.Name] = true })
	})
	return slices.Sorted(maps.Keys(names)), nil, err
}

func (querier) Close() error { return nil }

// each visits the matching series that have a sample in the querier's range.
func (q querier) each(ctx context.Context, matchers []*labels.Matcher, visit func(series)) error {
	for set, samples := range q.selector(matchers) {
		if ctx.Err() != nil {
			break
		}
		if s := clip(set, samples, q.mint, q.maxt); s.from < s.to {
			visit(s)
		}
	}
	return ctx.Err()
}

// SeriesSet presents a slice as a [storage.SeriesSet].
func SeriesSet[S storage.Series](list []S) storage.SeriesSet { return &seriesSet[S]{rest: list} }

type seriesSet[S storage.Series] struct {
	current S
	rest    []S
}

func (s *seriesSet[S]) Next() bool {
	if len(s.rest) == 0 {
		return false
	}
	s.current, s.rest = s.rest[0], s.rest[1:]
	return true
}

func (s *seriesSet[S]) At() storage.Series              { return s.current }
func (*seriesSet[S]) Err() error                        { return nil }
func (*seriesSet[S]) Warnings() annotations.Annotations { return nil }
