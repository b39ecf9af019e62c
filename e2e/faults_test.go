package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// quickForecast has a history on any server, and expires within seconds.
const quickForecast = `forecasts: [{name: x, query: vector(7), step: 1s, history: 30s, horizons: [5s], max_age: 3s}]`

const replyStart = `{"status":"success","data":{"resultType":"matrix","result":[`

func status(code int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) }
}

func answer(contentType, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", contentType)
		fmt.Fprint(w, body)
	}
}

// stall sends start, and then nothing until the client gives up.
func stall(start string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		_ = r.ParseForm() // A server notices a client leave only once it has read the body.
		if start != "" {
			answer("application/json", start)(w, r)
			_ = http.NewResponseController(w).Flush()
		}
		<-r.Context().Done()
	}
}

// cutShort gives a wrong value for the newest step, and breaks off.
func cutShort(w http.ResponseWriter, r *http.Request) {
	answer("application/json", replyStart+`{"metric":{},"values":[[`+r.FormValue("end")+`,"1000"]]},`)(w, r)
}

// proxyTo forwards to a real server, except while intercept answers and returns true.
func proxyTo(t *testing.T, server *promtest.Server, intercept func(http.ResponseWriter, *http.Request) bool) string {
	forward := promtest.Forward(t, server.URL)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !intercept(w, r) {
			forward.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(proxy.Close)
	return proxy.URL
}

// awaitForecast waits until the forecast is served, or withdrawn. It fails if a wrong one ever is served.
func (p *process) awaitForecast(t *testing.T, served bool) {
	t.Helper()
	eventually(t, func(c *assert.CollectT) {
		gauges := p.scrape(t).Select(t, forecastGauges)
		for _, gauge := range gauges {
			assert.InDelta(t, 7, gauge.Value, 1e-9, gauge.Labels)
		}
		require.Equal(c, served, len(gauges) > 0)
	})
}

func (p *process) awaitError(t *testing.T, reason string) {
	t.Helper()
	eventually(t, func(c *assert.CollectT) {
		require.Positive(c, p.scrape(t).Value(t, `forecast_exporter_query_errors_total{reason="`+reason+`"}`))
	})
}

func TestSourceFaults(t *testing.T) {
	t.Parallel()
	faults := map[string]struct {
		answer http.HandlerFunc
		reason string
	}{
		"hangs":   {stall(""), "timeout"},
		"drips":   {stall(replyStart), "timeout"},
		"cut":     {cutShort, "bad_reply"},
		"garbage": {answer("application/json", "\x00\xff}{"), "bad_reply"},
		"html":    {answer("text/html", "<html>Sign in</html>"), "bad_reply"},
		"empty":   {answer("application/json", replyStart+"]}}"), "empty_result"},
		"401":     {status(http.StatusUnauthorized), "unauthorized"},
		"429":     {status(http.StatusTooManyRequests), "rate_limited"},
		"503":     {status(http.StatusServiceUnavailable), "server_error"},
	}
	prometheus := promtest.Prometheus(t, promtest.Options{})
	var failing atomic.Bool
	exporters := map[string]*process{}
	for name, fault := range faults {
		source := proxyTo(t, prometheus, func(w http.ResponseWriter, r *http.Request) bool {
			if !failing.Load() {
				return false
			}
			fault.answer(w, r)
			return true
		})
		exporters[name] = startExporter(t, fmt.Sprintf("sources: [{url: %q, timeout: 2s}]\n%s", source, quickForecast))
		exporters[name].awaitForecast(t, true)
	}

	failing.Store(true)
	for name, exporter := range exporters {
		exporter.awaitError(t, faults[name].reason)
		exporter.awaitForecast(t, false)
	}
	failing.Store(false)
	for name, exporter := range exporters {
		exporter.awaitForecast(t, true)
		logged := "reason=" + faults[name].reason
		if name == "empty" {
			logged = "returns no series"
		}
		require.Equal(t, 1, strings.Count(exporter.output(t), logged), name)
	}
}

func TestSourceDownAtTheStartAndLater(t *testing.T) {
	t.Parallel()
	source := promtest.Prometheus(t, promtest.Options{})
	source.Stop()
	config := sourceAt(source.URL) + quickForecast
	exporter := startExporter(t, config)
	exporter.awaitError(t, "unreachable")
	source.Start(t)
	exporter.awaitForecast(t, true)

	// Only the delay of the health alerts is taken out.
	rules := strings.ReplaceAll(runCommand(t, config, "rules"), "for: 10m", "for: 0s")
	monitor := promtest.Prometheus(t, promtest.Options{
		Config: scrapeConfig(exporter) + "rule_files: [rules.yml]", Files: map[string]string{"rules.yml": rules},
	})
	const failing = `ALERTS{alertname="ForecastSourceFailing", alertstate="firing", forecast="x"}`
	source.Stop()
	exporter.awaitForecast(t, false)
	eventually(t, func(t *assert.CollectT) { require.Len(t, monitor.Query(t, failing), 1) })

	source.Start(t)
	exporter.awaitForecast(t, true)
	eventually(t, func(t *assert.CollectT) { require.Empty(t, monitor.Query(t, failing)) })
}

func TestPasswordRotation(t *testing.T) {
	t.Parallel()
	var password atomic.Pointer[string]
	password.Store(new("first-secret"))
	source := proxyTo(t, promtest.Prometheus(t, promtest.Options{}), func(w http.ResponseWriter, r *http.Request) bool {
		_, given, _ := r.BasicAuth()
		if given != *password.Load() {
			http.Error(w, "Unauthorized", http.StatusUnauthorized)
		}
		return given != *password.Load()
	})
	exporter := newProcess(t, []string{"serve", "--log.level=debug"})
	exporter.writeFile(t, "password", "first-secret\n")
	exporter.writeFile(t, "config.yaml",
		fmt.Sprintf("sources: [{url: %q, basic_auth: {username: u, password_file: password}}]\n%s", source,
			quickForecast))
	exporter.start(t)
	exporter.awaitReady(t)
	exporter.awaitForecast(t, true)

	password.Store(new("second-secret"))
	exporter.awaitError(t, "unauthorized")
	exporter.awaitForecast(t, false)
	_, page := exporter.get(t, "/")
	_, metrics := exporter.get(t, "/metrics")
	require.NotContains(t, page+metrics+exporter.output(t), "first-secret")

	exporter.writeFile(t, "password", "second-secret\n")
	exporter.awaitForecast(t, true)
}

func TestTwoStartsGiveTheSameForecasts(t *testing.T) {
	t.Parallel()
	source := promtest.Prometheus(t, promtest.Options{
		History: []promtest.Series{monthly(`load`, func(i int) float64 { return float64(i*i%17 + i) })},
	})
	exporter := startExporter(t, sourceAt(source.URL)+monthlyDefaults+
		`forecasts: [{name: x, query: load, slas: [{name: a, above: 55, within: 90d}]}]`)
	first := exporter.scrape(t).Select(t, forecastGauges)
	require.Len(t, first, 7)

	exporter.kill()
	exporter.start(t)
	exporter.awaitReady(t)
	require.Equal(t, first, exporter.scrape(t).Select(t, forecastGauges))
}

func TestSIGHUPReloads(t *testing.T) {
	t.Parallel()
	source := sourceAt(promtest.Prometheus(t, promtest.Options{}).URL)
	exporter := startExporter(t, source+quickForecast)
	reload := func(config, selector string) {
		exporter.writeFile(t, "config.yaml", config)
		require.NoError(t, exporter.cmd.Process.Signal(syscall.SIGHUP))
		eventually(t, func(t *assert.CollectT) { require.NotEmpty(t, exporter.scrape(t).Select(t, selector)) })
	}
	reload(source+strings.Replace(quickForecast, "name: x", "name: y", 1), `predicted_y`)
	require.Empty(t, exporter.scrape(t).Select(t, `predicted_x`))

	reload("forecasts: [", `predicted_y`)
	eventually(t, func(t *assert.CollectT) {
		require.Zero(t, exporter.scrape(t).Value(t, `forecast_exporter_config_last_reload_successful`))
	})
	exporter.awaitForecast(t, true)
}
