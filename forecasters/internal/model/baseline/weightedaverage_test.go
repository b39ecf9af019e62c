package baseline

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/methodtest"
)

func TestWeightedAverageContract(t *testing.T) {
	methodtest.RequireContract(t, DefaultWeightedAverage())
}

func TestWeightedAverageFeedsItsForecastsBack(t *testing.T) {
	s := methodtest.Of(1000, 20, math.NaN(), 40, 10)
	for _, c := range []WeightedAverage{DefaultWeightedAverage(), {Weights: []float64{16, 3, 1}}} {
		_, median := methodtest.Forecast(t, c, s, 2)
		require.InDeltaSlice(t, []float64{8 + 6 + 1, 12 + 1.5 + 2}, median, 1e-12)
	}
}

func TestWeightedAverageValidate(t *testing.T) {
	require.EqualError(t, WeightedAverage{}.Validate(), "weights: must have a finite sum above zero")
	require.EqualError(t, WeightedAverage{Weights: []float64{1, math.NaN()}}.Validate(),
		"weights[1]: must be zero or more")
}
