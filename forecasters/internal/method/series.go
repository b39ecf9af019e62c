package method

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
)

// Series is a history as a method sees it. A gap is NaN, no value is infinite,
// and values are divided by their typical size, which keeps zero and signs.
type Series struct {
	// Start is the wall-clock time of Values[0], expressed in UTC, so that
	// every day is 24 hours long.
	Start  time.Time
	Step   time.Duration
	Values []float64
	// Inputs are exogenous series, each as long as Values and scaled on its own.
	Inputs [][]float64
	// Imputed marks the values that stand in for a holiday or the like. It may be nil.
	Imputed []bool
	// Results is the memory for trials and predictions, which are needed no longer than the series. It may be nil.
	Results *scratch.Space
}

// Observed reports whether Values[i] is a real sample, which alone can test a forecast.
func (s Series) Observed(i int) bool {
	return !math.IsNaN(s.Values[i]) && (s.Imputed == nil || !s.Imputed[i])
}

// firstMonday anchors cycles, so that slot 0 of a week is Monday at midnight.
var firstMonday = time.Date(1970, time.January, 5, 0, 0, 0, 0, time.UTC)

// Position counts the steps from a fixed Monday to Values[i]. It names the same
// sample in every window over a series.
func (s Series) Position(i int) int {
	return int(math.Floor(float64(s.Start.UnixMilli()-firstMonday.UnixMilli())/float64(s.Step.Milliseconds()))) + i
}

// Slot is the place of Values[i] in a cycle of period steps. i may lie outside the series.
func (s Series) Slot(i, period int) int {
	return (s.Position(i)%period + period) % period
}

// Steps is d in steps, or 0 if it is not a whole number of them.
func (s Series) Steps(d time.Duration) int {
	if d%s.Step != 0 {
		return 0
	}
	return int(d / s.Step)
}

// Slice is the part of s from index from up to, but without, index to.
func (s Series) Slice(from, to int) Series {
	part := Series{
		Start: s.Start.Add(time.Duration(from) * s.Step), Step: s.Step, Values: s.Values[from:to], Results: s.Results,
	}
	if s.Imputed != nil {
		part.Imputed = s.Imputed[from:to]
	}
	for _, input := range s.Inputs {
		part.Inputs = append(part.Inputs, input[from:to])
	}
	return part
}

// Trimmed is s from its first sample to its last, and the index at which that begins.
func (s Series) Trimmed() (_ Series, first int) {
	end := len(s.Values)
	for first < end && math.IsNaN(s.Values[first]) {
		first++
	}
	for first < end && math.IsNaN(s.Values[end-1]) {
		end--
	}
	return s.Slice(first, end), first
}

// Samples counts the values that are not gaps.
func (s Series) Samples() int { return stats.Count(s.Values) }

// Latest is the newest value at or before index i, or NaN if there is none.
func (s Series) Latest(i int) float64 {
	for ; i >= 0; i-- {
		if !math.IsNaN(s.Values[i]) {
			return s.Values[i]
		}
	}
	return math.NaN()
}
