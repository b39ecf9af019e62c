package demo

import (
	"net/http/httptest"
	"testing"
	"time"

	"github.com/prometheus/prometheus/promql"
	"github.com/prometheus/prometheus/storage"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/prom/promapi"
	"forecast_exporter/query"
)

var start = time.Date(2031, 3, 5, 11, 7, 31, 0, time.UTC)

func clockAt(t time.Time) func() time.Time { return func() time.Time { return t } }

func evaluate(t *testing.T, q storage.Queryable, expr string, at time.Time) promql.Vector {
	t.Helper()
	engine := promql.NewEngine(promql.EngineOpts{MaxSamples: 1e7, Timeout: time.Minute})
	prepared, err := engine.NewInstantQuery(t.Context(), q, nil, expr, at)
	require.NoError(t, err)
	vector, err := prepared.Exec(t.Context()).Vector()
	require.NoError(t, err)
	return vector
}

// readAll reads the history of each forecast, as the exporter does.
func readAll(t testing.TB, q storage.Queryable, cfg *config.Config, now time.Time) []query.Result {
	t.Helper()
	server := httptest.NewServer(promapi.New(q, promapi.Options{}))
	defer server.Close()
	cfg.Sources[0].URL = server.URL
	source, err := query.NewSource(cfg.Sources[0])
	require.NoError(t, err)
	defer source.Close()
	var results []query.Result
	for _, f := range cfg.Forecasts {
		request := query.Request{
			Expr: f.Query, Step: time.Duration(f.Step), History: time.Duration(f.History), MaxSeries: f.MaxSeries,
		}
		result, err := source.Follow(request).Update(t.Context(), now)
		require.NoError(t, err, f.Name)
		results = append(results, result)
	}
	return results
}

func TestSyntheticHostsKeepNodeExportersRules(t *testing.T) {
	q := Synthetic(start, clockAt(start))
	require.Len(t, evaluate(t, q, `up{job="node"} == 1`, start), 6)
	for _, never := range []string{
		`{__name__=~".+", synthetic!="true"}`,
		`{__name__=~".+", instance!~"synthetic-.+"}`,
		`resets(node_cpu_seconds_total{cpu="0"}[8d]) > 0`,
		`resets(node_network_receive_bytes_total[8d]) + resets(node_network_transmit_bytes_total[8d]) > 0`,
		`abs(sum without (mode) (rate(node_cpu_seconds_total[5m])) - 1) > 1e-6`,
		`min_over_time(node_filesystem_avail_bytes[14d]) <= 0`,
		`max_over_time(node_filesystem_avail_bytes[14d]) > node_filesystem_size_bytes`,
		`max_over_time(node_memory_MemAvailable_bytes[14d]) > node_memory_MemTotal_bytes`,
	} {
		require.Empty(t, evaluate(t, q, never, start), never)
	}
}

func TestASampleIsTheSameWheneverItIsRead(t *testing.T) {
	const all = `{synthetic="true"}`
	later := Synthetic(start, clockAt(start.Add(day)))
	require.NotEmpty(t, evaluate(t, later, all, start.Add(day)))
	early := Synthetic(start, clockAt(start))
	require.Equal(t, evaluate(t, early, all, start), evaluate(t, later, all, start))
	require.Empty(t, evaluate(t, early, all, start.Add(6*time.Minute)), "nothing lies after now")
}

func TestDisksFillFiveAndNineHoursAfterAnyStart(t *testing.T) {
	for hours := 0; hours < 7*24; hours += 5 {
		start := start.Add(time.Duration(hours) * time.Hour)
		q := Synthetic(start, clockAt(start.Add(day)))
		const full = "min_over_time(node_filesystem_avail_bytes[1d]) == 0"
		require.Empty(t, evaluate(t, q, full, start.Add(5*time.Hour)), start)
		require.Len(t, evaluate(t, q, full, start.Add(8*time.Hour)), 1, start)
		require.Len(t, evaluate(t, q, full, start.Add(9*time.Hour+time.Minute)), 2, start)
	}
}

func TestOneHostIsNew(t *testing.T) {
	found := evaluate(t, Synthetic(start, clockAt(start)), "up unless up offset 4h", start)
	require.Len(t, found, 1)
	require.Equal(t, "synthetic-web-3", found[0].Metric.Get("instance"))
}

// BenchmarkShippedConfiguration is what the demo reads before its first forecast.
func BenchmarkShippedConfiguration(b *testing.B) {
	cfg, err := config.Loader{}.Load("../../../config.yaml")
	require.NoError(b, err)
	for b.Loop() {
		for _, result := range readAll(b, Synthetic(start, clockAt(start)), cfg, start) {
			require.NotEmpty(b, result.Windows)
		}
	}
}
