package backends

import (
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

func TestVictoriaMetrics(t *testing.T) {
	series := fleet(t)
	plain := promtest.Prometheus(t, promtest.Options{History: series})
	start := func(t *testing.T, flags ...string) *counter {
		return count(t, promtest.VictoriaMetricsAt(t, binary(t, "victoria-metrics"),
			promtest.Options{History: series, Flags: flags}))
	}
	for _, limit := range []string{"-search.maxPointsPerTimeseries=50", "-search.maxMemoryPerQuery=30000"} {
		t.Run(limit, func(t *testing.T) {
			server := start(t, limit)
			startExporter(t, "url: "+server.URL, history).requireForecastsOf(t, plain, history)
			server.requireSomeRefused(t)
		})
	}
	t.Run("-denyQueriesOutsideRetention", func(t *testing.T) {
		server := start(t, "-retentionPeriod=10d", "-denyQueriesOutsideRetention")
		e := startExporter(t, "url: "+server.URL, history)
		missing := e.missing(t, ".+")
		require.InDelta(t, history-retention, missing, float64(2*step))
		require.Contains(t, e.page(t), "-retentionPeriod")
		e.requireForecastsOf(t, plain, history-missing)
		server.requireSomeRefused(t)
	})
}
