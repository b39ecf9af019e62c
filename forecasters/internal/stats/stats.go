// Package stats holds the descriptive statistics and hypothesis tests that the
// methods share. Throughout, NaN is a gap, and no function changes its argument.
package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Present returns a copy of x without its gaps.
func Present(x []float64) []float64 { return appendPresent(make([]float64, 0, len(x)), x) }

func appendPresent(present, x []float64) []float64 {
	for _, v := range x {
		if !math.IsNaN(v) {
			present = append(present, v)
		}
	}
	return present
}

// Count is the number of values that are not gaps.
func Count(x []float64) int {
	n := len(x)
	for _, v := range x[FirstGap(x):] {
		if math.IsNaN(v) {
			n--
		}
	}
	return n
}

// FirstGap is the index of the first gap, or the length of x if it has none.
func FirstGap(x []float64) int {
	// A gap makes a sum NaN, and adding is several times faster than testing each value.
	const chunk = 256
	for from := 0; from < len(x); from += chunk {
		if values := x[from:min(from+chunk, len(x))]; math.IsNaN(floats.Sum(values)) {
			if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
				return from + i
			}
		}
	}
	return len(x)
}

// Mean is NaN if there is no value.
func Mean(x []float64) float64 {
	// Summing departures from the first value makes a constant's mean exact.
	first, sum, n := math.NaN(), 0.0, 0.0
	for _, v := range x {
		if math.IsNaN(v) {
			continue
		}
		if n == 0 {
			first = v
		}
		sum += v - first
		n++
	}
	return first + sum/n
}

// Variance is the unbiased sample variance, or 0 if there are fewer than two values.
func Variance(x []float64) float64 {
	mean, sum, n := Mean(x), 0.0, 0
	for _, v := range x {
		if !math.IsNaN(v) {
			sum += (v - mean) * (v - mean)
			n++
		}
	}
	return sum / float64(max(n-1, 1))
}

// Median is NaN if there is no value.
func Median(x []float64) float64 { return Quantile(x, 0.5) }

// MAD is the median absolute deviation from the median, unscaled.
func MAD(x []float64) float64 {
	median, distances := Median(x), make([]float64, len(x))
	for i, v := range x {
		distances[i] = math.Abs(v - median)
	}
	return Median(distances)
}

// Quantile interpolates between order statistics, as R does by default. It is
// NaN if there is no value.
func Quantile(x []float64, p float64) float64 {
	// The copy of a short x stays on the stack.
	values := appendPresent(slices.Grow(make([]float64, 0, 128), len(x)), x)
	rank := int(p * float64(len(values)-1))
	sortAround(values, rank, rank+1)
	return SortedQuantile(values, p)
}

// sortAround puts x[from] to x[to] where sorting would, by Hoare's selection.
func sortAround(x []float64, from, to int) {
	for len(x) > 12 {
		a, b, c := x[0], x[len(x)/2], x[len(x)-1]
		pivot, i, j := max(min(a, b), min(max(a, b), c)), 0, len(x)-1
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		if from <= j && to >= i {
			sortAround(x[i:], 0, to-i)
		}
		if from <= j {
			x = x[:j+1]
		} else {
			x, from, to = x[i:], from-i, to-i
		}
		if to < 0 {
			return
		}
	}
	slices.Sort(x)
}

// SortedQuantile is [Quantile] for values that ascend and have no gaps.
func SortedQuantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	rank, share := math.Modf(p * float64(len(sorted)-1))
	below := sorted[int(rank)]
	return below + share*(sorted[min(int(rank)+1, len(sorted)-1)]-below)
}

// Difference returns x[i] - x[i-lag]. The first lag results are gaps, so indices keep their meaning.
func Difference(x []float64, lag int) []float64 {
	d := make([]float64, len(x))
	for i := range d {
		if i < lag {
			d[i] = math.NaN()
		} else {
			d[i] = x[i] - x[i-lag]
		}
	}
	return d
}

// NearerZero is the smaller in size of a and b, or 0 if their signs differ.
func NearerZero(a, b float64) float64 { return max(min(a, b), min(max(a, b), 0)) }
