package gauges

import (
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/prom/promtest"
)

func TestWhatIsNotKnownIsLeftOut(t *testing.T) {
	c, err := config.Parse([]byte(`
sources: [{url: 'http://localhost'}]
forecasts: [{name: x, query: up, horizons: [1h, 24h], slas: [{name: Full, above: limit, within: 1h}]}]`), "config.yaml")
	require.NoError(t, err)
	young := &engine.Series{
		Labels: labels.FromStrings("disk", "a\"\n"), Observed: math.NaN(), Medians: []float64{7, math.NaN()},
		Breaches: []engine.Breach{{State: engine.ThresholdUnmatched, Limit: math.NaN()}},
	}
	f := &snapshot.Forecast{Config: &c.Forecasts[0]}
	f.Parts = []snapshot.Part{{Gauges: OfForecast(f.Config, []*engine.Series{young})}}
	current := func() *snapshot.Snapshot { return &snapshot.Snapshot{Forecasts: []*snapshot.Forecast{f}} }

	reply := httptest.NewRecorder()
	Handler(current, slog.Default()).ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	scrape := promtest.ParseScrape(t, reply.Body.String())
	require.Len(t, scrape.Select(t, `{__name__=~"(predicted|observed)_.+"}`), 1)
	require.Equal(t, 7.0, scrape.Value(t, `predicted_x{horizon="1h", disk="a\"\n"}`))
	require.Empty(t, scrape.Select(t, "forecast_exporter_last_query_successful"), "nothing has been tried yet")
}
