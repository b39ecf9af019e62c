package simulate

import "math"

// writer returns what is written at each step, at a mean rate. If it comes in lumps, they are at most maxGap steps
// apart.
func (w *world) writer(rate, maxGap float64) []float64 {
	activity := w.activity
	if w.chance(0.15) {
		activity = w.newActivity()
	}
	writes := make([]float64, len(w.Values))
	compounding := w.maybe(0.25, w.uniform(-1, 3)/float64(max(w.Now, w.Horizon)))
	change, factor := len(writes), 1.0
	if w.chance(0.13) {
		change, factor = max(w.lately()-int(maxGap/4), 0),
			pick(w.dice, []option[float64]{{1, 0}, {2, w.uniform(0.1, 0.8)}, {4, w.logUniform(1.3, 15)}})
	} else if w.chance(0.2) {
		change, factor = w.IntN(2*len(writes)), w.logNormal(0.6)
	}
	rate *= math.Exp(-compounding * float64(w.Now))
	// No rate holds for months. It wanders, and about once a year something changes it.
	year := float64(365*day) / float64(w.Step)
	upheaval := w.wait(year)
	drift, months := w.uniform(0, 0.7), w.wander(float64(150*day)/float64(w.Step))
	if w.calm {
		drift, change = 0, max(change, int(w.maybe(0.5, float64(len(writes)))))
	}
	for i, gain := 0, math.Exp(compounding); i < len(writes); i++ {
		if rate *= gain; i == change {
			rate *= factor
		}
		if i == upheaval {
			rate, upheaval = rate*math.Exp(0.7*w.NormFloat64()), i+w.wait(year)
		}
		writes[i] = rate * activity[i] * math.Exp(drift*months())
	}
	w.deliver(writes, maxGap)
	return writes
}

// deliver may turn a smooth rate into uneven writes of the same mean.
func (w *world) deliver(writes []float64, maxGap float64) {
	gap := w.logUniform(1.3, max(maxGap, 2))
	pick(w.dice, []option[func()]{
		{54, func() {}},
		{10, func() { // Every step differs.
			sigma := w.logUniform(0.05, 0.8)
			for i := range writes {
				writes[i] *= w.logNormal(sigma)
			}
		}},
		{16, func() { // Lumps come at random.
			sigma := w.maybe(0.8, w.uniform(0, 1.1))
			for i := range writes {
				if w.chance(1 / gap) {
					writes[i] *= gap * w.logNormal(sigma)
				} else {
					writes[i] = 0
				}
			}
		}},
		{20, func() { // A buffer is flushed, on a schedule or at random.
			if period := float64(w.period()); period < 3*maxGap {
				gap = period
			}
			jitter, random := w.maybe(0.4, w.uniform(0, 0.3)), w.chance(0.3)
			next, held := w.uniform(0, gap), 0.0
			for i := range writes {
				held, writes[i] = held+writes[i], 0
				if float64(i) < next {
					continue
				}
				writes[i], held, next = held, 0, next+gap*(1+jitter*w.uniform(-1, 1))
				if random {
					next = float64(i + w.wait(min(gap, maxGap/2)))
				}
			}
		}},
	})()
}
