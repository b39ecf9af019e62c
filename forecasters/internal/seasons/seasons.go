// Package seasons finds the cycles of a series and measures an index for each
// place in them, by classical decomposition with medians in place of means.
package seasons

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/stats"
	"forecast_exporter/internal/setting"
)

// Form is how an index acts on a level.
type Form string

// The forms of an index.
const (
	Additive       Form = "additive"
	Multiplicative Form = "multiplicative"
)

// Neutral is the index that changes nothing.
func (f Form) Neutral() float64 {
	if f == Multiplicative {
		return 1
	}
	return 0
}

// MinFactor is the least that a multiplicative index or its level may be, so
// that a stretch of zeros divides nothing by zero.
const MinFactor = 1e-3

// Remove takes index out of v.
func (f Form) Remove(v, index float64) float64 {
	if f == Multiplicative {
		return v / max(index, MinFactor)
	}
	return v - index
}

// Season is a cycle, and how its indices are best measured.
type Season struct {
	// Period is the length of the cycle in steps.
	Period int
	// Reach is the number of neighbours on each side that an index is smoothed over.
	Reach int
	// Weight is the share of a measured index that carries over to later cycles.
	Weight float64
}

// Calendar returns the usual candidates: hour, day and week.
func Calendar() []model.Duration {
	return []model.Duration{
		model.Duration(time.Hour), model.Duration(24 * time.Hour), model.Duration(7 * 24 * time.Hour),
	}
}

// Validate checks the value of a method's seasons key.
func Validate(lengths []model.Duration) error {
	for i, length := range lengths {
		if length <= 0 {
			return setting.UnderItem("seasons", i, errors.New("must be longer than zero"))
		}
	}
	return nil
}

// Periods returns those of lengths that are two or more whole steps of s, in steps and ascending.
func Periods(s method.Series, lengths []model.Duration) []int {
	var periods []int
	for _, length := range lengths {
		if period := s.Steps(time.Duration(length)); period >= 2 {
			periods = append(periods, period)
		}
	}
	slices.Sort(periods)
	return slices.Compact(periods)
}

// Names spells the lengths of found, as in "1d".
func Names(found []Season, step time.Duration) []string {
	names := make([]string, len(found))
	for i, season := range found {
		names[i] = model.Duration(time.Duration(season.Period) * step).String()
	}
	return names
}

// Measure returns the indices of each season by [method.Series.Slot], and s
// without them. Each is measured on what the ones before it left.
func Measure(s method.Series, found []Season, form Form) (indices [][]float64, adjusted method.Series) {
	s.Values = slices.Clone(s.Values)
	for _, season := range found {
		index := season.shape(slotMedians(departures(s, season.Period, form), season.Period, form), form)
		Remove(s, index, form)
		indices = append(indices, index)
	}
	return indices, s
}

// Remove takes index out of s, in place.
func Remove(s method.Series, index []float64, form Form) {
	slot := s.Slot(0, len(index))
	for i, v := range s.Values {
		s.Values[i] = form.Remove(v, index[slot])
		if slot++; slot == len(index) {
			slot = 0
		}
	}
}

// departures takes a centred moving average of one period out of s.
func departures(s method.Series, period int, form Form) method.Series {
	n := len(s.Values)
	sums, counts := make([]float64, n+1), make([]int, n+1)
	for i, v := range winsorised(s.Values, period) {
		sums[i+1], counts[i+1] = sums[i], counts[i]
		if !math.IsNaN(v) {
			sums[i+1] += v
			counts[i+1]++
		}
	}
	left := make([]float64, n)
	for i, v := range s.Values {
		// An even period has no middle, so two windows share it.
		sum, count := 0.0, 0
		for _, back := range [...]int{period / 2, (period - 1) / 2} {
			from := max(min(i-back, n-period), 0)
			to := min(from+period, n)
			sum += sums[to] - sums[from]
			count += counts[to] - counts[from]
		}
		left[i] = form.Remove(v, sum/float64(count))
	}
	centre(left, form)
	s.Values = left
	return s
}

// winsorised clips each cycle of values to its own quartiles, as an incident
// would otherwise lift the moving average for a whole cycle around it.
func winsorised(values []float64, period int) []float64 {
	clipped := make([]float64, len(values))
	for from := 0; from < len(values); from += period {
		to := min(from+period, len(values))
		sorted := stats.Present(values[max(to-period, 0):to])
		slices.Sort(sorted)
		low, high := stats.SortedQuantile(sorted, 0.25), stats.SortedQuantile(sorted, 0.75)
		for i := from; i < to; i++ {
			clipped[i] = min(max(values[i], low), high)
		}
	}
	return clipped
}

// slotMedians is the median of s at each slot, relative to the median slot. A slot never seen is neutral.
func slotMedians(s method.Series, period int, form Form) []float64 {
	medians := make([]float64, period)
	atOdds := 0.0
	if len(s.Values) < 3*period {
		atOdds = 2 * TypicalChange(s.Values, period)
	}
	var sample []float64
	for first := range period {
		sample = sample[:0]
		for i := first; i < len(s.Values); i += period {
			if !math.IsNaN(s.Values[i]) {
				sample = append(sample, s.Values[i])
			}
		}
		// The mean of two cycles would repeat half of an incident. Where they are at odds, a neutral vote decides.
		if len(sample) == 2 && math.Abs(sample[0]-sample[1]) > atOdds {
			sample = append(sample, form.Neutral())
		}
		slices.Sort(sample)
		medians[s.Slot(first, period)] = stats.SortedQuantile(sample, 0.5)
	}
	centre(medians, form)
	for slot, v := range medians {
		if math.IsNaN(v) {
			medians[slot] = form.Neutral()
		}
	}
	return medians
}

// TypicalChange is the median size of a change over lag steps, or 0 if values show none.
func TypicalChange(values []float64, lag int) float64 {
	changes := stats.Present(stats.Difference(values, lag))
	if len(changes) == 0 {
		return 0
	}
	for i, change := range changes {
		changes[i] = math.Abs(change)
	}
	return stats.Median(changes)
}

// centre makes the median of values neutral, in place.
func centre(values []float64, form Form) {
	if middle := stats.Median(values); form == Additive || middle > MinFactor {
		for i, v := range values {
			values[i] = form.Remove(v, middle)
		}
	}
}

// shape smooths measured indices around the cycle and shrinks them towards neutral.
func (c Season) shape(measured []float64, form Form) []float64 {
	index := circularMedians(measured, c.Reach)
	for slot, v := range index {
		index[slot] = form.Neutral() + c.Weight*(v-form.Neutral())
	}
	return index
}

func circularMedians(ring []float64, reach int) []float64 {
	if reach == 0 {
		return slices.Clone(ring)
	}
	n := len(ring)
	window := slices.Concat(ring[n-reach:], ring[:reach+1])
	slices.Sort(window)
	medians := make([]float64, n)
	for i := range medians {
		medians[i] = window[reach]
		at, _ := slices.BinarySearch(window, ring[(i-reach+n)%n])
		window = slices.Delete(window, at, at+1)
		entering := ring[(i+reach+1)%n]
		at, _ = slices.BinarySearch(window, entering)
		window = slices.Insert(window, at, entering)
	}
	return medians
}
