package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// onBothPaths runs test with and without the assembly, at each length up to several groups of lanes.
func onBothPaths(t *testing.T, test func(random *rand.Rand, n int)) {
	available := accelerated
	t.Cleanup(func() { accelerated = available })
	for _, accelerated = range []bool{available, false} {
		for n := range 70 {
			test(rand.New(rand.NewPCG(1, uint64(n))), n)
		}
	}
}

// randomRows has ties in many columns.
func randomRows(random *rand.Rand, count, n int) [][]float64 {
	rows := make([][]float64, count)
	for i := range count * n {
		rows[i/n] = append(rows[i/n], float64(random.IntN(20)))
	}
	return rows
}

func columnOf(rows [][]float64, i int) (column []float64) {
	for _, row := range rows {
		column = append(column, row[i])
	}
	return column
}

func TestExtremesMoveOut(t *testing.T) {
	onBothPaths(t, func(random *rand.Rand, n int) {
		count := 2 + n%7
		src, dst := randomRows(random, count, n), randomRows(random, count, n)
		MoveExtremesOut(dst, src)
		for i := range n {
			want, got := slices.Sorted(slices.Values(columnOf(src, i))), columnOf(dst, i)
			slices.Sort(got[1 : count-1])
			require.Equal(t, want, got)
		}
		MoveExtremesOut(src, src)
		require.Equal(t, dst, src)
	})
}

func TestMedianOfThree(t *testing.T) {
	onBothPaths(t, func(random *rand.Rand, n int) {
		rows := randomRows(random, 3, n)
		medians := slices.Clone(rows[2])
		Median3(medians, rows[0], rows[1], medians)
		for i, median := range medians {
			require.Equal(t, slices.Sorted(slices.Values(columnOf(rows, i)))[1], median)
		}
	})
}

func TestDistanceIsTheSameOnBothPaths(t *testing.T) {
	first := map[int]float64{}
	onBothPaths(t, func(random *rand.Rand, n int) {
		a, b, weights, want := make([]float32, n), make([]float32, n), make([]float32, n), 0.0
		for i := range n {
			a[i], b[i], weights[i] = random.Float32(), random.Float32(), random.Float32()
			want += float64(weights[i]) * math.Abs(float64(a[i])-float64(b[i]))
		}
		if _, ok := first[n]; !ok {
			first[n] = Distance(a, b, weights)
		}
		require.InDelta(t, want, first[n], 1e-5)
		require.Equal(t, first[n], Distance(a, b, weights))
	})
}

func TestProductIsTheSameOnBothPaths(t *testing.T) {
	first := map[int][]float32{}
	onBothPaths(t, func(random *rand.Rand, n int) {
		x, matrix, dst, want := make([]float32, n%9), make([]float32, n%9*n), make([]float32, n), make([]float64, n)
		for i := range matrix {
			if matrix[i] = random.Float32() - 0.5; i%n == 0 {
				x[i/n] = random.Float32()
			}
			want[i%n] += float64(x[i/n]) * float64(matrix[i])
		}
		if AddProduct(dst, x, matrix); first[n] == nil {
			first[n] = dst
		}
		require.InDeltaSlice(t, want, dst, 1e-5)
		require.Equal(t, first[n], dst)
	})
}
