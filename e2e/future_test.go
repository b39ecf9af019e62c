package e2e

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/prometheus/client_golang/api"
	v1 "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// remoteReadConfig is the block that the manual gives.
func remoteReadConfig(exporterURL string) string {
	return fmt.Sprintf(`
remote_read:
  - url: %s/api/v1/read
    read_recent: true
    required_matchers: {horizon: curve}
    filter_external_labels: false
    remote_timeout: 10s
`, exporterURL)
}

func queryClient(t *testing.T, address string) v1.API {
	t.Helper()
	client, err := api.NewClient(api.Config{Address: address})
	require.NoError(t, err)
	return v1.NewAPI(client)
}

// futureConfig forecasts by the hour, which is longer than PromQL sees a sample.
// The dotted label would make Prometheus 2 discard a whole reply.
const futureConfig = `
sources: [{url: %q}]
forecasts:
  - name: load
    query: label_replace(last_over_time(load[1d]), "k8s.zone", "north", "", "")
    step: 1h
    horizons: [1h, 24h]
    model: seasonal_naive
`

const futureRules = `
groups:
  - name: future
    rules:
      - alert: BusyTomorrow
        expr: max_over_time(predicted_load{horizon="curve"}[24h] offset -24h) > 50
`

// dailyLoad peaks at 100 for host a, from 4 to 12 hours after this time of day, and is otherwise 10.
func dailyLoad() []promtest.Series {
	const hours = 14 * 24
	start := time.Now().Truncate(time.Hour).Add(-hours * time.Hour)
	host := func(name string, peak float64) promtest.Series {
		return promtest.Series{Metric: `load{host="` + name +
			`"}`, Start: start, Step: time.Hour, Values: promtest.Values(hours, func(i int) float64 {
			if hour := i % 24; hour >= 4 && hour <= 12 {
				return peak
			}
			return 10
		})}
	}
	return []promtest.Series{host("a", 100), host("b", 10)}
}

func TestFuture(t *testing.T) {
	t.Parallel()
	// With a block on disk, Prometheus reads no future samples unless read_recent is set.
	options := promtest.Options{History: dailyLoad(), Files: map[string]string{"rules.yml": futureRules}}
	source := promtest.Prometheus(t, options)
	exporter := startExporter(t, fmt.Sprintf(futureConfig, source.URL))

	t.Run("the query API", func(t *testing.T) { checkQueryAPI(t, exporter) })
	t.Run("too many slow queries", func(t *testing.T) { checkOverload(t, exporter) })
	t.Run("remote read by the exporter's own source", func(t *testing.T) { checkRemoteRead(t, source, exporter) })
	t.Run("remote read by Prometheus 2", func(t *testing.T) {
		checkRemoteRead(t, promtest.Prometheus2(t, options), exporter)
	})
}

// checkWholeCurve looks for a point at every step from now to the horizon, and none after it.
func checkWholeCurve(t *testing.T, client v1.API) {
	t.Helper()
	for _, step := range []time.Duration{time.Minute, 7 * time.Minute, time.Hour} {
		now := time.Now().Truncate(time.Second)
		value, warnings, _, err := client.QueryRange(t.Context(), `predicted_load{horizon="curve", host="a"}`,
			v1.Range{Start: now, End: now.Add(26 * time.Hour), Step: step})
		require.NoError(t, err)
		require.Empty(t, warnings)
		matrix := value.(model.Matrix)
		require.Len(t, matrix, 1)
		require.Equal(t, `predicted_load{horizon="curve", host="a", k8s_zone="north"}`, matrix[0].Metric.String())
		points := matrix[0].Values
		// The curve counts from the full hour, or from the one before until it is renewed.
		horizon := now.Truncate(time.Hour).Add(24 * time.Hour)
		require.Contains(t, []int{int(horizon.Sub(now)/step) + 1, int((horizon.Sub(now)-time.Hour)/step) + 1},
			len(points), step)
		require.Equal(t, now.Add(time.Duration(len(points)-1)*step).Unix(), points[len(points)-1].Timestamp.Unix())
		require.InDelta(t, 10, float64(points[0].Value), 1)
		require.InDelta(t, 100, float64(points[7*time.Hour/step].Value), 1)
	}
}

