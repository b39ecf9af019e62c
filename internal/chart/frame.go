package chart

import (
	"math"
	"time"

	"forecast_exporter/internal/timeseries"
)

const (
	// margin is the share of the values' range left free above and below them.
	margin = 0.07
	// maxLimitDistance is how far from the values a limit is still drawn, as a multiple of their range.
	maxLimitDistance = 6
)

// frame is the range of times and values that the axes show.
type frame struct {
	from, to  time.Time
	low, high float64
}

func (c Chart) frame() (frame, bool) { return c.fit(maxLimitDistance) }

// fit returns a frame around all values, and around the limits that are within reach
// times their range. It reports false if there is no value.
func (c Chart) fit(reach float64) (frame, bool) {
	f := frame{low: math.Inf(1), high: math.Inf(-1)}
	for _, r := range c.runs() {
		f.include(r)
	}
	if f.low > f.high {
		return f, false
	}
	if !f.to.After(f.from) {
		f.from, f.to = f.from.Add(-time.Minute), f.to.Add(time.Minute)
	}
	constant, values := f.flat(), f
	for _, l := range c.Limits {
		distance := max(l.Value/2-values.high/2, values.low/2-l.Value/2)
		if timeseries.Finite(l.Value) && (constant || distance/reach <= values.halfRange()) {
			f.low, f.high = min(f.low, l.Value), max(f.high, l.Value)
		}
	}
	f.pad()
	return f, true
}

func (f *frame) include(r run) {
	if len(r.values) == 0 {
		return
	}
	if f.from.IsZero() || r.start.Before(f.from) {
		f.from = r.start
	}
	if end := r.time(len(r.values) - 1); end.After(f.to) {
		f.to = end
	}
	for _, v := range r.values {
		if timeseries.Finite(v) {
			f.low, f.high = min(f.low, v), max(f.high, v)
		}
	}
}

func (f *frame) pad() {
	room := 2 * margin * f.halfRange()
	if f.flat() {
		if room = f.magnitude() / 10; room < minRange {
			room = 1
		}
	}
	f.low, f.high = max(f.low-room, -math.MaxFloat64), min(f.high+room, math.MaxFloat64)
}

// minRange is the smallest range of values that is not treated as zero.
const minRange = 1e-290

// flat reports whether the values differ by no more than rounding.
func (f frame) flat() bool { return f.halfRange() <= max(f.magnitude()*1e-14, minRange) }

// halfRange is half the range of values. Unlike the whole range, it cannot overflow.
func (f frame) halfRange() float64 { return f.high/2 - f.low/2 }

func (f frame) magnitude() float64 { return max(math.Abs(f.low), math.Abs(f.high)) }

// format writes v with enough digits for the smallest difference that is visible on the chart. A
// value far off the chart does not need those, and gets at most five digits.
func (f frame) format(u Unit, v float64) string {
	outside := max(v-f.high, f.low-v)
	return u.FormatTo(v, max(f.halfRange()/50, min(outside/100, math.Abs(v)/2000)))
}

// x is the share of the width to the left of t.
func (f frame) x(t time.Time) float64 { return float64(t.Sub(f.from)) / float64(f.to.Sub(f.from)) }

// y is the share of the height above v.
func (f frame) y(v float64) float64 { return (f.high/2 - v/2) / f.halfRange() }

func (f frame) holdsTime(t time.Time) bool { return !t.Before(f.from) && !t.After(f.to) }

func (f frame) holdsValue(v float64) bool { return v >= f.low && v <= f.high }
