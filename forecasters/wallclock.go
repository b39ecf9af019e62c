package forecasters

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/scratch"
)

// Methods see a series on the wall clock, where every day has the same length:
// the hour that spring skips is a gap, and the hour that autumn repeats is
// overwritten by its second pass.

// maxClockChange is the largest change that daylight saving makes in any zone.
const maxClockChange = 2 * time.Hour

func (m *pipeline) wallClock(t time.Time) time.Time {
	return t.UTC().Add(m.offset(t))
}

func (m *pipeline) offset(t time.Time) time.Duration {
	_, seconds := t.In(m.location).Zone()
	return time.Duration(seconds) * time.Second
}

// clockChangeSteps is how much further than the horizon a method may have to look.
func (m *pipeline) clockChangeSteps(step time.Duration) int {
	if m.location == time.UTC {
		return 0
	}
	return int(maxClockChange / step)
}

// eachShift splits n steps from start into runs, and gives for each run how many
// whole steps the wall clock has gained since start.
func (m *pipeline) eachShift(start time.Time, step time.Duration, n int, visit func(from, to, shift int)) {
	for from := 0; from < n; {
		t := start.Add(time.Duration(from) * step)
		to := n
		if _, end := t.In(m.location).ZoneBounds(); !end.IsZero() {
			to = min(n, from+max(1, int(math.Ceil(float64(end.Sub(t))/float64(step)))))
		}
		visit(from, to, int((m.offset(t)-m.offset(start))/step))
		from = to
	}
}

// onWallClock moves values, which lie on the grid of h, to the wall clock.
func (m *pipeline) onWallClock(h History, values []float64) []float64 {
	var moved []float64
	m.eachShift(h.Start, h.Step, len(values), func(from, to, shift int) {
		if from == 0 && to == len(values) {
			moved = values
			return
		}
		at := max(from+shift, 0)
		for len(moved) < at {
			moved = append(moved, math.NaN())
		}
		moved = append(moved[:at], values[from:to]...)
	})
	return moved
}

// wallLeads maps each step after the end of h to its lead on the wall clock.
func (m *pipeline) wallLeads(h History, steps int, memory *scratch.Space) []int {
	leads, furthest := scratch.Make[int](memory, steps+1), steps+m.clockChangeSteps(h.Step)
	m.eachShift(h.End(), h.Step, len(leads), func(from, to, shift int) {
		for i := from; i < to; i++ {
			leads[i] = min(max(i+shift, 1), furthest)
		}
	})
	return leads[1:]
}
