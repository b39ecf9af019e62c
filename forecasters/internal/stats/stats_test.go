package stats

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAgreesWithR(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.json")
	require.NoError(t, err)
	var cases map[string]struct {
		Values                      []*float64
		Mean, Variance, Median, Q90 float64
		ACF, PACF                   []float64
		Runs, KPSS, LjungBox        Test
	}
	require.NoError(t, json.Unmarshal(text, &cases))
	require.Len(t, cases, 5)
	for name, want := range cases {
		t.Run(name, func(t *testing.T) {
			x := make([]float64, len(want.Values))
			for i, v := range want.Values {
				if x[i] = math.NaN(); v != nil {
					x[i] = *v
				}
			}
			const tolerance = 1e-7
			require.InDeltaSlice(t, []float64{want.Mean, want.Variance, want.Median, want.Q90},
				[]float64{Mean(x), Variance(x), Median(x), Quantile(x, 0.9)}, tolerance)
			require.InDeltaSlice(t, want.ACF, ACF(x, 8), tolerance)
			require.InDelta(t, want.ACF[5], Autocorrelation(x, 5), tolerance)
			require.InDeltaSlice(t, want.PACF, PACF(x, 8), tolerance)
			for _, pair := range [][2]Test{
				{want.Runs, Runs(x)}, {want.KPSS, KPSS(x)}, {want.LjungBox, LjungBox(x, 10, 2)},
			} {
				require.InDelta(t, pair[0].Statistic, pair[1].Statistic, tolerance)
				require.InDelta(t, pair[0].P, pair[1].P, tolerance)
			}
		})
	}
}

func TestSeriesWithoutVariationShowNoPattern(t *testing.T) {
	for _, x := range [][]float64{nil, {math.NaN()}, {3}, {0.1, 0.1, math.NaN(), 0.1, 0.1, 0.1, 0.1}} {
		require.Zero(t, Variance(x))
		require.Equal(t, []float64{1, 0, 0}, ACF(x, 2))
		require.Equal(t, []float64{1, 0, 0}, PACF(x, 2))
		require.Equal(t, Test{P: 1}, Runs(x))
		require.Equal(t, Test{P: 0.1}, KPSS(x))
		require.Equal(t, Test{P: 1}, LjungBox(x, 10, 0))
	}
}

func TestDifferenceKeepsIndices(t *testing.T) {
	d := Difference([]float64{1, 2, 4, 8}, 2)
	require.Equal(t, 2, Count(d))
	require.Equal(t, []float64{3, 6}, d[2:])
}
