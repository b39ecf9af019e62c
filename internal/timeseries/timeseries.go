// Package timeseries holds what all layers agree on about values on a regular grid,
// among which NaN and the infinities are gaps.
package timeseries

import (
	"math"
	"slices"
	"time"
)

const (
	// MinSamples is the least history from which any model forecasts.
	MinSamples = 12
	// MaxSteps is the furthest that a forecast may look.
	MaxSteps = 100_000
	// GraceSteps is how many steps in a row a series must miss for its forecast to be withdrawn.
	GraceSteps = 3
)

// TailLen is the number of the newest points that are read at each step. Samples arrive late, so a point is read again
// until it is [GraceSteps] and 10 minutes old.
func TailLen(step time.Duration) int { return max(GraceSteps, int(10*time.Minute/step)) + 1 }

// Finite reports whether v is not a gap.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// SamplesLacking is how many more samples than values has it takes to reach [MinSamples].
func SamplesLacking(values []float64) int {
	lacking := MinSamples
	for i := 0; i < len(values) && lacking > 0; i++ {
		if Finite(values[i]) {
			lacking--
		}
	}
	return lacking
}

// Floor is the last point at or before t on the grid of that step, which counts from the Unix epoch.
// [time.Time.Truncate] counts from the year 1, and differs for a step that does not divide a day.
func Floor(t time.Time, step time.Duration) time.Time {
	return time.UnixMilli(t.UnixMilli() - t.UnixMilli()%step.Milliseconds()).UTC()
}

// IndexFrom is the first index at or after t on a grid from start, within 0 and n.
func IndexFrom(start time.Time, step time.Duration, n int, t time.Time) int {
	steps := math.Ceil(float64(t.Sub(start)) / float64(step))
	return int(min(max(steps, 0), float64(n)))
}

// absentBits is a NaN of our own.
const absentBits = 0x7ff8_0000_0000_0ba9

// Absent is the gap for a point that a series does not have. Any other NaN is a
// value that it does have, such as 0/0, and so shows that the series is still there.
func Absent() float64 { return math.Float64frombits(absentBits) }

// IsAbsent reports whether v is [Absent].
func IsAbsent(v float64) bool { return math.Float64bits(v) == absentBits }

// SeasonalNaive is the newest value that lies a whole number of seasons before
// the one lead steps past the end, or else the newest of all, or else NaN.
func SeasonalNaive(values []float64, season, lead int) float64 {
	for i := len(values) - 1 + lead - (lead+season-1)/season*season; i >= 0; i -= season {
		if Finite(values[i]) {
			return values[i]
		}
	}
	if season > 1 {
		return SeasonalNaive(values, 1, 1)
	}
	return math.NaN()
}

// MostlyPast reports whether nearly all samples are at or above limit, or if above is not set, at or below it.
func MostlyPast(values []float64, limit float64, above bool) bool {
	within := 0
	for _, v := range values {
		if above && v < limit || !above && v > limit {
			within++
		}
	}
	return 50*within <= len(values)
}

// SortedFinite is a copy of the finite values, in ascending order.
func SortedFinite(values []float64) []float64 {
	values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !Finite(v) })
	slices.Sort(values)
	return values
}
