package simulate

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
)

// episodes adds writers that start at some time. scale is the capacity that they fill.
func (w *world) episodes(scale float64) {
	// What went wrong before is likelier to go wrong again, and in the same way.
	size, pace := scale*w.logUniform(0.1, 1.5), w.runawayPace()
	earlier := pick(w.dice, []option[int]{{58, 0}, {22, 1}, {12, 2}, {8, 3}})
	for range earlier {
		start := w.IntN(w.Now)
		if w.chance(0.5) {
			w.mendedRunaway(start, size*w.logNormal(0.3), pace*w.logNormal(0.3))
		} else {
			w.finite(start, scale)
		}
	}
	pick(w.dice, []option[func()]{
		{40, func() {}},
		{27, func() { w.runaway(max(w.Now-2-int(1.3*pace*math.Pow(w.Float64(), 1.7)), 0), len(w.Values), size, pace) }},
		{11, func() { w.mendedRunaway(w.lately(), size, pace) }},
		{14, func() { w.finite(w.lately(), scale) }},
		{14, func() { w.fileCopy(max(w.Now-int(w.logUniform(1, 2+w.tempo(16))), 0), scale) }},
	})()
	if w.chance(min((0.4+float64(earlier))*float64(w.Horizon+Slack)/float64(w.Now), 0.07+0.06*float64(earlier))) {
		w.finite(w.Now+w.IntN(w.Horizon+Slack), scale)
	} else if w.chance(0.012) {
		w.runaway(w.Now+w.IntN(w.Horizon+Slack), len(w.Values), size, pace)
	}
	if w.Now < 1000 && w.chance(0.3) || w.Now < 150 && w.chance(0.3) || w.chance(0.04) {
		w.warmUp(0, scale*w.logUniform(0.1, 1.5))
	}
	for range pick(w.dice, []option[int]{{72, 0}, {20, 1}, {8, 2}}) {
		w.makeRoom(scale)
	}
}

// makeRoom is someone who adds a disk, or moves data elsewhere.
func (w *world) makeRoom(scale float64) {
	at := pick(w.dice, []option[int]{{2, w.IntN(w.Now)}, {1, w.lately()}})
	w.accumulate(at, []float64{-scale * w.logUniform(0.01, 1)}, len(w.Values))
}

func (w *world) runawayPace() float64 { return max(w.tempo(w.logUniform(14, 2000)), 2) }

// mendedRunaway was stopped by someone at index end, who may have removed what it wrote.
func (w *world) mendedRunaway(end int, size, pace float64) {
	written := w.runaway(max(end-1-int(pace*w.uniform(0.2, 1.1)), 0), end, size, pace)
	if w.chance(0.6) {
		w.accumulate(min(end+int(w.maybe(0.5, w.logUniform(1, 60))), w.Now-1), []float64{-written}, len(w.Values))
	}
}

// runaway writes size in every pace steps, from index start to end. It returns the total.
func (w *world) runaway(start, end int, size, pace float64) float64 {
	writes := make([]float64, end-start)
	speedUp, followsUsers := w.maybe(0.12, w.uniform(0.5, 3)/pace), w.chance(0.22)
	for k := range writes {
		writes[k] = size / pace
		if speedUp > 0 {
			writes[k] *= math.Exp(min(speedUp*(float64(k)-pace/2), 5))
		}
		if followsUsers {
			writes[k] *= w.activity[start+k]
		}
	}
	if w.chance(0.12) {
		w.addDrift(writes, w.logUniform(0.05, 0.4))
	}
	w.deliver(writes, min(pace/6, w.tempo(20)))
	w.accumulate(start, writes, len(w.Values))
	return floats.Sum(writes)
}

// finite is an episode that ends by itself.
func (w *world) finite(start int, scale float64) {
	pick(w.dice, []option[func()]{
		{55, func() { w.fileCopy(start, scale) }},
		{15, func() { w.warmUp(start, scale*w.logUniform(0.03, 0.8)) }},
		{30, func() { w.backlog(start, scale*w.logUniform(0.05, 1)) }},
	})()
}

// fileCopy mostly takes minutes, and a batch job that trickles out less takes longer. What it wrote may be removed
// again.
func (w *world) fileCopy(start int, scale float64) {
	size, minutes := scale*min(0.15*w.logNormal(1.1), 0.8), w.logUniform(2, 35)
	pick(w.dice, []option[func()]{
		{60, func() {}},
		{37, func() { size, minutes = size/5, w.uniform(10, 55) }},
		{3, func() { minutes = w.logUniform(40, 600) }},
	})()
	length := max(int(minutes*float64(time.Minute)/float64(max(w.Step, 30*time.Second))+w.Float64()), 1)
	writes, removed := make([]float64, length), len(w.Values)
	for k := range writes {
		writes[k] = size / float64(length)
	}
	if w.chance(0.4) {
		removed = start + length + int(w.logUniform(1, 100))
	}
	w.accumulate(start, writes, removed)
}

// warmUp fills a cache ever more slowly.
func (w *world) warmUp(start int, size float64) {
	pace := max(w.tempo(w.logUniform(2, 80)), 0.7)
	writes := make([]float64, int(10*pace))
	for k := range writes {
		writes[k] = size / pace * math.Exp(-float64(k)/pace)
	}
	if w.chance(0.3) {
		w.deliver(writes, pace/3)
	}
	w.accumulate(start, writes, len(w.Values))
}

// backlog builds up while its consumer is down, which was mended in the past, and then drains.
func (w *world) backlog(drainsFrom int, size float64) {
	if drainsFrom >= w.Now {
		return
	}
	rising := min(int(w.tempo(w.logUniform(8, 200)))+1, drainsFrom)
	draining := int(float64(rising)*w.logUniform(0.3, 4)) + 1
	writes := make([]float64, rising+draining)
	for k := range writes {
		if writes[k] = -size / float64(draining); k < rising {
			writes[k] = size / float64(rising)
		}
	}
	w.accumulate(drainsFrom-rising, writes, drainsFrom+draining)
}

// sessions are people at work on a shared volume. They may come in clusters, and each adds or deletes some data.
// A volume may lie idle for longer than its history.
func (w *world) sessions() {
	gap, size, adds := float64(w.Now)*w.logUniform(0.008, 1.5), w.logUniform(0.003, 0.2), min(w.uniform(0.55, 1.15), 1)
	sigma, longest, clusters := w.uniform(1, 2.5), 18.0, 1.0
	if w.chance(0.3) {
		// A pipeline's batches are much alike.
		gap, sigma, longest, clusters, adds = gap/3, w.uniform(0.05, 0.8), w.logUniform(1, 3), 0, 1
	}
	for start := w.wait(gap); start < len(w.Values); {
		writes, rate := make([]float64, int(w.logUniform(1, longest)*w.Float64())+1),
			size*math.Exp(sigma*w.NormFloat64()-1)
		if !w.chance(adds) {
			writes, rate = writes[:1], -rate
		}
		for k := range writes {
			writes[k] = rate / float64(len(writes)) * w.logNormal(sigma/3)
		}
		w.accumulate(start, writes, len(w.Values))
		start += w.wait(pick(w.dice, []option[float64]{{1, gap}, {clusters, gap / 8}}))
	}
}

// accumulate adds up writes from index start on, until they are all removed at that index.
func (w *world) accumulate(start int, writes []float64, removed int) {
	total := 0.0
	for i := start; i < min(removed, len(w.Values)); i++ {
		if i-start < len(writes) {
			total += writes[i-start]
		}
		w.Values[i] += total
	}
}
