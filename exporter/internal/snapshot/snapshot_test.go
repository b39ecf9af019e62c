package snapshot

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
)

func TestOldResultsAreWithdrawnWithoutChangingThem(t *testing.T) {
	then, settings := time.Unix(0, 0), config.DefaultForecast(time.Minute)
	f := &Forecast{Config: &settings, RenewedAt: then, Result: engine.Result{Series: []*engine.Series{{}, {}}}}
	p := &Plan{Expires: then.Add(time.Hour), Series: []engine.PlanSeries{{State: engine.Planned}}}
	require.Same(t, f, f.At(p.Expires))
	require.Same(t, p, p.At(p.Expires))

	later := p.Expires.Add(time.Second)
	require.Empty(t, f.At(later).Series)
	require.Equal(t, 2, f.At(later).Skipped[engine.Expired])
	require.Equal(t, engine.DemandMissing, p.At(later).Series[0].State)
	require.Len(t, f.Series, 2)
	require.Equal(t, engine.Planned, p.Series[0].State)
}