func checkQueryAPI(t *testing.T, exporter *process) {
	client, ctx := queryClient(t, exporter.URL), t.Context()
	checkWholeCurve(t, client)

	series, _, _, err := client.Series(ctx, []string{"predicted_load_upper"}, time.Time{}, time.Time{})
	require.NoError(t, err)
	require.Len(t, series, 2)
	names, _, _, err := client.LabelNames(ctx, []string{"predicted_load"}, time.Now(), time.Now().Add(time.Hour))
	require.NoError(t, err)
	require.Equal(t, model.LabelNames{"__name__", "horizon", "host", "k8s_zone"}, names)
	hosts, _, _, err := client.LabelValues(ctx, "host", nil, time.Time{}, time.Time{})
	require.NoError(t, err)
	require.Equal(t, model.LabelValues{"a", "b"}, hosts)
	metadata, err := client.Metadata(ctx, "predicted_load", "")
	require.NoError(t, err)
	require.Equal(t, v1.MetricTypeGauge, metadata["predicted_load"][0].Type)
	build, err := client.Buildinfo(ctx)
	require.NoError(t, err)
	require.Regexp(t, `^3\.`, build.Version)
	_, _, _, err = client.Query(ctx, "predicted_load{", time.Time{})
	require.ErrorContains(t, err, "bad_data")

	inHours := func(n time.Duration) string { return fmt.Sprint(time.Now().Add(n * time.Hour).Unix()) }
	for want, args := range map[string][]string{
		"{} => 100 @": {"instant", "--time", inHours(7), exporter.URL, "round(max(predicted_load))"},
		"{} =>\n100 @": {
			"range", "--start", inHours(7), "--end", inHours(8), "--step=1m", exporter.URL,
			"round(max(predicted_load))",
		},
		`confidence="0.9"`:       {"series", "--match=predicted_load_lower", exporter.URL},
		"\npredicted_load_upper": {"labels", exporter.URL, "__name__"},
	} {
		output, err := promtest.Promtool(t, "", "", append([]string{"query"}, args...)...)
		require.NoError(t, err, output)
		require.Contains(t, output, want)
	}
	require.Empty(t, exporter.scrape(t).Select(t, `{horizon="curve"}`))
}

// checkOverload fills the query API with queries that would run until they time out.
func checkOverload(t *testing.T, exporter *process) {
	const admitted, slow = 4 + 128, "max_over_time(quantile_over_time(0.5, sin(vector(time()))[12h:1s])[12h:1s])"
	client, ended := queryClient(t, exporter.URL), make(chan error, admitted+1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for range admitted + 1 {
		go func() {
			_, _, _, err := client.Query(ctx, slow, time.Time{})
			ended <- err
		}()
	}
	var refusal *v1.Error
	require.ErrorAs(t, <-ended, &refusal)
	require.Contains(t, refusal.Detail, "too many queries")
	require.NotEmpty(t, exporter.scrape(t).Select(t, "predicted_load"))
	require.Empty(t, ended, "the scrape waited for no query")

	cancel()
	eventually(t, func(t *assert.CollectT) {
		status, _ := exporter.get(t, "/api/v1/query?query=1")
		require.Equal(t, http.StatusOK, status)
	})
}

func checkRemoteRead(t *testing.T, prometheus *promtest.Server, exporter *process) {
	var reads atomic.Int64
	forward := promtest.Forward(t, exporter.URL)
	counter := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		reads.Add(1)
		forward.ServeHTTP(w, r)
	}))
	defer counter.Close()
	config := strings.Replace(scrapeConfig(exporter), "global: {", "global: {external_labels: {cluster: east}, ", 1) +
		remoteReadConfig(counter.URL)
	prometheus.Reload(t, config)
	client, ctx := queryClient(t, prometheus.URL), t.Context()

	eventually(t, func(t *assert.CollectT) { require.Len(t, prometheus.Query(t, "predicted_load"), 2*2) })
	require.NotEmpty(t, prometheus.Query(t, `up or predicted_load{horizon="1h"}`))
	require.Empty(t, prometheus.Query(t, `predicted_load{horizon=~"curve|x"}`))
	require.Zero(t, reads.Load(), "only a selector with the marker reaches the exporter")

	require.Empty(t, prometheus.Query(t, `up{horizon="curve"}`))
	require.EqualValues(t, 1, reads.Load())
	checkWholeCurve(t, client)
	series, _, _, err := client.Series(ctx, []string{`predicted_load{horizon="curve"}`}, time.Time{}, time.Time{})
	require.NoError(t, err)
	require.Len(t, series, 2)

	prometheus.Reload(t, config+"rule_files: [rules.yml]\n")
	eventually(t, func(t *assert.CollectT) {
		firing := prometheus.Query(t, `ALERTS{alertname="BusyTomorrow", alertstate="firing"}`)
		require.Len(t, firing, 1)
		require.EqualValues(t, "a", firing[0].Metric["host"])
	})

	counter.Close()
	for expr, want := range map[string]int{`predicted_load{horizon="curve"}`: 1, "up": 0} {
		_, warnings, _, err := client.Query(ctx, expr, time.Time{})
		require.NoError(t, err)
		require.Len(t, warnings, want, "warnings for %s while the exporter is away", expr)
	}
}
