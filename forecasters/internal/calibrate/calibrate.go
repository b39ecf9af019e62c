// Package calibrate learns from a method's out-of-sample errors how far the truth
// strays from its median, and turns its predictions into distributions.
//
// At each tested lead, an error is a spread times a draw from a fixed distribution. The
// logarithm of the spread is a ridge regression on signs of unrest, such as the size of the
// latest moves and the time of day. The distribution is that of the errors divided by their spreads.
package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/scratch"
)

// Table is what was learned of one series' errors. It is immutable.
type Table struct {
	leads replay.Leads
	rows  []row
	// growth is the power of the lead by which spreads grow past the last tested one.
	growth float64
	memory memory

	// faint is a change that is small for this series. It keeps the logarithm of a calm spell finite.
	faint float64
	// shaped is whether the method has a distribution of its own.
	shaped bool
	// day is the length of the cycle that usualMoves and usualSwings cover, or 0.
	day                     int
	usualMoves, usualSwings []float32
}

// evidence is a series, prepared for reading the signs of its trials.
type evidence struct {
	values []float64
	// latest is the newest sample at each index.
	latest []float64
	unrest
	usualMoves, usualSwings []float64
	positive                bool
	sorter
}

// Learn studies the errors of tests, which were made on s.
func Learn(s method.Series, tests []method.Test) *Table {
	space := scratch.Get()
	defer space.Release()
	tests = slices.DeleteFunc(slices.Clone(tests), func(test method.Test) bool { return len(test.Trials) == 0 })
	t := &Table{day: daySteps(s), rows: make([]row, 0, len(tests))}
	t.shaped = len(tests) > 0 && slices.ContainsFunc(tests[0].Trials, func(trial method.Trial) bool { return trial.Spread > 0 })
	e := t.study(space, s)
	for _, test := range tests {
		e.reserve(len(test.Trials))
		t.leads, t.rows = append(t.leads, test.Lead), append(t.rows, t.learnRow(space, e, test))
	}
	if len(t.rows) == 0 {
		t.leads, t.rows = replay.Leads{1}, []row{{}}
	}
	t.growth, t.memory = t.learnGrowth(), t.learnMemory()
	return t
}

// study measures s, and keeps what is usual at each time of day.
func (t *Table) study(space *scratch.Space, s method.Series) *evidence {
	n := len(s.Values)
	e := &evidence{values: s.Values, latest: space.Copy(s.Values), unrest: measureUnrest(space, s.Values, 0, t.day), positive: true}
	for i, v := range s.Values {
		if math.IsNaN(v) && i > 0 {
			e.latest[i] = e.latest[i-1]
		} else if v < 0 {
			e.positive = false
		}
	}
	t.faint = faintOf(floats.Sum(e.moves) / float64(n))
	if t.day == 0 {
		return e
	}
	e.usualMoves, e.usualSwings = usual(space, e.moves, 0, t.day), usual(space, e.swings, t.day, t.day)
	slots := min(t.day, maxSlots)
	t.usualMoves, t.usualSwings = make([]float32, slots), make([]float32, slots)
	for i, first := 0, s.Slot(n, t.day); i < t.day; i++ {
		slot := t.slotOf(first + i)
		t.usualMoves[slot], t.usualSwings[slot] = float32(t.logOfRoot(e.usualMoves[n+i])), float32(t.logOfRoot(e.usualSwings[n+i]))
	}
	return e
}

// faintOf is a small size beside values whose roots have this mean. It is never below rounding error.
func faintOf(meanRoot float64) float64 { return 0.15*meanRoot*meanRoot + roundingError }

// roundingError is a difference that arithmetic alone could make to a scaled series.
const roundingError = 1e-13

// slotOf is the index into usualMoves and usualSwings, so many steps after a midnight.
func (t *Table) slotOf(steps int) int { return steps % t.day * len(t.usualMoves) / t.day }

// learnGrowth carries on the growth over all leads, or over the last few if that is faster. Even errors that have stopped
// growing are taken to grow a little, as a longer wait leaves more time for change.
func (t *Table) learnGrowth() float64 {
	const slowest, randomWalk, fastest = 0.05, 0.5, 0.8
	// The longest leads have few independent trials, and a band that is too narrow loses more than a wide one gains.
	const margin = 1.25
	last := len(t.rows) - 1
	if last == 0 {
		return randomWalk
	}
	since := func(first int) float64 {
		return (t.rows[last].typical - t.rows[first].typical) / math.Log(float64(t.leads[last])/float64(t.leads[first]))
	}
	return min(max(margin*since(0), margin*since(max(last-3, 0)), slowest), fastest)
}
