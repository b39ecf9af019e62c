package backends

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync/atomic"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

const (
	day = 24 * time.Hour
	// The step is long, so that all exporters of a test see the same grid.
	step    = time.Hour
	history = 20 * day
	// retention is what the servers are told to keep.
	retention = 10 * day
)

// fleet is the load of 12 pods of 3 services, which has a daily season, up to now.
func fleet(t *testing.T) (series []promtest.Series) {
	require.Eventually(t, func() bool {
		sinceStep := time.Since(time.Now().Truncate(step))
		return time.Minute < sinceStep && sinceStep < step-4*time.Minute
	}, 6*time.Minute, time.Second, "the grid must not move during a test")
	const interval = 2 * time.Minute
	random := rand.New(rand.NewPCG(1, 2))
	for pod := range 12 {
		series = append(series, promtest.Series{
			Metric: fmt.Sprintf(`load{service="s%d", pod="%d"}`, pod%3, pod),
			Start:  time.Now().Truncate(interval).Add(-history), Step: interval,
			// Whole numbers add up alike in any order, and VictoriaMetrics does not round them.
			Values: promtest.Values(int(history/interval)+1, func(i int) float64 {
				return math.Round(1000 + float64(i)/50 + 300*math.Sin(2*math.Pi*float64(i)/float64(day/interval)) +
					30*random.NormFloat64())
			}),
		})
	}
	return series
}

type exporter struct{ *promtest.Server }

// startExporter takes the keys of a source, in YAML's flow style.
func startExporter(t *testing.T, source string, history time.Duration) exporter {
	config := fmt.Sprintf(
		"sources: [{%s}]\nforecasts: [{name: load, query: sum by (service) (load), step: %s, history: %s, "+
			"horizons: [1h, 24h]}]",
		source, model.Duration(step), model.Duration(history))
	program := promtest.Program{Binary: binary(t, "forecast_exporter"), Args: promtest.Flags("--web.listen-address",
		"--config.file=config.yml"), ReadyPath: "/-/ready"}
	return exporter{promtest.Run(t, program, promtest.Options{Config: config})}
}

func (e exporter) scrape(t require.TestingT) promtest.Scrape {
	return promtest.ParseScrape(t, string(get(t, e.URL+"/metrics")))
}

func (e exporter) page(t *testing.T) string { return string(get(t, e.URL+"/")) }

// missing is the history that is missing for one reason, or for all that a regular expression matches.
func (e exporter) missing(t require.TestingT, reasons string) time.Duration {
	var share float64
	for _, sample := range e.scrape(t).Select(t, `forecast_exporter_history_missing_ratio{reason=~"`+reasons+`"}`) {
		share += sample.Value
	}
	return time.Duration(share * float64(history)).Round(step)
}

// requireForecastsOf requires the very forecasts that a plain Prometheus gives from that much history.
func (e exporter) requireForecastsOf(t *testing.T, plain *promtest.Server, held time.Duration) {
	t.Helper()
	const gauges = `{__name__=~"(predicted|observed)_.+"}`
	want := startExporter(t, "url: "+plain.URL, held).scrape(t).Select(t, gauges)
	require.Len(t, want, 21)
	require.Equal(t, want, e.scrape(t).Select(t, gauges))
}

// counter stands before a server, and shows that its limits were met.
type counter struct {
	URL               string
	requests, refused atomic.Int64
}

func count(t *testing.T, server *promtest.Server) *counter {
	target, err := url.Parse(server.URL)
	require.NoError(t, err)
	c, proxy := &counter{}, httputil.NewSingleHostReverseProxy(target)
	proxy.ModifyResponse = func(resp *http.Response) error {
		if c.requests.Add(1); resp.StatusCode != http.StatusOK {
			c.refused.Add(1)
		}
		return nil
	}
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		promtest.PeekForm(r)
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(front.Close)
	c.URL = front.URL
	return c
}

func (c *counter) requireSomeRefused(t *testing.T) {
	t.Helper()
	t.Logf("%d of %d requests were refused", c.refused.Load(), c.requests.Load())
	require.Positive(t, c.refused.Load())
	require.Less(t, c.refused.Load(), int64(40))
}
