//go:build !purego

package vector

import "golang.org/x/sys/cpu"

var accelerated = cpu.X86.HasAVX2

// Each of these handles as many whole groups of lanes as it can, and returns how many values that was.

func orderFast(a, b []float64) int {
	n := vectorPart(a)
	if n > 0 {
		orderAVX2(&a[0], &b[0], n)
	}
	return n
}

func median3Fast(dst, a, b, c []float64) int {
	n := vectorPart(dst)
	if n > 0 {
		median3AVX2(&dst[0], &a[0], &b[0], &c[0], n)
	}
	return n
}

func multiplyFast(a, b []float64) int {
	n := vectorPart(a)
	if n > 0 {
		multiplyAVX2(&a[0], &b[0], n)
	}
	return n
}

func distanceFast(sums *[lanes]float64, a, b []float64) int {
	n := vectorPart(a)
	if n > 0 {
		distanceAVX2(sums, &a[0], &b[0], n)
	}
	return n
}

func vectorPart(values []float64) int {
	if !accelerated {
		return 0
	}
	return len(values) &^ (lanes - 1)
}

//go:noescape
func orderAVX2(a, b *float64, n int)

//go:noescape
func median3AVX2(dst, a, b, c *float64, n int)

//go:noescape
func multiplyAVX2(a, b *float64, n int)

//go:noescape
func distanceAVX2(sums *[lanes]float64, a, b *float64, n int)
