package seasons

import (
	"math"
	"slices"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/stats"
)

const (
	minAutocorrelation = 0.3
	// minGain is the share of the error that a season must remove out of sample.
	minGain = 0.02
)

// twoCycles leaves room for a clock change or a late first sample in a history of just two cycles.
const twoCycles = 1.95

// Detect returns the seasons of s among the ascending periods. A period is a
// season if s holds three cycles and its autocorrelation there is 0.3 or more,
// or if s holds two and the indices of its earlier half help to predict the later.
// Both tests see s without its level and its shorter seasons.
func Detect(s method.Series, periods []int, form Form) []Season {
	return admit(s, periods, form, func(left method.Series, period int, gain float64) bool {
		return gain >= minGain || len(left.Values) >= 3*period && recurs(left.Values, period)
	})
}

// recurs also asks for a peak, as any smooth series resembles itself a little later.
func recurs(values []float64, period int) bool {
	r := stats.Autocorrelation(values, period)
	return r >= minAutocorrelation && r > stats.Autocorrelation(values, period/2)
}

// Assume is like [Detect], but takes every period of which s holds two cycles.
func Assume(s method.Series, periods []int, form Form) []Season {
	return admit(s, periods, form, func(method.Series, int, float64) bool { return true })
}

func admit(
	s method.Series, periods []int, form Form, joins func(left method.Series, period int, gain float64) bool,
) []Season {
	var found []Season
	s.Values = slices.Clone(s.Values)
	half := len(s.Values) / 2
	for _, period := range periods {
		if float64(len(s.Values)) < twoCycles*float64(period) {
			break
		}
		left := departures(s, period, form)
		measured := slotMedians(left.Slice(0, half), period, form)
		season, gain := bestShape(measured, left.Slice(half, len(s.Values)), form)
		if joins(left, period, gain) {
			found = append(found, season)
			Remove(s, season.shape(measured, form), form)
		}
	}
	return found
}

// bestShape finds the smoothing and weight with which measured best predicts
// later, and the share of the absolute error that it then removes.
func bestShape(measured []float64, later method.Series, form Form) (best Season, gain float64) {
	period := len(measured)
	without := misfit(later, slices.Repeat([]float64{form.Neutral()}, period), 0, form)
	best, least := Season{Period: period, Weight: 1}, math.Inf(1)
	for _, reach := range []int{0, 1, 4, 12, 36} {
		if reach > period/8 {
			break
		}
		smooth := circularMedians(measured, reach)
		for _, weight := range []float64{1, 0.75, 0.5, 0.25} {
			if loss := misfit(later, smooth, weight, form); loss < least {
				best, least = Season{Period: period, Reach: reach, Weight: weight}, loss
			}
		}
	}
	// Rounding error is all that is left of a constant, or of a season already removed.
	if without < 1e-9*float64(len(later.Values)) {
		return best, 0
	}
	return best, 1 - least/without
}

// misfit sums the absolute errors of the weighted index as a prediction of s.
func misfit(s method.Series, index []float64, weight float64, form Form) float64 {
	sum, neutral := 0.0, form.Neutral()
	slot := s.Slot(0, len(index))
	for _, v := range s.Values {
		if !math.IsNaN(v) {
			sum += math.Abs(v - neutral - weight*(index[slot]-neutral))
		}
		if slot++; slot == len(index) {
			slot = 0
		}
	}
	return sum
}
