package simulate

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
)

// Plain returns a series that shows one mechanism alone, with little noise. Many real series are that simple, but
// [Draw] seldom composes one.
func Plain(seed uint64) Series {
	w := newWorld(seed)
	w.calm = w.chance(0.8)
	w.Step = pick(w.dice, []option[time.Duration]{{1, time.Minute}, {16, 5 * time.Minute}, {3, time.Hour}})
	w.begin()
	stock := func(mechanism func()) func() {
		return func() {
			if w.Unsampled = make([]float64, len(w.Values)); w.chance(0.7) {
				clear(w.activity)
				floats.AddConst(1, w.activity)
			}
			mechanism()
			w.addNoise()
			w.placeInCapacity()
		}
	}
	pick(w.dice, []option[func()]{
		{22, stock(w.plainSawtooth)},
		{7, stock(func() { w.storeWith((*world).byHand) })},
		{8, stock(func() { w.storeWith((*world).noCleaner) })},
		{17, stock(w.repeatedRunaway)},
		{5, stock(func() { w.fileCopy(w.Now-int(w.logUniform(1, 2+min(w.tempo(10), 10))), 1) })},
		{2, stock(func() { w.warmUp(max(w.Now-int(w.logUniform(10, 150)), 0), w.logUniform(0.1, 1)) })},
		{3, stock(w.randomWalk)},
		{7, func() {
			w.growingPeaks()
			w.addNoise()
			w.placeInCapacity()
		}},
		{29, w.plainFlow},
	})()
	return w.Series
}

func (w *world) plainSawtooth() {
	w.storeWith(pick(w.dice, []option[cleaner]{{5, (*world).collector}, {3, (*world).rotation}, {2, (*world).generations}}))
	// What sets off a reset, such as the allocation that was refused, is not a whole number of steps.
	floats.Scale(1.03, w.Unsampled)
}

// repeatedRunaway is a fault that may have been mended before.
func (w *world) repeatedRunaway() {
	size, pace := w.logUniform(0.1, 1), w.runawayPace()
	for range w.IntN(3) {
		w.mendedRunaway(w.IntN(w.Now*9/10), size*w.logNormal(0.3), pace*w.logNormal(0.2))
	}
	if w.chance(0.15) {
		w.mendedRunaway(w.lately(), size, pace)
		return
	}
	w.runaway(max(w.Now-4-int(1.2*pace*math.Pow(w.Float64(), 2)), 0), len(w.Values), size, pace)
}

func (w *world) randomWalk() {
	for i := 1; i < len(w.Values); i++ {
		w.Values[i] = w.Values[i-1] + 0.01*w.NormFloat64()
	}
}

// growingPeaks is a pool that ever more users take from, and give back at night.
func (w *world) growingPeaks() {
	floats.AddConst(1, w.Values)
	w.addCalendar(w.Values)
	night, growth := floats.Min(w.Values), w.logUniform(0.1, 2)
	for i, busy := range w.Values {
		w.Values[i] = (busy - night) * (1 + growth*float64(i)/float64(w.Now)) / 10
	}
}

// plainFlow is a steady cycle, to which one thing is added.
func (w *world) plainFlow() {
	if floats.AddConst(1, w.Values); w.chance(0.65) {
		w.addCalendar(w.Values)
	}
	floats.AddConst(w.maybe(0.7, w.logUniform(0.1, 4)), w.Values)
	pick(w.dice, []option[func()]{
		{3, func() {}},
		{10, func() { w.job(w.logUniform(1, 20)) }},
		{1, func() { w.oscillation(w.logUniform(0.2, 2)) }},
		{4, func() { w.incident(w.lately(), 1) }},
		{3, func() {
			floats.AddConst(w.logUniform(0.3, 3), w.Values[max(w.lately()-24, 0):])
		}},
		{3, func() {
			slope := w.logUniform(0.05, 2) / float64(w.Now)
			for i := range w.Values {
				w.Values[i] += slope * float64(i)
			}
		}},
	})()
	sigma := w.maybe(0.85, w.logUniform(0.002, 0.15))
	for i, v := range w.Values {
		w.Values[i] = max(v+sigma*w.NormFloat64(), 0)
	}
}
