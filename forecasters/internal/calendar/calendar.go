// Package calendar adjusts for holidays and events, so that a model needs to know only ordinary days.
//
// Holidays, events and excluded periods are taken out of the history that the model sees. Where
// one lies ahead, the model's forecast y of an ordinary day becomes
//
//	gain * (y + offset) - offset
//
// The gain is declared, or is measured on earlier days of the same name, against what is usual
// on that day of the week. The offset lifts the series above zero, so that such ratios stay finite.
package calendar

import (
	"math"
	"slices"
	"time"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/stats"
	"forecast_exporter/internal/timeseries"
)

const day = 24 * time.Hour

// Kind is a type of [Span].
type Kind uint8

// The kinds.
const (
	// Excluded is a period that is left out of the history, and changes no forecast.
	Excluded Kind = iota
	// Holiday is one or more days, each of which is taken to be like a weekend until the history shows otherwise.
	Holiday
	// Event multiplies the forecast by its declared factor, or by the one measured on earlier events of its name.
	Event
)

// Span is a period that is not ordinary. It includes Start and excludes End, both on the clock of
// [method.Series.Start].
type Span struct {
	Kind       Kind
	Name       string
	Start, End time.Time
	// Factor is 0 unless one is declared.
	Factor float64
}

// run is the steps from <= i < to over which one span applies. They may reach past the end of the history.
type run struct {
	*Span
	from, to int
	// measured is what the series did during the run. It is nil if too little of that is known.
	measured *measurement
}

// Days is a series with its calendar.
type Days struct {
	series method.Series
	runs   []run
	// known is the history with gaps in place of the excluded periods. ordinary has gaps in place of every run.
	known, ordinary []float64
	offset          float64
	week            week
}

// New places spans on s and on that many steps after it. Where spans overlap, the later one in the list applies.
// It returns nil if none affects the series.
func New(s method.Series, spans []Span, steps int) *Days {
	d := newDays(s, spans, steps)
	isHoliday := func(span Span) bool { return span.Kind == Holiday }
	// Holidays are ignored for a series, such as a disk's, that shows neither a weekend nor an effect of earlier ones.
	if d != nil && slices.ContainsFunc(spans, isHoliday) && !d.week.hasWeekend() && !d.holidaysStandOut() {
		d = newDays(s, slices.DeleteFunc(slices.Clone(spans), isHoliday), steps)
	}
	if d == nil {
		return nil
	}
	for i, r := range d.runs {
		d.runs[i].measured = d.measure(r)
	}
	return d
}

// newDays finds the runs and the weekly pattern, and leaves the runs to be measured. It returns nil if there are no
// runs.
func newDays(s method.Series, spans []Span, steps int) *Days {
	n, runs := len(s.Values), runsOf(s, spans, 2*len(s.Values)+steps)
	// A run that starts within the forecast is kept whole, so that it can be compared with earlier ones.
	runs = slices.DeleteFunc(runs, func(r run) bool { return r.from >= n+steps })
	if len(runs) == 0 {
		return nil
	}
	d := &Days{series: s, runs: runs, known: slices.Clone(s.Values)}
	for _, span := range spans {
		if span.Kind == Excluded {
			erase(d.known[indexFrom(s, span.Start, n):max(indexFrom(s, span.End, n), indexFrom(s, span.Start, n))])
		}
	}
	d.ordinary = slices.Clone(d.known)
	for _, r := range runs {
		erase(d.ordinary[min(r.from, n):min(r.to, n)])
	}
	d.offset, d.week = offsetFor(d.ordinary), weekOf(s, d.ordinary)
	return d
}

