package e2e

import (
	"fmt"
	"math"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

const forecastGauges = `{__name__=~"(predicted|observed)_.+"}`

// past is a step of 30 days. Its newest grid point is long over, so every server and
// process sees the same history, and the next is too far off to come during a test.
const past = 30 * 24 * time.Hour

// monthly is 40 synthetic samples at that step, up to the newest grid point.
func monthly(metric string, at func(i int) float64) promtest.Series {
	newest := time.Unix(0, time.Now().UnixNano()/int64(past)*int64(past))
	return promtest.Series{Metric: metric, Start: newest.Add(-39 * past), Step: past, Values: promtest.Values(40, at)}
}

const monthlyDefaults = "defaults: {step: 30d, history: 1200d}\n"

func TestEveryServerAndProtocolGivesTheSameForecast(t *testing.T) {
	t.Parallel()
	history := promtest.Options{History: []promtest.Series{
		untilNow(`load{service="web"}`, 48*time.Hour, 0, func(h float64) float64 { return 500 + 6*h }),
	}}
	v3, v2, victoria := promtest.Prometheus(t, history), promtest.Prometheus2(t, history),
		promtest.VictoriaMetrics(t, history)
	exporter := startExporter(t, fmt.Sprintf(`
sources:
  - {name: v3, url: %[1]q}
  - {name: v3_read, url: %[1]q, protocol: remote_read}
  - {name: v2, url: %[2]q}
  - {name: v2_read, url: %[2]q, protocol: remote_read}
  - {name: victoria, url: %[3]q}
defaults: {history: 2d, horizons: [6h]}
forecasts:
  - {name: v3, source: v3, query: sum by (service) (load)}
  - {name: v3_read, source: v3_read, query: sum by (service) (load)}
  - {name: v2, source: v2, query: sum by (service) (load)}
  - {name: v2_read, source: v2_read, query: sum by (service) (load)}
  - {name: victoria, source: victoria, query: sum by (service) (load)}
`, v3.URL, v2.URL, victoria.URL))
	for _, name := range []string{"v3", "v3_read", "v2", "v2_read", "victoria"} {
		require.InDelta(t, 536, exporter.scrape(t).Value(t, "predicted_"+name+`{service="web"}`), 2, name)
	}
}

func TestShardsShareOutEverySeriesOnce(t *testing.T) {
	t.Parallel()
	var history []promtest.Series
	for service := range 30 {
		for _, name := range []string{"cpu", "memory", "limit"} {
			history = append(history, monthly(fmt.Sprintf(`%s{service="s%d"}`, name, service), func(i int) float64 {
				return float64(len(name)*10+service) + 5*math.Sin(float64(i*(service+1)))
			}))
		}
	}
	history = append(history, monthly(`cpu{zone="without a service"}`, func(i int) float64 { return float64(i) }))
	config := sourceAt(promtest.Prometheus(t, promtest.Options{History: history}).URL) + monthlyDefaults + `
forecasts:
  - {name: cpu, query: cpu, partition_by: service, slas: [{name: Full, above: limit, on: [service], within: 60d}]}
  - {name: memory, query: sum by (service) (memory), partition_by: service,
    slas: [{name: Full, above: max(limit), within: 60d}]}
  - {name: total_cpu, query: sum(cpu)}
  - {name: total_memory, query: sum(memory)}
  - {name: total_limit, query: sum(limit)}
capacity:
  - {name: each, on: [service], current: limit,
    demand: [{forecast: cpu, per_replica: 2}, {forecast: memory, per_replica: 4}]}
  - {name: all, demand: [{forecast: total_cpu, per_replica: 2}, {forecast: total_memory, per_replica: 4}]}
`
	single := startExporter(t, config)
	var shards []*process
	for index := range 3 {
		shards = append(shards, startExporter(t, config, "--shard.total=3", "--shard.index="+strconv.Itoa(index)))
	}
	eventually(t, func(t *assert.CollectT) {
		want := single.scrape(t).Select(t, forecastGauges)
		require.Len(t, want.Select(t, `predicted_required_replicas`), 31)
		var got promtest.Scrape
		for _, shard := range shards {
			part := shard.scrape(t).Select(t, forecastGauges)
			require.NotEmpty(t, part.Select(t, `observed_cpu`))
			got = append(got, part...)
		}
		require.ElementsMatch(t, want, got)
	})
}
