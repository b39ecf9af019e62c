package scenario

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
	"forecast_exporter/forecasters/internal/vector"
)

// negligible is a difference in a scaled series that rounding could have made.
const negligible = 1e-10

const day = 24 * time.Hour

// history is a series from its first sample to its last, prepared for finding moves and jumps.
type history struct {
	method.Series
	space *scratch.Space
	// missed counts the gaps between the last sample and the origin, and steps is the length of the forecast.
	missed, steps int
	resets        []reset
	// climb is 1 if resets take the series down, and -1 if they take it up.
	climb float64
	// season is the daily pattern, or the weekly one of a daily series. Element 0 is for the step after the last sample.
	season []float64
	// deseasonalised is the series with its gaps filled and its season removed. withoutResets also has its resets
	// undone: it is what would have happened if nobody had stepped in.
	deseasonalised, withoutResets stats.RunningSums
	// squaredSteps sums the squares of the steps of withoutResets.
	squaredSteps stats.RunningSums
	// volatility is how far the series goes up and down in an hour, beyond its season and as a share of its level.
	// It is near zero for a stock, such as a disk, and several percent for a flow, such as traffic.
	volatility float64
	// noise is the standard deviation of a sample around its neighbours.
	noise float64
}

func newHistory(space *scratch.Space, whole method.Series, steps int) *history {
	s, first := whole.Trimmed()
	h := &history{Series: s, space: space, missed: len(whole.Values) - first - len(s.Values), steps: steps}
	h.findResets()
	withoutResets := h.undoResets(space.Copy(s.Values))
	h.season = seasonOf(space, withoutGaps(space, withoutResets), s.Step)
	h.withoutResets = stats.RunningSumsOf(space, h.withoutSeason(withoutResets))
	h.squaredSteps, h.deseasonalised = sumSquaredSteps(space, withoutResets), h.withoutResets
	if len(h.resets) > 0 {
		h.deseasonalised = stats.RunningSumsOf(space, h.withoutSeason(space.Copy(s.Values)))
	}
	h.volatility = volatilityOf(h.withoutResets, max(int(h.stepsIn(time.Hour)), 1))
	h.noise = noiseOf(withoutResets)
	return h
}

func sumSquaredSteps(space *scratch.Space, x []float64) stats.RunningSums {
	sums, sum, previous := space.Floats(len(x)), 0.0, x[0]
	for i, v := range x {
		sum, previous = sum+(v-previous)*(v-previous), v
		sums[i] = sum
	}
	return sums
}

// stepsIn is d in steps.
func (h *history) stepsIn(d time.Duration) float64 { return float64(d) / float64(h.Step) }

// withoutSeason takes the season out of x, and then fills its gaps.
func (h *history) withoutSeason(x []float64) []float64 {
	for end := len(x); end > 0 && h.season != nil; end -= len(h.season) {
		cycle := x[max(end-len(h.season), 0):end]
		floats.Sub(cycle, h.season[len(h.season)-len(cycle):])
	}
	return interpolated(x)
}

// seasonAt is the season's value that many steps after the last sample, or before it.
func (h *history) seasonAt(lead int) float64 {
	if h.season == nil {
		return 0
	}
	// Dividing 32 bits is several times faster on many processors.
	i := int(int32(lead-1) % int32(len(h.season)))
	if i < 0 {
		i += len(h.season)
	}
	return h.season[i]
}

// seasonOf is the median of up to nine cycles, each less its centred moving average. It is nil if x holds fewer than three.
func seasonOf(space *scratch.Space, x []float64, step time.Duration) []float64 {
	const maxCycles = 9
	period := int((day + step/2) / step)
	if period <= 1 {
		period = int(7 * day / step)
	}
	if period <= 1 || len(x) < 4*period {
		return nil
	}
	count := min(len(x)/period-1, maxCycles)
	x = x[len(x)-(count+1)*period:]
	// The first value with a centred average lies half a cycle in. The rows start there, so the result is rotated by
	// half a cycle.
	half, sums, swings := period/2, stats.RunningSumsOf(space, x), space.Floats(count*period)
	floats.SubTo(swings, sums[period:][:len(swings)], sums[:len(swings)])
	floats.AddScaledTo(swings, x[half:][:len(swings)], -1/float64(period), swings)
	row := func(i int) []float64 { return swings[i%count*period:][:period] }
	var medians [3][]float64
	for i := range medians {
		medians[i] = space.Floats(period)
		vector.Median3(medians[i], row(3*i), row(3*i+1), row(3*i+2))
	}
	vector.Median3(medians[0], medians[0], medians[1], medians[2])
	return append(append(space.Floats(period)[:0], medians[0][period-half:]...), medians[0][:period-half]...)
}

// withoutGaps is x if it has none, and otherwise an interpolated copy.
func withoutGaps(space *scratch.Space, x []float64) []float64 {
	if stats.FirstGap(x) == len(x) {
		return x
	}
	return interpolated(space.Copy(x))
}

// interpolated fills the gaps of x with straight lines. Its ends must be samples.
func interpolated(x []float64) []float64 {
	for i := stats.FirstGap(x); i < len(x); i++ {
		if !math.IsNaN(x[i]) {
			continue
		}
		end := i + 1
		for math.IsNaN(x[end]) {
			end++
		}
		for slope := (x[end] - x[i-1]) / float64(end-i+1); i < end; i++ {
			x[i] = x[i-1] + slope
		}
	}
	return x
}

// volatilityOf is the smaller of two upper quartiles: that of the rises between blocks, and that of the falls. Growth,
// however uneven, has only rises, and so scores 0.
func volatilityOf(sums stats.RunningSums, width int) float64 {
	const picks = 64
	n := len(sums) - 1
	width = min(width, max(n/24, 1))
	changes := make([]float64, 0, picks)
	for end := n; end >= 2*width; end -= max(n/picks+1, width) {
		changes = append(changes, sums.Mean(end, width)-sums.Mean(end-width, width))
	}
	return max(min(stats.Quantile(changes, 0.75), -stats.Quantile(changes, 0.25)), 0)
}

// noiseOf estimates the standard deviation of the noise from the median second difference of some recent values, in
// which any slope cancels.
func noiseOf(x []float64) float64 {
	// The median size of a second difference of unit normal noise is 0.674 * sqrt(6).
	const picks, toDeviation = 32, 1 / 1.65
	sizes, stride := make([]float64, 0, picks), min(1+len(x)/picks, 9)
	for i := len(x) - 1; i >= 2 && len(sizes) < picks; i -= stride {
		sizes = append(sizes, math.Abs(x[i]-2*x[i-1]+x[i-2]))
	}
	if len(sizes) == 0 {
		return 0
	}
	return toDeviation * stats.Median(sizes)
}

// resolutionOf is the smallest change between neighbours. It is 0 if there is none, or if it is lost in noise of that size.
func resolutionOf(x []float64, noise float64) float64 {
	least := math.Inf(1)
	for i := 1; i < len(x); i++ {
		if change := math.Abs(x[i] - x[i-1]); change > 0 && change < least {
			if least = change; least < noise/100 {
				return 0
			}
		}
	}
	if math.IsInf(least, 1) {
		return 0
	}
	return least
}
