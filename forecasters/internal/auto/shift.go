package auto

import (
	"math"

	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/vector"
)

const (
	// shiftMargin is how many times larger than any other move a shift must be.
	shiftMargin = 1.7
	// shiftBlocks is how many blocks of 20 minutes it must have held for.
	shiftBlocks = 3
)

// removeShift lifts or lowers the past of x to the present level, if that was reached by
// a jump far larger than any other, and has held since: a clean-up, or a release. Experts with a
// long memory would otherwise forecast a way back, which this series has never taken. It returns the
// indices between which the jump lies, which are equal if there is none.
func removeShift(space *scratch.Space, x []float64, sums runningSums, c calendar) (from, to int) {
	defer space.Rewind(space.Mark())
	n, width := len(x), max(c.hour/3, 1)
	blocks := n / width
	if blocks < 8*shiftBlocks {
		return 0, 0
	}
	// levels runs backward in time. Its medians drop short spikes.
	means, levels := space.Floats(blocks), space.Floats(blocks-2)
	for i := range means {
		means[i] = sums.mean(n-i*width, width)
	}
	vector.Median3(levels, means, means[1:], means[2:])
	at, jump, ok := soleJump(levels)
	before, after := n-(at+4)*width, n-(at+1)*width
	if !ok || at+1 < shiftBlocks {
		return 0, 0
	}

	// Whole days apart, a daily cycle does not show.
	held := means[0] - levels[at+2]
	if stretch := min(n-after, c.day/4); stretch > 0 && before >= c.day+width && c.day >= 12 {
		jump = sums.mean(after+stretch, stretch) - sums.mean(after+stretch-c.day, stretch)
		held = sums.mean(n, width) - sums.mean(n-(n-before+c.day-1)/c.day*c.day, width)
	}
	if !(math.Abs(held/jump-1) < 0.5) {
		return 0, 0
	}
	middle := (levels[at] + levels[at+2]) / 2
	for i := range after {
		if i < before || (x[i]-middle)*jump < 0 {
			x[i] += jump
		}
	}
	return before, after
}

// soleJump finds the move from levels[at+2] to levels[at] that dwarfs all others.
func soleJump(levels []float64) (at int, jump float64, ok bool) {
	for i := range len(levels) - 2 {
		if move := levels[i] - levels[i+2]; math.Abs(move) > math.Abs(jump) {
			at, jump = i, move
		}
	}
	for i := range len(levels) - 2 {
		if (i < at-2 || i > at+2) && math.Abs(levels[i]-levels[i+2])*shiftMargin > math.Abs(jump) {
			return 0, 0, false
		}
	}
	return at, jump, math.Abs(jump) > negligible
}
