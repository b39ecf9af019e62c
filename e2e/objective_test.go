package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// A request holds one of the workers for workTime, so the pool saturates at 100 requests a second.
const workers, workTime, slowest = 4, 40 * time.Millisecond, 0.2

// pool is an HTTP server with a fixed number of workers.
type pool struct {
	free    chan struct{}
	seconds prometheus.Histogram
}

func (p pool) ServeHTTP(http.ResponseWriter, *http.Request) {
	defer prometheus.NewTimer(p.seconds).ObserveDuration()
	p.free <- struct{}{}
	<-time.After(workTime)
	<-p.free
}

// offer sends requests at random times and at that mean rate, without waiting for replies. It returns their latencies.
func offer(
	t *testing.T, client *http.Client, url string, rate float64, length time.Duration, random *rand.Rand,
) (seconds []float64) {
	var mutex sync.Mutex
	var replies sync.WaitGroup
	for at, end := time.Now(), time.Now().
		Add(length); at.Before(end); at = at.Add(time.Duration(2 * random.Float64() / rate * float64(time.Second))) {
		<-time.After(time.Until(at))
		replies.Go(func() {
			sent := time.Now()
			if reply, err := client.Get(url); assert.NoError(t, err) {
				reply.Body.Close()
			}
			mutex.Lock()
			defer mutex.Unlock()
			seconds = append(seconds, time.Since(sent).Seconds())
		})
	}
	replies.Wait()
	return seconds
}

func TestAnObjectiveOnARealServer(t *testing.T) {
	t.Parallel()
	p := pool{
		make(chan struct{}, workers),
		prometheus.NewHistogram(prometheus.HistogramOpts{
			Name: "seconds", Buckets: prometheus.ExponentialBuckets(0.04, 1.15, 30),
		}),
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(p.seconds)
	server, metrics := httptest.NewServer(p), httptest.NewServer(promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	defer server.Close()
	defer metrics.Close()
	source := promtest.Prometheus(t, promtest.Options{Config: fmt.Sprintf(`
global: {scrape_interval: 250ms}
scrape_configs: [{job_name: pool, static_configs: [{targets: [%q]}]}]`, metrics.Listener.Addr())})

	// The clients' own measurements give the truth: the load from which over 1% of the requests are too slow.
	client, random := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 200}}, rand.New(rand.NewPCG(1, 2))
	rates := []float64{20, 40, 60, 70, 80, 86, 92, 98, 104, 115}
	latencies := make([][]float64, len(rates))
	for range 2 {
		for i, rate := range rates {
			latencies[i] = append(latencies[i], offer(t, client, server.URL, rate, 4*time.Second, random)...)
		}
	}
	kept := 0
	for i, seconds := range latencies {
		if slices.Sort(seconds); seconds[len(seconds)*99/100] <= slowest {
			kept = i
		}
	}
	truth := (rates[kept] + rates[min(kept+1, len(rates)-1)]) / 2

	exporter := startExporter(t, sourceAt(source.URL)+fmt.Sprintf(`
forecasts: [{name: requests, query: 'rate(seconds_count[2s])', step: 1s, history: 5m, horizons: [5s]}]
capacity:
  - name: pool
    current: up
    startup: 1s
    demand: [{forecast: requests,
      objective: {query: 'histogram_quantile(0.99, rate(seconds_bucket[2s]))', below: %v}}]`, slowest))
	var learned float64
	eventually(t, func(t *assert.CollectT) { learned = exporter.scrape(t).Value(t, "predicted_replica_capacity") })
	t.Logf("learned %.1f, and the clients saw it break at %.1f", learned, truth)
	require.InEpsilon(t, truth, learned, 0.15)
}
