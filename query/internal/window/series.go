package window

import (
	"slices"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/timeseries"
	"forecast_exporter/internal/timeseries/packed"
)

func fillGaps(values []float64) {
	for i := range values {
		values[i] = timeseries.Absent()
	}
}

// series is the stored history of one series. held runs from its first point to its last.
type series struct {
	labels labels.Labels
	key    string
	points packed.Series
	held   Span
}

func (s *series) has(point int64) bool {
	return s.held.From <= point && point <= s.held.To && s.points.Has(point)
}

// within returns the stretch from the first to the last point that the series has in span.
func (s *series) within(span Span) Span {
	span = span.Intersect(s.held)
	for span.Len() > 0 && !s.has(span.From) {
		span.From++
	}
	for span.Len() > 0 && !s.has(span.To) {
		span.To--
	}
	return span
}

// trim drops the points outside a span.
func (s *series) trim(to Span) {
	held := s.within(to)
	// If the clock has gone back, there can be points after the new end. Erase them, or they would show again when the
	// series goes on.
	if cut := (Span{held.To + 1, min(s.held.To, held.To+packed.BlockLen)}); held.Len() > 0 && cut.Len() > 0 {
		s.points = s.points.With(cut.From, slices.Repeat([]float64{timeseries.Absent()}, cut.Len()))
	}
	s.held, s.points = held, s.points.Within(held.From, held.To)
}

// write sets the points of span.
func (s *series) write(span Span, values []float64) {
	s.points, s.held = s.points.With(span.From, values), s.held.Union(span)
	s.trim(s.held)
}

// Window is one series as it was when the window was taken. It never changes.
type Window struct {
	Labels labels.Labels
	Start  time.Time
	points packed.Series
	held   Span
	// oldest is the first point of the grid.
	oldest int64
}

// Len is the number of values.
func (w *Window) Len() int { return w.held.Len() }

// Read fills dst with the values from index from on.
func (w *Window) Read(dst []float64, from int) { w.points.Read(dst, w.held.From+int64(from), w.oldest) }
