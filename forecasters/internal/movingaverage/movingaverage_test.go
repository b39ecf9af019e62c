package movingaverage

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/methodtest"
)

func TestContract(t *testing.T) { methodtest.RequireContract(t, Default()) }

func TestAveragesTheNewestSamples(t *testing.T) {
	_, median := methodtest.Forecast(t, Settings{Window: 3}, methodtest.Of(100, -1, 2, math.NaN(), 8), 2)
	require.Equal(t, []float64{3, 3}, median)
}

func TestValidate(t *testing.T) {
	require.EqualError(t, Settings{}.Validate(), "window: must be at least 1 sample")
}
