// Package vector holds the few loops in which fitting spends most of its time.
// Each runs on vector instructions where the processor has them, and gives the
// same result where it has not. No argument may hold a NaN.
package vector

import "math"

// lanes is how many values the vector code takes at a time.
const lanes = 8

// Order swaps a[i] and b[i] wherever a[i] is the greater.
func Order(a, b []float64) {
	b = b[:len(a)]
	done := orderFast(a, b)
	for i := done; i < len(a); i++ {
		a[i], b[i] = min(a[i], b[i]), max(a[i], b[i])
	}
}

// Median3 sets dst[i] to the median of a[i], b[i] and c[i]. dst may be one of the three.
func Median3(dst, a, b, c []float64) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	done := median3Fast(dst, a, b, c)
	for i := done; i < len(dst); i++ {
		dst[i] = max(min(a[i], b[i]), min(max(a[i], b[i]), c[i]))
	}
}

// Multiply multiplies a[i] by b[i].
func Multiply(a, b []float64) {
	b = b[:len(a)]
	for i := multiplyFast(a, b); i < len(a); i++ {
		a[i] *= b[i]
	}
}

// Distance is the sum of |a[i] - b[i]|.
func Distance(a, b []float64) float64 {
	b = b[:len(a)]
	whole := len(a) &^ (lanes - 1)
	var sums [lanes]float64
	for i := distanceFast(&sums, a, b); i < whole; i++ {
		sums[i%lanes] += math.Abs(a[i] - b[i])
	}
	total := (sums[0] + sums[1] + sums[2] + sums[3]) + (sums[4] + sums[5] + sums[6] + sums[7])
	for i := whole; i < len(a); i++ {
		total += math.Abs(a[i] - b[i])
	}
	return total
}
