// Package calibrate learns from a method's out-of-sample errors how far the truth
// strays from its median, and turns its predictions into distributions.
//
// At each tested lead, an error is
//
//	e = spread * z,   ln spread = meanLog + gains . (features - their means)
//
// The gains are a ridge regression of ln |e| on features such as the size of the latest
// changes and the time of day. The quantiles of z are those of the trials, for each side on its own.
// Between tested leads both are interpolated, and past the last the spread grows as a power of the lead.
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
	growth      float64
	persistence persistence

	// floor is a change that is small for this series. It is added before taking a logarithm, which a flat stretch
	// would make infinite.
	floor float64
	// hasSpread is whether the method has a distribution of its own.
	hasSpread bool
	// day is the length of the cycle that usualSwings covers, or 0.
	day int
	// usualSwings holds that feature for each time of day, times swingUnits.
	usualSwings []int16
}

// trainingSeries is a series, prepared for reading the features of its trials.
type trainingSeries struct {
	values []float64
	// latest is the newest sample at each index.
	latest []float64
	volatility
	usualSwings []float64
	positive    bool
}

// Learn studies the errors of tests, which were made on s.
func Learn(s method.Series, tests []method.Test) *Table {
	space := scratch.Get()
	defer space.Release()
	tests = slices.DeleteFunc(slices.Clone(tests), func(test method.Test) bool { return len(test.Trials) == 0 })
	t := &Table{day: daySteps(s), leads: make(replay.Leads, 0, len(tests)), rows: make([]row, 0, len(tests))}
	t.hasSpread = len(tests) > 0 && slices.ContainsFunc(tests[0].Trials, func(trial method.Trial) bool {
		return trial.Spread > 0
	})
	e := t.study(space, s)
	for _, test := range tests {
		t.leads, t.rows = append(t.leads, test.Lead), append(t.rows, t.learnRow(space, e, test))
	}
	t.allowForFewTrials()
	if len(t.rows) == 0 {
		t.leads, t.rows = replay.Leads{1}, []row{{}}
	}
	t.growth, t.persistence = t.learnGrowth(), t.learnPersistence()
	return t
}

// study computes the features of s, and keeps the usual size of its changes at each time of day.
func (t *Table) study(space *scratch.Space, s method.Series) *trainingSeries {
	n := len(s.Values)
	e := &trainingSeries{values: s.Values, latest: space.Copy(s.Values), volatility: measureVolatility(space, s.Values,
		0, t.day), positive: true}
	for i, v := range s.Values {
		if math.IsNaN(v) && i > 0 {
			e.latest[i] = e.latest[i-1]
		} else if v < 0 {
			e.positive = false
		}
	}
	t.floor = floorOf(floats.Sum(e.moves) / float64(n))
	if t.day == 0 {
		return e
	}
	e.usualSwings, t.usualSwings = usualByTimeOfDay(space, e.swings, t.day), make([]int16, min(t.day, maxSlots))
	for i, first := 0, s.Slot(n, t.day); i < t.day; i++ {
		t.usualSwings[t.slotOf((first+i)%t.day)] = int16(math.Round(swingUnits * t.logOfRoot(e.usualSwings[n+i])))
	}
	return e
}

// floorOf is 15% of the size of values whose roots have this mean. It is never below rounding error.
func floorOf(meanRoot float64) float64 { return 0.15*meanRoot*meanRoot + roundingError }

// roundingError is a difference that arithmetic alone could make to a scaled series.
const roundingError = 1e-13

// swingUnits makes whole numbers of a logarithm, which lies above -30.
const swingUnits = 512

// slotOf is the index into usualSwings, so many steps into a day.
func (t *Table) slotOf(steps int) int {
	if t.day == len(t.usualSwings) {
		return steps
	}
	return steps * len(t.usualSwings) / t.day
}

// allowForFewTrials shrinks the quantiles of each lead toward those of the lead before, and widens them. The trials of
// a long lead overlap, so that a single incident can make up a tenth of them.
func (t *Table) allowForFewTrials() {
	// The quantiles of the lead before count for this many independent trials.
	const priorTrials = 20
	for i := 1; i < len(t.rows); i++ {
		r, before := &t.rows[i], &t.rows[i-1]
		share := priorTrials / (priorTrials + r.independent)
		for k := range Knots {
			r.below.quantiles[k] += share * (before.below.quantiles[k] - r.below.quantiles[k])
			r.above.quantiles[k] += share * (before.above.quantiles[k] - r.above.quantiles[k])
		}
	}
	for i := range t.rows {
		r := &t.rows[i]
		for k, z := range Knots {
			// The spread is itself in doubt. This is the first term of Student's t, whose degrees
			// of freedom were chosen so that random walks keep to their bands.
			wider := float32(1 + (1+z*z)/(4*math.Pow(float64(r.independent), 1.5)/3))
			r.below.quantiles[k] *= wider
			r.above.quantiles[k] *= wider
		}
	}
}

// learnGrowth finds the power of the lead by which errors grew over all leads, or over the last few if that is higher.
// Even errors that have stopped growing are taken to grow a little, as a longer wait leaves more time for change.
func (t *Table) learnGrowth() float64 {
	const slowest, randomWalk, fastest = 0.05, 0.5, 0.8
	// The longest leads have few independent trials, and a band that is too narrow loses more than a wide one gains.
	const margin = 1.25
	last := len(t.rows) - 1
	if last == 0 {
		return randomWalk
	}
	since := func(first int) float64 {
		return float64(t.rows[last].meanLog-t.rows[first].meanLog) /
			math.Log(float64(t.leads[last])/float64(t.leads[first]))
	}
	return min(max(margin*since(0), margin*since(max(last-3, 0)), slowest), fastest)
}
