package simulate

import (
	"math"
	"time"
)

// cleaning returns what a store holds at index i after cleaning, given what it held before, of which written is new.
// It is called for ascending i, which starts below zero for a store that is older than its history.
type cleaning func(i int, held, written float64) float64

// cleaner makes a cleaning for a store of about that size, and says in how many steps that much is written.
type cleaner func(w *world, size float64) (span float64, _ cleaning)

var cleaners = []option[cleaner]{
	{25, (*world).noCleaner},
	{19, (*world).rotation},
	{16, (*world).collector},
	{6, (*world).generations},
	{7, (*world).retention},
	{5, (*world).eviction},
	{4, (*world).queue},
	{5, (*world).restarts},
	{14, (*world).byHand},
}

func (w *world) noCleaner(float64) (float64, cleaning) {
	return float64(w.Now) * w.logUniform(0.2, 5), func(_ int, held, _ float64) float64 { return held }
}

// rotation runs on a schedule. It keeps a share of everything, as compression does, or the newest few files.
func (w *world) rotation(float64) (float64, cleaning) {
	period, keep, skips := w.period(), w.maybe(0.35, w.uniform(0, 0.8)), w.maybe(0.1, w.uniform(0, 0.2))
	files, late := make([]float64, pick(w.dice, []option[int]{{7, 1}, {3, 2 + w.IntN(7)}})),
		int(w.maybe(0.2, w.uniform(0, 0.1)*float64(period)))
	due, delay := w.IntN(period)-(3000/period+1)*period, 0
	return float64(period * len(files)), func(i int, held, written float64) float64 {
		files[0] += written
		if i < due+delay {
			return held
		}
		due, delay = due+((i-due)/period+1)*period, w.IntN(late+1)
		if w.chance(skips) {
			return held
		}
		oldest := files[len(files)-1]
		copy(files[1:], files)
		if files[0] = 0; len(files) > 1 {
			return held - oldest
		}
		return held * keep
	}
}

// collector steps in at a level, as a garbage collector or the kernel's OOM killer does.
func (w *world) collector(size float64) (float64, cleaning) {
	return w.collectionSpan(1.5), w.atLevel(size)
}

// collectionSpan is the number of steps between collections: so many or more, and mostly hours or a few days.
func (w *world) collectionSpan(least float64) float64 {
	longest := float64(max(w.Now/4, min(w.steps(2*day), w.Now), 2*int(least)+8))
	return max(w.logUniform(least, longest), w.maybe(0.5, w.logUniform(longest/8, longest)))
}

func (w *world) atLevel(size float64) cleaning {
	keep, unevenness, wobble := w.maybe(0.6, w.uniform(0, 0.6)), w.maybe(0.6, w.uniform(0, 0.4)),
		w.maybe(0.4, w.logUniform(0.01, 0.2))
	level := size
	return func(_ int, held, _ float64) float64 {
		if held <= level {
			return held
		}
		left := size * min(keep+unevenness*w.Float64(), 0.85)
		held = left + math.Mod(held-level, size-left)
		level = size * w.logNormal(wobble)
		return held
	}
}

// generations nests two collectors: what survives small collections waits for a large one.
func (w *world) generations(size float64) (float64, cleaning) {
	nursery, survivors := size*w.uniform(0.1, 0.8), w.logUniform(0.02, 0.3)
	major, young := w.atLevel(size), 0.0
	return w.collectionSpan(20) * survivors, func(i int, held, written float64) float64 {
		young += written
		old := held - young
		if collections := math.Floor(young / nursery); collections > 0 {
			young -= collections * nursery
			old = major(i, old+survivors*collections*nursery, 0)
		}
		return old + young
	}
}

// retention deletes what has reached an age, all at once or bit by bit.
func (w *world) retention(float64) (float64, cleaning) {
	age := w.period()
	if w.chance(0.4) {
		return float64(age), func(_ int, held, _ float64) float64 { return held * (1 - 1/float64(age)) }
	}
	kept, at := make([]float64, age), 0
	return float64(age), func(_ int, held, written float64) float64 {
		at = (at + 1) % age
		held, kept[at] = held-kept[at], written
		return held
	}
}

// eviction holds a cache at its cap.
func (w *world) eviction(size float64) (float64, cleaning) {
	slack := w.maybe(0.5, w.logUniform(0.002, 0.05))
	return float64(w.Now) * w.logUniform(0.03, 2), func(_ int, held, _ float64) float64 {
		if held > size {
			return size * (1 - slack*w.Float64())
		}
		return held
	}
}

// queue is drained at a fixed rate, which busy hours may outrun.
func (w *world) queue(size float64) (float64, cleaning) {
	span := float64(w.period())
	drain := size / span * w.logUniform(0.9, 2)
	return span, func(_ int, held, _ float64) float64 { return max(held-drain, 0) }
}

// restarts come with deployments, which nobody promises.
func (w *world) restarts(float64) (float64, cleaning) {
	span := max(float64(w.Now)*w.logUniform(0.12, 0.7), float64(w.steps(36*time.Hour)))
	return span, func(i int, held, _ float64) float64 {
		if i < w.Now && w.chance(1/span) {
			return 0
		}
		return held
	}
}

// byHand is someone who clears up a few times, when paged or when they think of it.
func (w *world) byHand(size float64) (float64, cleaning) {
	interval := max(float64(w.Now)*w.logUniform(0.3, 0.7), float64(w.steps(day))*w.uniform(1.5, 4))
	wobble, left, unevenness := w.logUniform(0.01, 0.3), w.uniform(0, 0.5), w.uniform(0, 0.4)
	level, span := size*w.logNormal(wobble), interval/(1-left-unevenness/2)
	return span, func(i int, held, _ float64) float64 {
		if i >= w.Now || held < level {
			return held
		}
		level = size * w.logNormal(wobble)
		return held * (left + unevenness*w.Float64())
	}
}
