//go:build !amd64 || purego

package vector

var accelerated = false

func orderFast(_, _ []float64) int                       { return 0 }
func median3Fast(_, _, _, _ []float64) int               { return 0 }
func multiplyFast(_, _ []float64) int                    { return 0 }
func distanceFast(_ *[lanes]float64, _, _ []float64) int { return 0 }
