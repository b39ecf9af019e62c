package auto

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/scratch"
)

// calendar holds the lengths of the usual cycles, in steps.
type calendar struct{ hour, day, week int }

func calendarAt(step time.Duration) calendar {
	steps := func(d time.Duration) int { return int((d + step/2) / step) }
	return calendar{hour: steps(time.Hour), day: steps(24 * time.Hour), week: steps(7 * 24 * time.Hour)}
}

// history is a series from its first sample to its last, as the experts see it.
type history struct {
	// observed has gaps. filled has none, and has the trend taken out so that its newest value is unchanged.
	observed, filled []float64
	gaps             bool
}

// trim returns the bounds of the part of values from the first sample to the last.
func trim(values []float64) (from, to int) {
	from, to = 0, len(values)
	for from < to && math.IsNaN(values[from]) {
		from++
	}
	for from < to && math.IsNaN(values[to-1]) {
		to--
	}
	return from, to
}

// newHistory fills each gap from one period earlier, or else from the step before.
func newHistory(space *scratch.Space, observed []float64, slope float64, period int) history {
	h := history{observed: observed, filled: space.Floats(len(observed))}
	last := len(observed) - 1
	for i, v := range observed {
		switch {
		case !math.IsNaN(v):
			h.filled[i] = v + slope*float64(last-i)
		case period > 0 && i >= period:
			h.filled[i], h.gaps = h.filled[i-period], true
		default:
			h.filled[i], h.gaps = h.filled[i-1], true
		}
	}
	return h
}
