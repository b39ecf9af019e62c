package window

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/prom/rangereply"
	"forecast_exporter/internal/timeseries"
)

// maxValues limits the series of a store times the points of its grid, to 8 GB.
const maxValues = 1_000_000_000

// ErrTooLarge is wrapped by the error for windows that would take too much memory.
var ErrTooLarge = errors.New("too much history")

// OffGridError is for a reply whose points lie between those of the grid.
type OffGridError struct {
	// NextPoint is the point of the grid that follows the reply's first.
	NextPoint int64
	first     int64 // in milliseconds
}

func (e *OffGridError) Error() string {
	return "the point at " + formatMillis(e.first) + " is off the requested grid"
}

func formatMillis(t int64) string { return time.UnixMilli(t).UTC().Format(time.RFC3339Nano) }

// Batch replaces one span of the windows with what a reply holds. A series that
// the reply leaves out keeps its points, so that one empty answer does not end it.
// If the batch is abandoned, the span is still to be read.
type Batch struct {
	// Dropped counts the live series that were left out because of the limit on series.
	Dropped int
	// Duplicate names a series that came twice with a point at the same time. The first value is kept.
	Duplicate string

	store *Store
	span  Span
	seen  map[*series]bool
	// newcomers are series that the store does not hold yet. They are admitted only at Commit, because it takes the
	// whole reply to show which of the held series have ended and can give up their places.
	newcomers map[string]*series
	// key and values are scratch space for the series being added.
	key    []byte
	values []float64
	// offGrid is also reported only at Commit, as any series of the reply may have the earliest point.
	offGrid *OffGridError
}

// Begin starts a batch for a span that [Store.Next] returned.
func (s *Store) Begin(span Span) *Batch {
	return &Batch{store: s, span: span, seen: make(map[*series]bool, len(s.sorted)), newcomers: map[string]*series{}}
}

// Add stores one series of the reply. It ignores points outside the batch's span.
func (b *Batch) Add(set labels.Labels, points []rangereply.Point) error {
	points, err := b.onGrid(points)
	if err != nil || len(points) == 0 {
		return err
	}
	store := b.store
	span := Span{points[0].T / store.step, points[len(points)-1].T / store.step}
	b.key = set.Bytes(b.key)
	target, followed := store.byKey[string(b.key)]
	if !followed {
		target = b.newcomer(set)
	}
	b.values = slices.Grow(b.values[:0], b.span.Len())[:b.span.Len()]
	if followed && !b.seen[target] {
		b.seen[target] = true
		if span.From == b.span.From && !target.has(span.From) {
			b.requestBackfill(target.within(Span{store.grid.From, span.From}))
		}
		fillGaps(b.values)
	} else {
		target.points.Read(b.values, b.span.From, store.grid.From)
	}
	for _, point := range points {
		if value := &b.values[point.T/store.step-b.span.From]; timeseries.IsAbsent(*value) {
			*value = point.V
		} else if b.Duplicate == "" {
			b.Duplicate = set.String()
		}
	}
	// Widen the write to erase the points that the series had in the batch's span, and no longer has.
	span = span.Union(target.held.Intersect(b.span))
	target.write(span, b.values[span.From-b.span.From:][:span.Len()])
	return nil
}

// onGrid returns the points within the batch's span. If any point is off the grid, it records that and returns none.
func (b *Batch) onGrid(points []rangereply.Point) ([]rangereply.Point, error) {
	step := b.store.step
	for i, point := range points {
		if i > 0 && point.T <= points[i-1].T {
			return nil, fmt.Errorf("the point at %s is out of order", formatMillis(point.T))
		}
		if point.T%step != 0 {
			if b.offGrid == nil || point.T < b.offGrid.first {
				b.offGrid = &OffGridError{NextPoint: point.T/step + 1, first: point.T}
			}
			return nil, nil
		}
	}
	for len(points) > 0 && points[0].T < b.span.From*step {
		points = points[1:]
	}
	for len(points) > 0 && points[len(points)-1].T > b.span.To*step {
		points = points[:len(points)-1]
	}
	return points, nil
}

