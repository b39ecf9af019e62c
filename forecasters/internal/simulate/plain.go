package simulate

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
)

// plainStock shows one mechanism, and at most a steady load beside it.
func (w *world) plainStock() {
	if w.Unsampled = make([]float64, len(w.Values)); w.chance(0.6) {
		clear(w.activity)
		floats.AddConst(1, w.activity)
	}
	automatic := pick(w.dice,
		[]option[cleaner]{{5, (*world).collector}, {2.5, (*world).rotation}, {2.5, (*world).generations}})
	pick(w.dice, []option[func()]{
		{22, func() { w.storeWith(automatic, false) }},
		{5, func() { w.storeWith((*world).collector, true) }},
		{6, func() { w.storeWith((*world).byHand, false) }},
		{4, func() { w.storeWith(pick(w.dice, cleaners), false) }},
		{8, func() { w.storeWith((*world).noCleaner, false) }},
		{8, func() {
			w.storeWith((*world).noCleaner, false)
			for range 1 + w.IntN(2) {
				w.makeRoom(2)
			}
		}},
		{20, w.repeatedRunaway},
		{7, func() { w.fileCopy(max(w.Now-int(w.logUniform(1, 2+min(w.tempo(10), 10))), 0), 1) }},
		{3, w.freshStart},
		{2, func() { w.backlog(w.lately(), 1) }},
		{9, w.randomWalk},
		{10, w.growingPeaks},
		{2, func() { w.churn(1) }},
		{7, w.sessions},
		{4, func() {
			w.meander(1)
			w.neverShrink()
		}},
	})()
	if w.Step >= time.Hour && w.chance(0.12) {
		w.sessions()
	}
	if w.chance(0.15) {
		floats.AddScaled(w.Values, w.logUniform(0.003, 0.3), w.steadyCycle())
	}
	w.addNoise()
	w.placeInCapacity()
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

// freshStart is a process that has just started, and whose history may begin with it.
func (w *world) freshStart() {
	age := int(w.logUniform(12, 150))
	if w.chance(0.6) && age < w.Now {
		w.Values, w.activity, w.Unsampled, w.Now = w.Values[w.Now-age:], w.activity[w.Now-age:],
			w.Unsampled[w.Now-age:], age
	}
	w.warmUp(max(w.Now-age, 0), w.logUniform(0.1, 1))
}

func (w *world) randomWalk() {
	drift := w.maybe(0.2, w.logUniform(0.05, 1))
	for i := 1; i < len(w.Values); i++ {
		w.Values[i] = w.Values[i-1] + 0.01*(drift+w.NormFloat64())
	}
}

// growingPeaks is a pool that ever more users take from, and give back at night. They come with time, or with use.
func (w *world) growingPeaks() {
	cycle := w.steadyCycle()
	night, growth, withUse, gain := floats.Min(cycle), w.logUniform(0.15, 3)/float64(w.Now), w.Float64()/2, 1.0
	for i, busy := range cycle {
		gain += growth * (1 + withUse*(busy-1))
		w.Values[i] = (busy - night) * gain / 10
	}
}

// steadyCycle has a mean of about 1.
func (w *world) steadyCycle() []float64 {
	cycle := make([]float64, len(w.Values))
	floats.AddConst(1, cycle)
	w.addCalendar(cycle)
	return cycle
}

// plainFlow is a steady level or cycle, which may grow, and to which one thing is added.
func (w *world) plainFlow() {
	if w.chance(0.06) {
		w.setting()
		return
	}
	if w.chance(0.7) {
		copy(w.Values, w.steadyCycle())
	}
	floats.AddConst(w.maybe(0.8, w.logUniform(0.1, 6)), w.Values)
	if w.Step == day && w.chance(0.5) {
		w.addYear(w.Values)
	}
	if w.chance(0.33) {
		w.ramp(0, w.logUniform(0.05, 3))
	}
	pick(w.dice, []option[func()]{
		{9, func() {}},
		{16, func() { w.job(w.logUniform(1, 20)) }},
		{3, func() { w.oscillation(w.logUniform(0.2, 6)) }},
		{6, func() { w.incident(w.lately(), 1) }},
		{6, w.outage},
		{4, func() { w.incident(w.IntN(w.Now), 1) }},
		{3, func() { floats.AddConst(w.logUniform(0.3, 6), w.Values[max(w.lately()-24, 0):]) }},
		{4, func() { w.ramp(w.Now-int(w.logUniform(8, float64(w.Now)/2+8)), w.logUniform(0.3, 10)) }},
		{1, w.switchOnAndOff},
		{2, func() {
			clear(w.Values)
			w.idle()
		}},
	})()
	sigma := w.maybe(0.8, w.logUniform(0.002, 0.2))
	for i, v := range w.Values {
		if v != 0 {
			w.Values[i] = max(v+sigma*w.NormFloat64(), 0)
		}
	}
}

// ramp rises steadily from an index on, and has risen that far by now.
func (w *world) ramp(start int, rise float64) {
	for i := max(start, 0); i < len(w.Values); i++ {
		w.Values[i] += rise * float64(i-start) / float64(w.Now-start)
	}
}

// setting is a whole number that people change now and then, such as a quota.
func (w *world) setting() {
	value := math.Round(w.logUniform(1, 100))
	floats.AddConst(value, w.Values)
	for _, at := range []int{w.lately(), w.IntN(len(w.Values)), w.IntN(w.Now), w.IntN(w.Now)}[:1+w.IntN(4)] {
		floats.AddConst(math.Ceil(value*w.uniform(-0.2, 0.6)), w.Values[at:])
	}
}
