package simulate

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
)

// stock composes something that is used up. Sizes are shares of a typical capacity.
func (w *world) stock() {
	w.Unsampled = make([]float64, len(w.Values))
	for range pick(w.dice, []option[int]{{28, 0}, {56, 1}, {16, 2}}) {
		w.storeWith(pick(w.dice, cleaners), w.chance(0.08))
	}
	for range pick(w.dice, []option[int]{{54, 0}, {34, 1}, {12, 2}}) {
		w.transient(w.logUniform(0.004, 0.6))
	}
	if w.chance(0.1) || w.Step >= time.Hour && w.chance(0.25) || w.Step >= day && w.chance(0.25) {
		w.sessions()
	}
	w.episodes(1)
	if w.chance(0.06) {
		w.neverShrink()
	}
	w.addNoise()
	w.placeInCapacity()
}

// neverShrink keeps the most that was ever in use, as a database's files and a process's memory do. They may grow by
// whole segments.
func (w *world) neverShrink() {
	segment := w.maybe(0.6, (floats.Max(w.Values)-floats.Min(w.Values))*w.logUniform(0.005, 0.3))
	most := w.Values[0]
	if w.chance(0.4) {
		most = w.Values[w.IntN(w.Now)]
	}
	for i, v := range w.Values {
		if most = max(most, v); segment > 0 {
			most = segment * math.Ceil(most/segment-1e-9)
		}
		w.Values[i] = most
	}
	clear(w.Unsampled)
}

// placeInCapacity turns what was written into used or free space. The capacity holds all that has happened so far, and
// some stocks are nearly full.
func (w *world) placeInCapacity() {
	low, high := floats.Min(w.Values[:w.Now]), floats.Max(w.Values[:w.Now])
	room := w.logUniform(0.02, 2)
	if w.chance(0.35) {
		room = (high - low) * w.logUniform(0.003, 1)
	}
	if w.chance(0.5) {
		floats.AddConst(w.maybe(0.85, w.logUniform(0.02, 10))-low, w.Values)
	} else {
		// It is watched as free space.
		floats.AddConst(-high-room, w.Values)
		floats.Scale(-1, w.Values)
		floats.Scale(-1, w.Unsampled)
	}
}

// storeWith adds one writer, and a cleaner after it. A new one came with a release, and has been cleaned a few times
// since.
func (w *world) storeWith(cleaner cleaner, isNew bool) {
	size := w.logUniform(0.03, 1)
	span, clean := cleaner(w, size)
	writes := w.writer(size/span, min(span/3, w.tempo(100)))
	// A store may hold on to a share of what is written, which no cleaner frees.
	leak, held := w.maybe(0.25, w.logUniform(0.01, 0.5)), 0.0
	if isNew {
		clear(writes[:max(w.Now-int(span*w.logUniform(1, 20)), 0)])
	} else if w.chance(0.75) {
		// Most stores are older than their history.
		for i := -int(w.uniform(0, 3*min(span, 1000))); i < 0; i++ {
			held = clean(i, held+size/span, size/span)
		}
	}
	first, freed := held, make([]float64, len(writes))
	for i, written := range writes {
		before := held + (1-leak)*written
		held = clean(i, before, (1-leak)*written)
		freed[i] = before - held
	}
	clear(freed[w.failure(freed, span):])

	held = first
	for i, written := range writes {
		held += written - freed[i]
		w.Values[i] += held
		// A process that is killed at its limit got there after the last sample, and asked for yet more.
		if freed[i] > 6*written {
			w.Unsampled[i] += 1.03*freed[i] + written
		}
	}
}

// failure is the index from which a cleaner no longer works. Few fail on any one day, but a forecast must know one that
// has, so many have already missed a run. That seldom happens to one that runs all the time, as a heap's collector
// does.
func (w *world) failure(freed []float64, span float64) int {
	period := time.Duration(span * float64(w.Step))
	runs := 0
	for i := 1; i < w.Now; i++ {
		if freed[i] > 0 {
			runs++
		}
	}
	// What was done only once or twice, days apart, was more often done by a person than by a schedule.
	if runs <= 2 && period >= day && period != week && w.chance(0.7) {
		return w.Now
	}
	if w.chance(0.012) {
		return w.Now + w.IntN(len(freed)-w.Now)
	}
	if w.chance(0.1) || period > 4*time.Hour && w.chance(0.16) {
		for i := w.Now - int(w.logUniform(2, min(float64(w.Now), 4*span+50))); i >= 0; i-- {
			if freed[i] > 0 {
				return i
			}
		}
	}
	return len(freed)
}