// runsOf divides the first n steps of s among the spans, as runs that do not overlap, in order.
func runsOf(s method.Series, spans []Span, n int) []run {
	var runs []run
	for i := range spans {
		from, to := indexFrom(s, spans[i].Start, n), indexFrom(s, spans[i].End, n)
		// A holiday cannot be told apart in a sample that covers several days.
		if from >= to || spans[i].Kind == Holiday && s.Step > day {
			continue
		}
		for j := range runs {
			if r := runs[j]; r.from < to && from < r.to {
				runs[j].to = from
				runs = append(runs, run{Span: r.Span, from: to, to: r.to})
			}
		}
		runs = append(slices.DeleteFunc(runs, func(r run) bool { return r.from >= r.to }),
			run{Span: &spans[i], from: from, to: to})
	}
	// Split a long holiday into days, so that each can learn from those before it.
	for j := 0; j < len(runs); j++ {
		r := runs[j]
		if midnight := indexFrom(s, s.Start.Add(time.Duration(r.from)*s.Step).Truncate(day).Add(day),
			n); r.Kind == Holiday && midnight < r.to {
			runs[j].to = midnight
			runs = append(runs, run{Span: r.Span, from: midnight, to: r.to})
		}
	}
	slices.SortFunc(runs, func(a, b run) int { return a.from - b.from })
	return runs
}

// indexFrom is the first index of s at or after t, within 0 and n.
func indexFrom(s method.Series, t time.Time, n int) int {
	return timeseries.IndexFrom(s.Start, s.Step, n, t)
}

func erase(values []float64) {
	for i := range values {
		values[i] = math.NaN()
	}
}

// offsetFor is what must be added to values to lift them a little above zero. It expects them scaled to a mean size of
// 1.
func offsetFor(values []float64) float64 {
	lowest := 0.0
	for _, v := range values {
		if v < lowest {
			lowest = v
		}
	}
	return 0.02 - lowest
}

// Ordinary is the history without its holidays, events and excluded periods.
func (d *Days) Ordinary() method.Series {
	s := d.series
	s.Values = slices.Clone(d.ordinary)
	// If under a quarter of the history is ordinary, the model would have too little to learn from. It then gets the
	// runs too, with their effects removed.
	if 4*stats.Count(d.ordinary) < stats.Count(d.known) {
		for _, r := range d.runs {
			d.undo(s.Values, d.known, r)
		}
	}
	// Models bridge a gap from the days beside it, which would make a week off into a week of Sundays.
	if d.week.hasWeekend() {
		s.Imputed = d.impute(s.Values)
	}
	return s
}

// Present is the history from which to forecast the rest of a run that is under way. It is ordinary, the result of
// [Days.Ordinary], with that run's samples put back and their effect removed. ok is false if the history does not end
// in a run.
func (d *Days) Present(ordinary method.Series) (_ method.Series, ok bool) {
	s, last := d.series, len(d.series.Values)-1
	i := slices.IndexFunc(d.runs, func(r run) bool { return r.from <= last && last < r.to })
	if i < 0 {
		return s, false
	}
	s.Values = slices.Clone(ordinary.Values)
	d.undo(s.Values, d.series.Values, d.runs[i])
	if d.week.hasWeekend() {
		d.impute(s.Values)
	}
	return s, true
}

// undo copies the steps of r from values to dst, and removes the effect of r from them.
func (d *Days) undo(dst, values []float64, r run) {
	if r.from >= len(dst) {
		return
	}
	for j, effect := range d.expectedEffects(r)[:min(r.to, len(dst))-r.from] {
		dst[r.from+j] = effect.Undo(values[r.from+j])
	}
}

// impute fills the gaps that runs have left in values with the usual values, and returns which it filled. If values end
// in a gap, up to a day of that is left unfilled, so that the model knows that it has not seen the present.
func (d *Days) impute(values []float64) []bool {
	imputed, end := make([]bool, len(values)), len(values)
	for end > max(len(values)-d.stepsIn(1), 0) && math.IsNaN(values[end-1]) {
		end--
	}
	for _, r := range d.runs {
		for j, v := range d.usual(min(r.from, end), min(r.to, end)) {
			if i := r.from + j; math.IsNaN(values[i]) {
				values[i], imputed[i] = v, true
			}
		}
	}
	return imputed
}
