package linear

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/methodtest"
)

func TestContract(t *testing.T) { methodtest.RequireContract(t, Default()) }

func TestExtendsTheLineAcrossGaps(t *testing.T) {
	_, median := methodtest.Forecast(t, Settings{Window: 3}, methodtest.Of(100, 2, math.NaN(), 6, 8, math.NaN()), 2)
	require.InDeltaSlice(t, []float64{12, 14}, median, 1e-12)
}

func TestValidate(t *testing.T) {
	require.EqualError(t, Settings{Window: 1}.Validate(), "window: must be at least 2 samples")
}
