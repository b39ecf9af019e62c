package forecasters

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// raised is a quota that went up by one at each of those times before the end.
func raised(ago ...time.Duration) History {
	return synthetic{signal: func(days float64) float64 {
		value := 3.0
		for _, d := range ago {
			if days >= -daysOf(1, d)-1e-9 {
				value++
			}
		}
		return value
	}}.history()
}

func TestASettingStaysWhereItWasPut(t *testing.T) {
	for _, last := range []time.Duration{
		0, usualStep, 20 * time.Minute, 3 * time.Hour, 20 * time.Hour, 45 * time.Hour,
	} {
		for _, earlier := range [][]time.Duration{nil, {5 * day}, {11 * day, 230 * time.Hour, 50 * time.Hour}} {
			h := raised(append(earlier, last)...)
			require.Equal(t, slices.Repeat([]float64{h.latest()}, perDay), forecast(t, h, perDay).Curve(0.5),
				"%v, then %s ago", earlier, last)
		}
	}
}

func TestBandsHoldTheLevelOfASeriesThatHasMovedOnlyOnce(t *testing.T) {
	for _, name := range []string{"holt_winters", "arima", "mean"} {
		model, err := ParseModel(name)
		require.NoError(t, err)
		_, d := fitAndForecast(t, Config{Model: model}, raised(usualStep), perDay)
		require.GreaterOrEqual(t, d.Quantile(perDay, 0.95), 4.0, name)
	}
}
