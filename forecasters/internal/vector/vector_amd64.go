//go:build !purego

package vector

import "golang.org/x/sys/cpu"

var accelerated = cpu.X86.HasAVX2

// Each of these handles as many values as it can, and returns how many that was.

func moveExtremesOutFast(dst, src [][]float64) int {
	n := len(dst[0])
	if !accelerated || n < lanes || len(src) < 2 {
		return 0
	}
	moveExtremesOutAVX2(&dst[0], &src[0], len(src), 0, n&^(lanes-1))
	if n%lanes > 0 {
		// The last group overlaps the one before. Doing a column twice changes nothing.
		moveExtremesOutAVX2(&dst[0], &src[0], len(src), n-lanes, n)
	}
	return n
}

func median3Fast(dst, a, b, c []float64) int {
	n := len(dst) &^ (lanes - 1)
	if !accelerated || n == 0 {
		return 0
	}
	median3AVX2(&dst[0], &a[0], &b[0], &c[0], n)
	return n
}

func distanceFast(a, b, weights []float32) (total float32, done int) {
	n := len(a) &^ (2*lanes - 1)
	if !accelerated || n == 0 {
		return distanceByLanes(a, b, weights)
	}
	return distanceAVX2(&a[0], &b[0], &weights[0], n), n
}

func addProductFast(dst, x, matrix []float32) int {
	n := len(dst) &^ (4*lanes - 1)
	if !accelerated || n == 0 || len(x) == 0 {
		return 0
	}
	addProductAVX2(&dst[0], &x[0], &matrix[0], n, len(x), len(dst))
	return n
}

//go:noescape
func addProductAVX2(dst, x, matrix *float32, n, rows, stride int)

//go:noescape
func moveExtremesOutAVX2(dst, src *[]float64, rows, from, to int)

//go:noescape
func median3AVX2(dst, a, b, c *float64, n int)

//go:noescape
func distanceAVX2(a, b, weights *float32, n int) float32
