package auto

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/vector"
)

const (
	// Each copy of the series is searched over its newest searchLength values, up to a lag of searchLags.
	searchLength = 640
	searchLags   = 160
	// coarsening is how many values of one copy make a value of the next.
	coarsening = 4
)

// findPeriod looks for a cycle that is not a whole number of days, and returns its length in steps, or 0. A cycle shows
// as a lag at which the series differs from itself far less than at shorter lags. This is the YIN pitch detector, with
// absolute differences so that spikes do not decide. Long cycles are sought in ever coarser copies of the series.
func findPeriod(space *scratch.Space, series []float64, c calendar) int {
	defer space.Rewind(space.Mark())
	x := withoutLine(space, series)
	ones := scratch.Make[float32](space, len(x))
	for i := range ones {
		ones[i] = 1
	}
	period, best := 0, 0.0
	for coarse, width := x, 1; ; coarse, width = coarsen(space, coarse), width*coarsening {
		window := coarse[max(0, len(coarse)-searchLength):]
		longest := len(window) * 9 / 20
		if len(window) < len(coarse) {
			longest = searchLags
		}
		lag, depth := deepestDip(space, window, ones, longest, func(lag int) bool {
			return c.explains(lag*width, width) || width > 1 && lag < searchLags/coarsening/2
		})
		if depth > best {
			period, best = refineLag(x, ones, lag*width, width), depth
		}
		if len(window) == len(coarse) {
			return period
		}
	}
}

// explains reports whether period is a whole number of days, give or take slack.
func (c calendar) explains(period, slack int) bool {
	if c.day <= 1 {
		return c.week > 0 && period%c.week == 0
	}
	days := (period + c.day/2) / c.day
	off := period - days*c.day
	return days > 0 && max(off, -off) <= max(slack-1, c.day/50)
}

// deepestDip returns the best lag, and by how much its dip is deeper than chance would make it.
func deepestDip(
	space *scratch.Space, x, ones []float32, longest int, skip func(lag int) bool,
) (best int, depth float64) {
	differences, sums := space.Zeros(longest+2), space.Zeros(longest+2)
	for lag := 1; lag <= longest+1; lag++ {
		differences[lag] = selfDistance(x, ones, lag)
		sums[lag] = sums[lag-1] + differences[lag]
	}
	for lag := 2; lag <= longest; lag++ {
		if differences[lag] > min(differences[lag-1], differences[lag+1]) || sums[lag] < 1e-12 || skip(lag) {
			continue
		}
		usual := sums[lag-1] / float64(lag-1)
		// The fewer cycles there are, the deeper a dip can be by chance.
		chance := (math.Sqrt(float64(lag)) + 1) / math.Sqrt(float64(len(x)))
		if dip := (1-chance)*usual/(differences[lag]+usual/100) - 1; dip > depth {
			best, depth = lag, dip
		}
	}
	return best, depth
}

// refineLag finds the best lag within slack of a rough one.
func refineLag(x, ones []float32, rough, slack int) int {
	best, least := rough, selfDistance(x, ones, rough)
	for stride := slack / 2; stride >= 1; stride /= 2 {
		for _, lag := range [...]int{best - stride, best + stride} {
			if distance := selfDistance(x, ones, lag); distance < least {
				best, least = lag, distance
			}
		}
	}
	return best
}

// selfDistance is the mean absolute change over lag steps. ones are the equal weights of the values.
func selfDistance(x, ones []float32, lag int) float64 {
	return vector.Distance(x[lag:], x, ones) / float64(len(x)-lag)
}

// coarsen averages blocks of x. The last block ends with x.
func coarsen(space *scratch.Space, x []float32) []float32 {
	coarse := scratch.MakeZeroed[float32](space, len(x)/coarsening)
	for i, v := range x[len(x)%coarsening:] {
		coarse[i/coarsening] += v / coarsening
	}
	return coarse
}

// withoutLine is x less its least-squares line.
func withoutLine(space *scratch.Space, x []float64) []float32 {
	n := float64(len(x))
	mean, middle, moment := floats.Sum(x)/n, (n-1)/2, 0.0
	for i, v := range x {
		moment += (float64(i) - middle) * (v - mean)
	}
	slope, residuals := moment*12/(n*(n*n-1)), scratch.Make[float32](space, len(x))
	for i, v := range x {
		residuals[i] = float32(v - (mean + slope*(float64(i)-middle)))
	}
	return residuals
}
