package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

func TestBothPathsAgreeWithTheDefinition(t *testing.T) {
	available := accelerated
	t.Cleanup(func() { accelerated = available })
	rng := rand.New(rand.NewPCG(1, 2))
	for n := range 70 {
		a, b, c := make([]float64, n), make([]float64, n), make([]float64, n)
		wantLow, wantHigh, wantMiddle, wantDistance := slices.Clone(a), slices.Clone(a), slices.Clone(a), 0.0
		for i := range n {
			a[i], b[i], c[i] = rng.NormFloat64(), rng.NormFloat64(), float64(rng.IntN(3))
			wantLow[i], wantHigh[i] = math.Min(a[i], b[i]), math.Max(a[i], b[i])
			wantMiddle[i] = slices.Sorted(slices.Values([]float64{a[i], b[i], c[i]}))[1]
			wantDistance += math.Abs(a[i] - b[i])
		}
		var distances []float64
		for _, accelerated = range []bool{available, false} {
			low, high, middle := slices.Clone(a), slices.Clone(b), slices.Clone(c)
			Order(low, high)
			Median3(middle, a, b, middle)
			require.Equal(t, wantLow, low)
			require.Equal(t, wantHigh, high)
			require.Equal(t, wantMiddle, middle)
			Multiply(low, high)
			require.Equal(t, floats.MulTo(high, a, b), low)
			distances = append(distances, Distance(a, b))
		}
		require.InDelta(t, wantDistance, distances[0], 1e-12)
		require.Equal(t, distances[0], distances[1])
	}
}