// requestBackfill handles a series that turns up at the first point of the batch, where it was missing before. Either
// its samples came late or it was over the limit on series, and the same may hold for earlier points. So the history
// since held, the part of it that is already stored, is marked to be read again.
func (b *Batch) requestBackfill(held Span) {
	store := b.store
	before := b.span.From - 1
	if before < store.grid.From || store.state(before) != read {
		return
	}
	from := store.grid.From
	if held.Len() > 0 {
		from = held.To - store.overlap // Its last points may have been carried forward from older samples.
	}
	store.toBackfill = store.toBackfill.Union(Span{from, before})
}

// newcomer finds or adds the new series whose key is b.key. To bound memory, it discards the excess once there are
// twice as many as could be admitted.
func (b *Batch) newcomer(set labels.Labels) *series {
	if known, ok := b.newcomers[string(b.key)]; ok {
		return known
	}
	if limit := b.store.maxSeries; len(b.newcomers)/2 >= limit {
		for _, excess := range b.overLimit(slices.Collect(maps.Values(b.newcomers))) {
			delete(b.newcomers, excess.key)
		}
	}
	created := &series{labels: set, key: string(b.key), held: emptySpan}
	b.newcomers[created.key] = created
	return created
}

// overLimit returns the candidates that exceed the limit on series, and adds the live ones to Dropped. Places go first
// to live series that are already held, then to new live ones, and then to ended ones, the most recent first.
func (b *Batch) overLimit(candidates []*series) []*series {
	store := b.store
	if len(candidates) <= store.maxSeries {
		return nil
	}
	priority := func(s *series) int64 {
		switch {
		case s.held.Len() == 0:
			return store.grid.From - 1
		case !store.live(s):
			return s.held.To
		case b.newcomers[s.key] == s:
			return store.grid.To + 1
		}
		return store.grid.To + 2
	}
	slices.SortFunc(candidates, func(x, y *series) int {
		return cmp.Or(cmp.Compare(priority(y), priority(x)), labels.Compare(x.labels, y.labels))
	})
	overLimit := candidates[store.maxSeries:]
	for _, excess := range overLimit {
		if store.live(excess) {
			b.Dropped++
		}
	}
	return overLimit
}

// Commit ends a batch whose reply was read to the end.
func (b *Batch) Commit() error {
	if b.offGrid != nil {
		return b.offGrid
	}
	store := b.store
	if count := min(len(store.sorted)+len(b.newcomers), store.maxSeries); count > maxValues/store.grid.Len() {
		return fmt.Errorf(
			"%w: %d series of %d points are more than %d values; shorten history, lengthen step or lower max_series",
			ErrTooLarge, count, store.grid.Len(), maxValues)
	}
	if len(b.newcomers) > 0 {
		b.admit()
	}
	store.change(b.span, unread, read)
	store.change(b.span, skipped, read)
	if store.Compact {
		store.round(b.span)
	}
	return nil
}

// admit adds the newcomers to the store, and evicts series if that takes it over its limit.
func (b *Batch) admit() {
	store := b.store
	evicted := map[*series]bool{}
	for _, excess := range b.overLimit(slices.AppendSeq(slices.Clone(store.sorted), maps.Values(b.newcomers))) {
		evicted[excess] = true
	}
	store.removeIf(func(s *series) bool { return evicted[s] })
	for _, newcomer := range b.newcomers {
		if evicted[newcomer] {
			continue
		}
		store.sorted, store.byKey[newcomer.key] = append(store.sorted, newcomer), newcomer
		if newcomer.has(b.span.From) {
			b.requestBackfill(emptySpan)
		}
	}
	slices.SortFunc(store.sorted, func(x, y *series) int { return labels.Compare(x.labels, y.labels) })
}
