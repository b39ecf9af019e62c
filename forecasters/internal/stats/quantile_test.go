package stats

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestQuantileEqualsThatOfTheSortedValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n < 400; n++ {
		x, distinct := make([]float64, n), 1+random.IntN(2*n)
		for i := range x {
			x[i] = float64(random.IntN(distinct))
		}
		sorted := slices.Sorted(slices.Values(x))
		for _, p := range []float64{0, 0.5, 1, random.Float64(), random.Float64()} {
			require.Equal(t, SortedQuantile(sorted, p), Quantile(x, p), "%d values, p %v", n, p)
		}
	}
}
