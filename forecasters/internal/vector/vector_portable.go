//go:build !amd64 || purego

package vector

var accelerated = false

func moveExtremesOutFast(_, _ [][]float64) int { return 0 }
func addProductFast(_, _, _ []float32) int     { return 0 }
func median3Fast(_, _, _, _ []float64) int     { return 0 }

func distanceFast(a, b, weights []float32) (total float32, done int) {
	return distanceByLanes(a, b, weights)
}
