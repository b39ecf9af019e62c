package mean

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/methodtest"
)

func TestContract(t *testing.T) { methodtest.RequireContract(t, Default()) }

func TestAveragesAllButGaps(t *testing.T) {
	_, median := methodtest.Forecast(t, Default(), methodtest.Of(-1, 2, math.NaN(), 8), 2)
	require.Equal(t, []float64{3, 3}, median)
}
