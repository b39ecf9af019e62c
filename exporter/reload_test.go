package exporter

import (
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

func TestReload(t *testing.T) {
	source := sourcetest.New(t, lasting(`load`, daily)).URL

	t.Run("keeps what is unchanged", func(t *testing.T) {
		const kept = "- {name: kept, query: load, model: holt_winters, slas: [{name: a, above: 1, within: 1h}]}\n"
		r := newRig(t, source, kept+"- {name: changed, query: load}\n- {name: removed, query: load}")
		before := r.running.Load().job("kept")
		r.configure(kept + "- {name: changed, query: load * 2}\n- {name: added, query: load}")
		require.Equal(t, http.StatusOK, r.request(http.MethodPost, "/-/reload").Code)
		require.Len(t, r.scrape().Select(t, `observed_changed`), 1, "there is no gap")
		require.Equal(t, http.StatusOK, r.request(http.MethodGet, "/-/ready").Code)

		r.settle()
		require.Same(t, before, r.running.Load().job("kept"))
		require.InDelta(t, 200, r.value(`observed_changed`), 1e-9)
		require.Equal(t, []string{"added", "changed", "kept"}, r.labelValues(`{forecast!=""}`, "forecast"))
		require.NotContains(t, r.request(http.MethodGet, "/metrics").Body.String(), "removed")
	})

	t.Run("keeps the old configuration when the new is bad", func(t *testing.T) {
		r := newRig(t, source, `- {name: x, query: load}`)
		r.configure(`- {name: x, querry: load}`)
		reply := r.request(http.MethodPost, "/-/reload")
		require.Equal(t, http.StatusInternalServerError, reply.Code)
		require.Contains(t, reply.Body.String(), `line 3: unknown key "querry"`)
		require.Zero(t, r.value(`forecast_exporter_config_last_reload_successful`))
		r.advance(step)
		require.InDelta(t, daily(step.Hours()), r.value(`observed_x`), 1e-9)

		r.configure(`- {name: x, query: load}`)
		require.NoError(t, r.Reload())
		require.Equal(t, 1.0, r.value(`forecast_exporter_config_last_reload_successful`))
	})

	t.Run("is a POST, and only if enabled", func(t *testing.T) {
		r := newRig(t, source, `- {name: x, query: load}`)
		require.Equal(t, http.StatusMethodNotAllowed, r.request(http.MethodGet, "/-/reload").Code)
		r.options.EnableLifecycle = false
		require.Equal(t, http.StatusForbidden, r.request(http.MethodPost, "/-/reload").Code)
	})

	t.Run("races with scrapes and fits", func(t *testing.T) {
		forecasts := func(i int) string {
			return fmt.Sprintf(`
- {name: x, query: load + %d, history: 1d}
- {name: y, query: load, history: 1d}
capacity: [{name: p, demand: [{forecast: x, per_replica: 1}, {forecast: y, per_replica: 1}], startup: %dm}]`, i, 5+i/4)
		}
		r := newRig(t, source, forecasts(0))
		var busy sync.WaitGroup
		for _, path := range []string{"/metrics", "/", "/api/v1/query?query=predicted_x"} {
			busy.Go(func() {
				for range 40 {
					assert.Equal(t, http.StatusOK, r.request(http.MethodGet, path).Code)
				}
			})
		}
		for i := range 21 {
			r.configure(forecasts(i))
			busy.Go(func() { assert.NoError(t, r.Reload()) })
			if i%3 == 0 {
				r.settle()
			}
		}
		busy.Wait()
		r.settle()
		require.InDelta(t, 120, r.value(`observed_x`), 1e-9)
	})
}

func TestAReloadOfDecisionsReadsAndFitsNothing(t *testing.T) {
	proxy := newFaultyProxy(t, lasting(`load`, daily), lasting(`limit`, level(140)), lasting(`replicas`, level(7)))
	forecasts := `
- {name: x, query: load, labels: {team: a},
  slas: [{name: Full, above: limit, within: 6h, annotations: {runbook: old}}, {name: Over, above: 200, within: 1h}]}
capacity: [{name: p, demand: [{forecast: x, per_replica: 1}], current: replicas, max_replicas: 50}]`
	r := newRig(t, proxy.url, forecasts)
	r.awaitPlans()
	r.advance(2 * time.Minute)
	r.awaitPlans()
	requests := proxy.requests.Load()

	for _, edit := range [][2]string{
		{"max_replicas: 50", "max_replicas: 60"}, {"old", "new"}, {"team: a", "team: b"}, {"200", "50"}, {"6h", "12h"},
	} {
		forecasts = strings.Replace(forecasts, edit[0], edit[1], 1)
		r.configure(forecasts)
		r.clock.add(time.Second)
		require.NoError(t, r.Reload())
		r.settle()
		r.awaitPlans()
		require.Equal(t, requests, proxy.requests.Load(), edit)
		require.Equal(t, 1.0, r.value(`forecast_exporter_fits_total`), edit)
	}
	require.Equal(t, 60.0-7, r.value(`predicted_replica_change`))
	require.Equal(t, 1.0, r.value(`predicted_breach_probability{sla="Over", team="b"}`))

	r.configure(strings.Replace(forecasts, "above: limit", "above: limit * 2", 1))
	require.NoError(t, r.Reload())
	r.settle()
	require.Equal(t, 280.0, r.value(`predicted_breach_threshold{sla="Full"}`))
	require.LessOrEqual(t, proxy.requests.Load(), requests+2, "only the new threshold is read")
	require.Equal(t, 1.0, r.value(`forecast_exporter_fits_total`))
}

func TestMetricsAreCompressedOnRequest(t *testing.T) {
	r := newRig(t, sourcetest.New(t).URL, `- {name: x, query: vector(7), history: 1h}`)
	for accepted, want := range map[string]string{
		"br, gzip": "gzip", "gzip;q=0.5": "gzip", "gzip;q=0": "", "identity": "",
	} {
		request, reply := httptest.NewRequest(http.MethodGet, "/metrics", nil), httptest.NewRecorder()
		request.Header.Set("Accept-Encoding", accepted)
		r.ServeHTTP(reply, request)
		require.Equal(t, want, reply.Header().Get("Content-Encoding"), accepted)
		var (
			body io.Reader = reply.Body
			err  error
		)
		if want == "gzip" {
			body, err = gzip.NewReader(body)
			require.NoError(t, err)
		}
		text, err := io.ReadAll(body)
		require.NoError(t, err)
		require.Equal(t, 7.0, promtest.ParseScrape(t, string(text)).Value(t, `observed_x`))
	}
}
