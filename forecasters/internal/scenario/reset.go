package scenario

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/stats"
)

const (
	// minResetInSteps is the least size of a reset, as a multiple of the typical step of the climb.
	minResetInSteps = 4.0
	// longestReset is how long a reset may take. One step is always allowed.
	longestReset = 45 * time.Minute
	// maxTeeth is how many of the newest teeth are studied. A tooth is a climb and the reset that ends it.
	maxTeeth = 24

	// A climb is steady if its height is large beside its distance from a straight line, and beside what it fell back
	// on the way. These are the ratios.
	halfStraightness, halfMonotony = 4.0, 8.0
	// halfSteadyTeeth is the mean steadiness of the teeth from which their drops count as resets.
	halfSteadyTeeth = 0.55
)

// reset is a sudden drop against the way in which a series otherwise moves: a clean-up, a rotation or a restart.
type reset struct {
	// from and to index the samples before and after it, whose values are peak and trough.
	from, to     int
	peak, trough float64
	// steadiness, from 0 to 1, is that of the climb that it ended.
	steadiness float64
}

// findResets sets the history's resets, and the direction of the climb between them.
// Spikes and noise go both ways alike, and so hold none.
func (h *history) findResets() {
	x := h.Values
	var travel, squares, net, signedSquares float64
	previous := x[0]
	for _, v := range x {
		if d := v - previous; !math.IsNaN(d) {
			size := math.Abs(d)
			travel, squares, net, signedSquares, previous = travel+size, squares+d*d, net+d, signedSquares+d*size, v
		}
	}
	h.climb = -math.Copysign(1, signedSquares)
	// This is the mean step of the climb, weighted by size, so that pauses do not make lumps look sudden.
	step := (squares + h.climb*signedSquares) / (travel + h.climb*net + negligible)
	h.resets = slices.DeleteFunc(h.dropsOver(minResetInSteps*step+negligible), h.isGradual)

	h.resets = withoutMinor(h.resets)

	dropped := 0.0
	for i := range h.resets {
		r, start := &h.resets[i], 0
		if dropped += h.climb * (r.peak - r.trough); i > 0 {
			start = h.resets[i-1].to
		}
		if i >= len(h.resets)-maxTeeth {
			r.steadiness = h.steadiness(start, r.from)
		}
	}
	// Drops are resets only if they undo a steady climb. Without a climb they are the series' own trend, and if they
	// undo little of it they are noise.
	if climbed := h.climb*net + dropped; climbed < dropped/4 || dropped < climbed/10 || h.steadyBetweenResets(len(x)) < 0.1 {
		h.resets = nil
	}
}

// dropsOver returns the runs of steps that go against the climb by more than least.
func (h *history) dropsOver(least float64) (drops []reset) {
	x, from, climb := h.Values, 0, h.climb
	for i, v := range x {
		if math.IsNaN(v) {
			continue
		}
		if climb*(x[from]-v) > least {
			if last := len(drops) - 1; last >= 0 && drops[last].to == from {
				drops[last].to, drops[last].trough = i, v
			} else {
				drops = append(drops, reset{from: from, to: i, peak: x[from], trough: v})
			}
		}
		from = i
	}
	return drops
}

// withoutMinor leaves out the drops that are far smaller than the size-weighted median. Otherwise a deleted temporary
// file would pass for the log rotation that is overdue.
func withoutMinor(drops []reset) []reset {
	sizes := make([]float64, len(drops))
	for i, r := range drops {
		sizes[i] = math.Abs(r.peak - r.trough)
	}
	slices.Sort(sizes)
	left, typical := floats.Sum(sizes)/2, 0.0
	for _, size := range slices.Backward(sizes) {
		if left > 0 {
			left, typical = left-size, size
		}
	}
	return slices.DeleteFunc(drops, func(r reset) bool { return math.Abs(r.peak-r.trough) < typical/3 })
}

// isGradual reports whether a drop takes long, or eases in and out, as the morning rise of traffic does.
func (h *history) isGradual(r reset) bool {
	x := h.Values
	beside := x[max(r.from-1, 0)] - r.peak + r.trough - x[min(r.to+1, len(x)-1)]
	return float64(stats.Count(x[r.from+1:r.to+1])) > max(h.stepsIn(longestReset), 1) || beside/(r.peak-r.trough) > 1/minResetInSteps
}

// steadiness, from 0 to 1, is how much the samples from one index to another are like a steady climb.
func (h *history) steadiness(from, to int) float64 {
	const picks, halfLength = 16, 3
	length := to - from
	at := func(i int) float64 { return h.climb * h.Latest(from+i) }
	rise, squares, back, previous := at(length)-at(0), 0.0, 0.0, at(0)
	for j := 1; j <= picks; j++ {
		i := j * length / picks
		off := at(i) - at(0) - rise*float64(i)/float64(length)
		squares, back, previous = squares+off*off, back+max(previous-at(i), 0), at(i)
	}
	return hill(rise, halfStraightness*math.Sqrt(squares/picks), 6) * hill(rise, halfMonotony*back, 4) * hill(float64(length), halfLength, 4)
}

// steadyBetweenResets, from 0 to 1, is how steady the climbs between the resets of the newest steps were. A flow that
// rises suddenly and falls slowly scores low: undoing its rises would turn its falls into a false trend.
func (h *history) steadyBetweenResets(steps int) float64 {
	sum, count := 0.0, 0.0
	for i := len(h.resets) - 1; i >= 0 && h.resets[i].to >= len(h.Values)-steps && count < maxTeeth; i-- {
		sum, count = sum+h.resets[i].steadiness, count+1
	}
	if count == 0 {
		return 1
	}
	return hill(sum/count, halfSteadyTeeth, 6) / hill(1, halfSteadyTeeth, 6)
}

// undoResets changes x, a copy of the values, to what they would have been without any reset.
func (h *history) undoResets(x []float64) []float64 {
	dropped, start := 0.0, 0
	for i, r := range h.resets {
		// The climb went on while the reset took place.
		slope := (r.peak - h.Values[start]) / float64(max(r.from-start, 1))
		dropped, start = dropped+r.peak-r.trough+slope*float64(r.to-r.from), r.to
		end := len(x)
		if i+1 < len(h.resets) {
			end = h.resets[i+1].from + 1
		}
		for j := r.from + 1; j < r.to; j++ {
			x[j] = math.NaN()
		}
		for j := r.to; j < end; j++ {
			x[j] += dropped
		}
	}
	return x
}
