package exporter

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/prom/promtest"
)

// fleet starts a real Prometheus with that many noisy synthetic series, and returns its URL and their forecast.
func fleet(b *testing.B, series int, length time.Duration, settings string) (url, forecast string) {
	random := rand.New(rand.NewPCG(1, 2))
	var all []promtest.Series
	for i := range series {
		metric := fmt.Sprintf(`load{job="api", instance="host-%d:9100", service="service-%d"}`, i, i%100)
		all = append(all,
			between(metric, -length, 0, func(hour float64) float64 { return daily(hour) + 5*random.NormFloat64() }))
	}
	forecast = fmt.Sprintf(`- {name: x, query: load, history: %dh, %s}`, int(length.Hours()), settings)
	return promtest.Prometheus(b, promtest.Options{History: all}).URL, forecast
}

func timed(work func()) time.Duration {
	started := time.Now()
	work()
	return time.Since(started)
}

type discardingWriter struct{ *httptest.ResponseRecorder }

func (discardingWriter) Write(p []byte) (int, error) { return len(p), nil }

// BenchmarkScrape serves 100,000 gauges beside client_golang's handler over the same ones, made beforehand.
func BenchmarkScrape(b *testing.B) {
	url, forecast := fleet(b, 10_000, 2*time.Hour, "min_history: 1h, model: naive")
	r := newRig(b, url, forecast)
	var gauges []prometheus.Metric
	for _, sample := range forecastsOf(r) {
		constant := sample.Labels.DropReserved(func(name string) bool { return name == model.MetricNameLabel }).Map()
		desc := prometheus.NewDesc(sample.Labels.Get(model.MetricNameLabel), "Help.", nil, constant)
		gauges = append(gauges, prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, sample.Value))
	}
	require.Len(b, gauges, 100_000)
	registry := prometheus.NewRegistry()
	registry.MustRegister(uncheckedCollector(gauges))
	peer := promhttp.HandlerFor(registry, promhttp.HandlerOpts{})

	for _, encoding := range []string{"identity", "gzip"} {
		b.Run(encoding, func(b *testing.B) {
			request := httptest.NewRequest(http.MethodGet, "/metrics", nil)
			request.Header.Set("Accept-Encoding", encoding)
			var ours, theirs time.Duration
			for b.Loop() {
				ours += timed(func() { r.ServeHTTP(discardingWriter{httptest.NewRecorder()}, request) })
				theirs += timed(func() { peer.ServeHTTP(discardingWriter{httptest.NewRecorder()}, request) })
			}
			b.ReportMetric(1000*ours.Seconds()/float64(b.N), "ms")
			b.ReportMetric(theirs.Seconds()/ours.Seconds(), "times-faster")
		})
	}
}

type uncheckedCollector []prometheus.Metric

func (uncheckedCollector) Describe(chan<- *prometheus.Desc) {}

func (c uncheckedCollector) Collect(ch chan<- prometheus.Metric) {
	for _, m := range c {
		ch <- m
	}
}

const withSLA = "slas: [{name: Full, above: 160, within: 6h}]"

// timedStep takes a step of e.
func timedStep(b *testing.B, e *engine.Engine, batch history.Batch) time.Duration {
	return timed(func() {
		_, err := e.Step(b.Context(), batch)
		require.NoError(b, err)
	})
}

// BenchmarkWorkers fits 14 days at 5 minutes on two workers and on one. It also renews those
// forecasts as a step does, with their bands and one SLA, and compares that with fitting them.
func BenchmarkWorkers(b *testing.B) {
	url, forecast := fleet(b, 300, 14*day, withSLA)
	j := newRig(b, url, forecast).running.Load().jobs[0]
	batch, err := j.reader.Read(b.Context(), start)
	require.NoError(b, err)
	newEngine := func(cores int) *engine.Engine {
		e, err := engine.New(j.config, engine.Options{Cores: engine.NewCores(cores)})
		require.NoError(b, err)
		return e
	}
	var one, two, renewal time.Duration
	for b.Loop() {
		single := newEngine(1)
		two += timedStep(b, newEngine(2), batch)
		one += timedStep(b, single, batch)
		renewal += timedStep(b, single, batch)
	}
	b.ReportMetric(one.Seconds()/two.Seconds(), "times-faster-on-two")
	b.ReportMetric(one.Seconds()/renewal.Seconds(), "renewals-per-fit")
}

// BenchmarkGrowth loads, fits and publishes ten times the series, and ten times the history, beside 200 series of 14
// days.
func BenchmarkGrowth(b *testing.B) {
	cost := func(series int, length time.Duration) (seconds, bytes float64) {
		url, forecast := fleet(b, series, length, withSLA)
		before := liveHeap()
		took := timed(func() { newRig(b, url, forecast) })
		return took.Seconds(), liveHeap() - before
	}
	cost(20, 140*day) // The working memory that all fits share must not count toward the first.
	for b.Loop() {
		seconds, bytes := cost(200, 14*day)
		for name, size := range map[string]struct {
			series int
			length time.Duration
		}{"series": {2000, 14 * day}, "history": {200, 140 * day}} {
			grownSeconds, grownBytes := cost(size.series, size.length)
			b.ReportMetric(grownSeconds/seconds, name+"-times-time")
			b.ReportMetric(grownBytes/bytes, name+"-times-memory")
		}
	}
}
