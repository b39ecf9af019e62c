package calibrate

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
)

// The features that tell how large an error will be. Each is the logarithm of a size.
const (
	// A move is a change from the step before, and a swing one from the day before.
	// Each has a fast and a slow running average.
	fastMoves = iota
	slowMoves
	fastSwings
	slowSwings
	// usualSwing is that of the target's time of day.
	usualSwing
	// size is the absolute value of the forecast, and leap is its distance from the newest sample.
	size
	leap
	// ownSpread is the width of the method's own distribution.
	ownSpread
	featureCount
)

type features [featureCount]float64

const (
	// These are the memories of the running averages, in steps.
	fastMemory, slowMoveMemory, slowSwingMemory = 8, 72, 144
	// dayRate is the weight of the newest day in what is usual for a time of day.
	dayRate = 0.15
	// blursPerDay makes what is usual reach a quarter of an hour to each side.
	blursPerDay = 96
	// maxSlots is the most times of day that are kept.
	maxSlots = 288
)

// daySteps is the length of the cycle by which errors vary, or 0 if s does not hold two of them.
func daySteps(s method.Series) int {
	day := int((24*time.Hour + s.Step/2) / s.Step)
	if day <= 1 {
		day = s.Steps(7 * 24 * time.Hour)
	}
	if len(s.Values) < 2*day {
		return 0
	}
	return day
}

// volatility holds, for each step of a stretch of a series, how much it was changing. All are
// averages of square roots, which one spike cannot rule.
type volatility struct {
	moves, swings []float64
	// averages go by feature.
	averages [slowSwings + 1][]float64
}

func measureVolatility(space *scratch.Space, x []float64, from, day int) volatility {
	v := volatility{moves: rootChanges(space, x, from, 1), swings: rootChanges(space, x, from, day)}
	v.averages[fastMoves], v.averages[slowMoves] = runningMean(space, v.moves, fastMemory),
		runningMean(space, v.moves, slowMoveMemory)
	v.averages[fastSwings], v.averages[slowSwings] = runningMean(space, v.swings, fastMemory),
		runningMean(space, v.swings, slowSwingMemory)
	return v
}

// rootChanges is the root of each value's distance from the one lag steps before, from index from on.
// A gap repeats the change before it.
func rootChanges(space *scratch.Space, x []float64, from, lag int) []float64 {
	changes, last := space.Zeros(len(x)-from), 0.0
	for i := max(from, lag); i < len(x); i++ {
		if change := math.Abs(x[i] - x[i-lag]); !math.IsNaN(change) {
			last = math.Sqrt(change)
		}
		changes[i-from] = last
	}
	return changes
}

// runningMean is an exponential average with a memory of that many steps.
func runningMean(space *scratch.Space, x []float64, memory int) []float64 {
	means, mean, rate := space.Floats(len(x)), 0.0, 1.0
	for i, v := range x {
		if i < memory {
			rate = 1 / float64(i+1)
		}
		mean = (1-rate)*mean + rate*v
		means[i] = mean
	}
	return means
}

// usualByTimeOfDay averages swings, which begin after the first day, around each time of day on earlier days. It
// reaches a day past them.
func usualByTimeOfDay(space *scratch.Space, swings []float64, day int) []float64 {
	sums, n := stats.RunningSumsOf(space, swings), len(swings)
	usual, blur := space.Floats(n+day), day/blursPerDay
	for i, flat := 0, sums.Mean(2*day, day); i < 2*day; i++ {
		usual[i] = flat
	}
	for start := day; start < n; start += day {
		rate := max(dayRate, 1/float64(start/day+1))
		for i := start; i < min(start+day, n); i++ {
			from, to := max(i-blur, day), min(i+blur+1, n)
			usual[i+day] = usual[i] + rate*(0.25*swings[i]+0.75*sums.Mean(to, to-from)-usual[i])
		}
	}
	return usual
}

// logOfRoot turns an average of roots into a feature.
func (t *Table) logOfRoot(root float64) float64 { return stats.RoughLog(root*root + t.floor) }

// readOrigin sets the features that depend on the volatility at index i.
func (t *Table) readOrigin(x *features, v *volatility, i int) {
	for feature, average := range &v.averages {
		x[feature] = t.logOfRoot(average[i])
	}
}

// readForecast sets the features that depend on the forecast itself.
func (t *Table) readForecast(x *features, median, latest, spread float64) {
	const smallSize = 0.05 // Series are scaled to a mean size of 1.
	x[size] = stats.RoughLog(math.Abs(median) + smallSize)
	x[leap] = stats.RoughLog(math.Abs(median-latest) + 10*t.floor)
	if t.hasSpread {
		x[ownSpread] = t.logOfRoot(0)
		if spread > 0 && spread < math.MaxFloat64 {
			x[ownSpread] = stats.RoughLog(spread + t.floor)
		}
	}
}
