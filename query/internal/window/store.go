// Package window keeps the series of one query on a sliding grid, and knows
// which stretch of the grid must be read next.
package window

import (
	"iter"
	"slices"
	"time"

	"forecast_exporter/internal/timeseries"
	"forecast_exporter/internal/timeseries/packed"
)

// backfillRate is how many old points may be read again at each step, on average.
const backfillRate = 100

// Span is a stretch of the grid, both ends included. Point i is i steps after the Unix epoch.
type Span struct{ From, To int64 }

// Point is the span of one point.
func Point(point int64) Span { return Span{point, point} }

// Len is the number of points.
func (s Span) Len() int { return int(max(0, s.To-s.From+1)) }

// Intersect returns the points that are in both.
func (s Span) Intersect(o Span) Span { return Span{max(s.From, o.From), min(s.To, o.To)} }

// Union returns the shortest span that holds both.
func (s Span) Union(o Span) Span {
	switch {
	case s.Len() == 0:
		return o
	case o.Len() == 0:
		return s
	}
	return Span{min(s.From, o.From), max(s.To, o.To)}
}

var emptySpan = Span{0, -1}

// pointState says whether a point of the grid is still to be read.
type pointState uint8

const (
	unread pointState = iota
	read
	skipped
)

// Store holds the windows. It is not safe for concurrent use.
type Store struct {
	// Compact rounds older points to save memory, as package packed describes.
	Compact bool

	step      int64 // in milliseconds
	overlap   int64 // How many of the newest points are read again at the next step.
	maxSeries int

	grid   Span
	states []pointState // for each point of the grid

	// toBackfill is history that may have been read before the source had all of it. It is read again once the end of
	// the grid reaches the point nextBackfill.
	toBackfill   Span
	nextBackfill int64

	sorted []*series
	byKey  map[string]*series
}

// NewStore returns an empty store of windows with that many points.
func NewStore(step time.Duration, points, maxSeries int) *Store {
	return &Store{
		step:       step.Milliseconds(),
		overlap:    int64(timeseries.TailLen(step) - 1),
		maxSeries:  maxSeries,
		grid:       Span{int64(-points), -1},
		states:     make([]pointState, points),
		toBackfill: emptySpan,
		byKey:      map[string]*series{},
	}
}

// Time returns the time of a grid point.
func (s *Store) Time(point int64) time.Time { return time.UnixMilli(point * s.step).UTC() }

// Grid is the points of the longest window.
func (s *Store) Grid() Span { return s.grid }

// End is the time of the newest point.
func (s *Store) End() time.Time { return s.Time(s.grid.To) }

// Slide moves the grid to end at or just before now. The points that were newest become unread again, as samples may
// have arrived late.
func (s *Store) Slide(now time.Time) {
	shift := now.UnixMilli()/s.step - s.grid.To
	kept := 0
	if settled := int64(len(s.states)) - s.overlap; shift < 0 {
		// The clock has gone back, so any point may have been read before its time. All are read again.
		s.toBackfill, s.nextBackfill = emptySpan, 0
	} else if shift < settled {
		kept = copy(s.states, s.states[shift:settled])
	}
	clear(s.states[kept:])
	s.grid = Span{s.grid.From + shift, s.grid.To + shift}
	for _, series := range s.sorted {
		series.trim(s.grid)
	}
}

// Next returns the newest stretch that is still to be read, of at most limit points. Reading from the newest back lets
// live series take the limited places before ended ones can.
func (s *Store) Next(limit int) (span Span, ok bool) {
	if !slices.Contains(s.states, unread) {
		s.startBackfill()
	}
	span = s.newestUnread(s.grid.To, limit)
	return span, span.Len() > 0
}

// Unread returns all stretches up to a point that are still to be read.
func (s *Store) Unread(upTo int64) (spans []Span) {
	for span := s.newestUnread(upTo, len(s.states)); span.Len() > 0; span = s.newestUnread(span.From-1, len(s.states)) {
		spans = append(spans, span)
	}
	return spans
}

func (s *Store) newestUnread(to int64, limit int) Span {
	for to >= s.grid.From && s.state(to) != unread {
		to--
	}
	span := Span{to + 1, to}
	for span.From > s.grid.From && s.state(span.From-1) == unread && span.Len() < limit {
		span.From--
	}
	return span
}

func (s *Store) startBackfill() {
	span := s.toBackfill.Intersect(s.grid)
	if span.Len() == 0 || s.grid.To < s.nextBackfill {
		return
	}
	s.change(span, read, unread)
	s.toBackfill, s.nextBackfill = emptySpan, s.grid.To+1+int64(span.Len()/backfillRate)
}

// Skip keeps the unread points of a span from being read.
func (s *Store) Skip(span Span) { s.change(span, unread, skipped) }

// Unskip undoes [Store.Skip].
func (s *Store) Unskip(span Span) { s.change(span, skipped, unread) }

func (s *Store) state(point int64) pointState { return s.states[point-s.grid.From] }

func (s *Store) change(span Span, from, to pointState) {
	span = span.Intersect(s.grid)
	for point := span.From; point <= span.To; point++ {
		if s.state(point) == from {
			s.states[point-s.grid.From] = to
		}
	}
}

func (s *Store) live(series *series) bool {
	return series.held.Len() > 0 && series.held.To >= s.grid.To-timeseries.GraceSteps
}

// removeIf forgets the series for which unwanted is true.
func (s *Store) removeIf(unwanted func(*series) bool) {
	s.sorted = slices.DeleteFunc(s.sorted, func(series *series) bool {
		if !unwanted(series) {
			return false
		}
		delete(s.byKey, series.key)
		return true
	})
}

// RemoveEmpty forgets the series that have no points left.
func (s *Store) RemoveEmpty() {
	s.removeIf(func(series *series) bool { return series.held.Len() == 0 })
}

// round rounds the blocks that have become final now that span is read. A block is final once it and the next block
// have been read in full, and are too old to be read again.
func (s *Store) round(span Span) {
	isFinal := func(block int64) bool {
		both := Span{block * packed.BlockLen, (block+2)*packed.BlockLen - 1}.Intersect(s.grid)
		if block > packed.LastFinal(s.grid.To-s.overlap) || both.Len() == 0 {
			return false
		}
		states := s.states[both.From-s.grid.From:][:both.Len()]
		return !slices.ContainsFunc(states, func(state pointState) bool { return state != read })
	}
	for first, last := packed.BlockOf(span.From-1)-1, packed.BlockOf(span.To); first <= last; first++ {
		end := first
		for end <= last && isFinal(end) {
			end++
		}
		for _, series := range s.sorted {
			series.points = series.points.Rounded(first, end-1)
		}
		first = end
	}
}

// Len is the number of series.
func (s *Store) Len() int { return len(s.sorted) }

// All yields the windows in the order of their labels.
func (s *Store) All() iter.Seq[*Window] {
	return func(yield func(*Window) bool) {
		for _, series := range s.sorted {
			if !yield(&Window{series.labels, s.Time(series.held.From), series.points, series.held, s.grid.From}) {
				return
			}
		}
	}
}
