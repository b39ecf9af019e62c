package weightedaverage

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/methodtest"
)

func TestContract(t *testing.T) { methodtest.RequireContract(t, Default()) }

func TestFeedsItsForecastsBack(t *testing.T) {
	s := methodtest.Of(1000, 20, math.NaN(), 40, 10)
	for _, c := range []Settings{Default(), {Weights: []float64{16, 3, 1}}} {
		_, median := methodtest.Forecast(t, c, s, 2)
		require.InDeltaSlice(t, []float64{8 + 6 + 1, 12 + 1.5 + 2}, median, 1e-12)
	}
}

func TestValidate(t *testing.T) {
	require.EqualError(t, Settings{}.Validate(), "weights: must have a finite sum above zero")
	require.EqualError(t, Settings{Weights: []float64{1, math.NaN()}}.Validate(), "weights[1]: must be zero or more")
}
