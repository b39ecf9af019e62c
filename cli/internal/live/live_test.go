package live

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

func TestWhatCannotBeReadIsLeftOutWithAWarning(t *testing.T) {
	now := time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)
	hourly := func(metric string, hours int) promtest.Series {
		return promtest.Series{
			Metric: metric, Start: now.Add(-23 * time.Hour), Step: time.Hour,
			Values: slices.Repeat([]float64{1}, hours),
		}
	}
	source := sourcetest.New(t, hourly(`load{id="on"}`, 24), hourly(`load{id="ended"}`, 12))
	c, err := config.Parse(fmt.Appendf(nil, `
sources: [{url: %q}]
forecasts:
  - name: x
    query: load
    step: 1h
    slas: [{name: Full, within: 1h, above: 'label_replace(load, "a", "", "", "(")'}]`, source.URL), "config.yaml")
	require.NoError(t, err)
	sources := Sources{Config: c, Now: now}

	all := slices.Collect(sources.Forecast(t.Context(), c.Forecasts[0]))
	require.Len(t, all, 1)
	require.Equal(t, `x{id="on"}`, all[0].Name)
	require.Equal(t, []string{"1 other series have ended, and are left out"}, all[0].Warnings)

	recorded, err := sources.Record(t.Context(), &c.Forecasts[0], 24*time.Hour)
	require.NoError(t, err)
	require.Len(t, recorded.Recording["load"], 2)
	require.Empty(t, recorded.Forecast.SLAs)
	require.Contains(t, recorded.Warnings[0], "Full is left out")
}
