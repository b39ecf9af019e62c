package calibrate

import (
	"math"
	"slices"
)

const (
	// rangeShare is how far any series may leave its range, as a share of that range.
	rangeShare = 0.25
	// A series may also leave it by growthShare times what the range has grown lately. A random walk needs this to be
	// above 1.
	growthShare = 2.0
	// leastWait is added to every lead, as a share of the history, since a record can fall in one step.
	leastWait = 0.05
)

// extent is the range of a history, which limits the bands. Errors inside the range say little of how far a series can
// go outside it: one that is either off or at 100% errs by 100, and yet never reaches 200.
type extent struct {
	low, high float64
	// pace is how much the range may grow over as many steps again as the history has.
	pace  float64
	steps int
}

// extentOf goes by how much the range has grown since the first third of values, which must have a sample.
func extentOf(values []float64) extent {
	values = values[slices.IndexFunc(values, func(v float64) bool { return !math.IsNaN(v) }):]
	e := extent{low: values[0], high: values[0], steps: len(values)}
	e.include(values[:len(values)/3])
	early := e.high - e.low
	e.include(values[len(values)/3:])
	e.pace = rangeShare*(e.high-e.low) + growthShare*(e.high-e.low-early)
	return e
}

// include passes over gaps, as no comparison with NaN holds.
func (e *extent) include(values []float64) {
	low, high := e.low, e.high
	for _, v := range values {
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
	}
	e.low, e.high = low, high
}

// reach is how far outside the range a quantile may lie at that lead, for each unit of its normal score. It grows as a
// random walk would.
func (e *extent) reach(lead int) float64 {
	return e.pace * math.Sqrt(leastWait+float64(lead)/float64(e.steps))
}
