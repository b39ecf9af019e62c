package methodtest

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/method"
)

// forecastFromBuffer is like [Forecast], but treats the series as the engine treats its pooled buffers: each
// call gets a copy, which is overwritten once the call returns. A method that keeps its input gives other results.
func forecastFromBuffer(t *testing.T, m method.Method, s method.Series, steps int) (fit method.Fit, median []float64) {
	t.Helper()
	lend(t, s, func(buffer method.Series) {
		var err error
		fit, err = m.Fit(t.Context(), buffer, steps)
		require.NoError(t, err)
	})
	var (
		last   method.Prediction
		spread float64
	)
	lend(t, s, func(buffer method.Series) {
		last = Outlook(t, fit, buffer, steps)
		spread = last.Spread(steps - 1)
	})
	require.Equal(t, spread, last.Spread(steps-1), "the prediction keeps its input")
	return fit, last.Median
}

// lend calls use with a copy of s, requires that it comes back unchanged, and then overwrites it.
func lend(t *testing.T, s method.Series, use func(method.Series)) {
	t.Helper()
	originals := append([][]float64{s.Values}, s.Inputs...)
	copies := make([][]float64, len(originals))
	for i, values := range originals {
		copies[i] = slices.Clone(values)
	}
	s.Values, s.Inputs = copies[0], copies[1:]
	use(s)
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	for i, values := range copies {
		require.True(t, slices.EqualFunc(originals[i], values, sameBits), "the method changed its input")
		for j := range values {
			values[j] = -1e6 * float64(j+1)
		}
	}
}
