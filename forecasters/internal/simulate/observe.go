package simulate

import "math"

// addNoise adds the small changes that every stock has, unless it is exact, and may round it to whole blocks.
func (w *world) addNoise() {
	sigma, next := w.maybe(0.8, w.logUniform(2e-5, 1e-2)),
		w.wander(pick(w.dice, []option[float64]{{3, 0.01}, {2, w.logUniform(1, 40)}}))
	block := w.maybe(0.12, w.logUniform(1e-4, 3e-2))
	for i := range w.Values {
		if w.Values[i] += sigma * next(); block > 0 {
			w.Values[i] = block * math.Round(w.Values[i]/block)
		}
	}
}

// loseSamples adds the faults of monitoring: wild samples, failed scrapes, and times without any.
func (w *world) loseSamples() {
	for range pick(w.dice, []option[int]{{92, 0}, {6, 1}, {2, 4}}) {
		at := pick(w.dice, []option[int]{{1, w.IntN(w.Now)}, {1, w.lately()}})
		w.Values[at] *= w.maybe(0.6, w.logUniform(0.1, 300))
	}
	if share := w.maybe(0.08, w.logUniform(0.005, 0.4)); share > 0 {
		for i := range w.Values {
			if w.chance(share) {
				w.Values[i] = math.NaN()
			}
		}
	}
	for range pick(w.dice, []option[int]{{90, 0}, {7, 1}, {3, 4}}) {
		start := pick(w.dice, []option[int]{{2, w.IntN(w.Now)}, {1, w.lately()}})
		for i := range min(int(w.logUniform(2, float64(w.Now)/2.5+2)), w.Now-start) {
			w.Values[start+i] = math.NaN()
		}
	}
}
