package seasonalnaive

import (
	"math"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/methodtest"
)

func TestContract(t *testing.T) { methodtest.RequireContract(t, Default()) }

func TestRepeatsTheNewestCycle(t *testing.T) {
	s := methodtest.Of(1, 2, 3, 4, 5, 6, 7, math.NaN(), 9)
	for season, want := range map[time.Duration][]float64{
		3 * time.Hour:     {7, 5, 9, 7, 5},
		10 * time.Hour:    {9, 1, 2, 3, 4},
		150 * time.Minute: {7, 6, 9, 5, 9},
		time.Minute:       {9, 9, 9, 9, 9},
	} {
		_, median := methodtest.Forecast(t, Settings{Season: model.Duration(season)}, s, 5)
		require.Equal(t, want, median, season)
	}
}

func TestValidate(t *testing.T) {
	require.EqualError(t, Settings{}.Validate(), "season: must be longer than zero")
}
