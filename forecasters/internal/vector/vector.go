// Package vector holds the loops in which fitting and forecasting spend most of their time.
// Each runs on vector instructions where the processor has them, and gives the
// same result where it has not. No argument may hold a NaN.
package vector

import "math"

// lanes is how many values the vector code takes at a time.
const lanes = 8

// MoveExtremesOut copies two or more rows from src to dst, with the least of each column
// moved to the first row and the greatest to the last. dst may be src.
func MoveExtremesOut(dst, src [][]float64) {
	n, last := len(dst[0]), len(src)-1
	for i, row := range src {
		_, _ = row[:n], dst[i][:n] // The assembly checks no bounds.
	}
	for i := moveExtremesOutFast(dst, src); i < n; i++ {
		low, high := ordered(src[0][i], src[last][i])
		for row := 1; row < last; row++ {
			var v float64
			low, v = ordered(low, src[row][i])
			dst[row][i], high = ordered(v, high)
		}
		dst[0][i], dst[last][i] = low, high
	}
}

func ordered(a, b float64) (low, high float64) { return min(a, b), max(a, b) }

// Median3 sets dst[i] to the median of a[i], b[i] and c[i]. dst may be one of the three.
func Median3(dst, a, b, c []float64) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	done := median3Fast(dst, a, b, c)
	for i := done; i < len(dst); i++ {
		dst[i] = max(min(a[i], b[i]), min(max(a[i], b[i]), c[i]))
	}
}

// Distance is the sum of weights[i] * |a[i] - b[i]|. It takes single precision, of which twice as many values fit a
// register.
func Distance(a, b, weights []float32) float64 {
	b, weights = b[:len(a)], weights[:len(a)]
	total, done := distanceFast(a, b, weights)
	for i := done; i < len(a); i++ {
		total += weighted(a[i]-b[i], weights[i])
	}
	return float64(total)
}

// AddProduct adds to dst the product of x and a matrix, which has a row as long as dst for each element of x.
func AddProduct(dst, x, matrix []float32) {
	matrix = matrix[:len(x)*len(dst)]
	done := addProductFast(dst, x, matrix)
	rest := dst[done:]
	for i := 0; i < len(x) && len(rest) > 0; i++ {
		for j, weight := range matrix[i*len(dst)+done:][:len(rest)] {
			rest[j] += float32(x[i] * weight) // The conversion prevents fusing, as in weighted.
		}
	}
}

// Padded is the least length from n on at which [Distance] has no values left over, which are slow.
func Padded(n int) int { return (n + 2*lanes - 1) &^ (2*lanes - 1) }

// weighted is weight * |v|. The conversion keeps the compiler from fusing the product with a sum, which would round
// differently.
func weighted(v, weight float32) float32 {
	return float32(weight * math.Float32frombits(math.Float32bits(v)&^(1<<31)))
}

// distanceByLanes adds up whole groups of 2 * lanes values in the order of the assembly, and returns how many values
// that was.
func distanceByLanes(a, b, weights []float32) (total float32, done int) {
	var sums [2 * lanes]float32
	for ; done+len(sums) <= len(a); done += len(sums) {
		a, b, weights := a[done:][:len(sums)], b[done:][:len(sums)], weights[done:][:len(sums)]
		for i := range sums {
			sums[i] += weighted(a[i]-b[i], weights[i])
		}
	}
	for half := lanes; half > 0; half /= 2 {
		for i := range half {
			sums[i] += sums[half+i]
		}
	}
	return sums[0], done
}
