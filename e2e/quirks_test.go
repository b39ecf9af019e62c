package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// rangeRequest is a request on its way to a real Prometheus.
type rangeRequest struct {
	*http.Request
	form       url.Values
	start, end time.Time
}

func parseRangeRequest(r *http.Request) rangeRequest {
	form := promtest.PeekForm(r)
	timeOf := func(name string) time.Time {
		seconds, _ := strconv.ParseInt(form.Get(name), 10, 64)
		return time.Unix(seconds, 0)
	}
	return rangeRequest{r, form, timeOf("start"), timeOf("end")}
}

// quirk makes Prometheus behave as another system does. It reports whether it has answered the request.
type quirk func(http.ResponseWriter, rangeRequest) bool

func refuseIf(refuses func(rangeRequest) bool, code int, body string) quirk {
	return func(w http.ResponseWriter, r rangeRequest) bool {
		if !refuses(r) {
			return false
		}
		http.Error(w, body, code)
		return true
	}
}

// lookBackTo moves an earlier start up to limit, as the frontends of Mimir and Cortex do.
func lookBackTo(limit time.Time) quirk {
	return func(w http.ResponseWriter, r rangeRequest) bool {
		if r.end.Before(limit) {
			answer("application/json", replyStart+"]}}")(w, r.Request)
			return true
		}
		if r.start.Before(limit) {
			r.form.Set("start", strconv.FormatInt(limit.Unix(), 10))
			r.Body = io.NopCloser(strings.NewReader(r.form.Encode()))
		}
		return false
	}
}

// e2e/backends has those of these systems that can be run. The others follow their source or documentation.
func TestQuirksOfOtherSystemsChangeNoForecast(t *testing.T) {
	for variable, value := range promtest.NoCloud(t) {
		if variable != "HOME" { // Go's caches are there.
			t.Setenv(variable, value)
		}
	}
	load := monthly(`load`, func(i int) float64 { return float64(i*i%17 + i) })
	prometheus := promtest.Prometheus(t, promtest.Options{History: []promtest.Series{load}})
	edge := load.Start.Add(9*past + time.Minute)
	long := func(r rangeRequest) bool { return r.end.Sub(r.start) > 6*past }
	old := func(r rangeRequest) bool { return r.start.Before(edge) }
	unknownParameter := func(r rangeRequest) bool {
		for name := range r.form {
			if !slices.Contains([]string{"query", "start", "end", "step", "timeout"}, name) {
				return true
			}
		}
		return false
	}
	systems := map[string]struct {
		quirk    quirk
		settings string
		// missing is the reason for which the oldest quarter of the history is lacking, if it is.
		missing string
	}{
		"mimir_look_back": {quirk: lookBackTo(edge), missing: "retention"},
		"google": {
			quirk: refuseIf(unknownParameter, 400,
				`{"error":{"code":400,"message":"Unknown name","status":"INVALID_ARGUMENT"}}`),
		},
		"cortex_chunks": {
			quirk: refuseIf(long, 422,
				`{"errorType":"execution","error":"the query hit the max number of chunks limit"}`),
		},
		"cortex_length":    {quirk: refuseIf(long, 400, "the query time range exceeds the limit")},
		"victoria_timeout": {quirk: refuseIf(long, 422, `{"errorType":"422","error":"timeout exceeded"}`)},
		"victoria_retention": {
			quirk: refuseIf(old, 503, "outside the allowed -retentionPeriod"), missing: "server_error",
		},
		"store_down": {quirk: refuseIf(old, 500, "failed to fetch some blocks"), missing: "server_error"},
		"proxy": {
			quirk: refuseIf(func(r rangeRequest) bool { return r.Method == http.MethodPost }, 405, ""),
		},
		"amazon": {
			quirk: refuseIf(func(r rangeRequest) bool {
				return !promtest.HasSigV4(r.Request, "secret", "eu-west-1/aps")
			}, 403, ""),
			settings: "sigv4: {region: eu-west-1, access_key: AKID, secret_key: secret}",
		},
	}
	sources := fmt.Sprintf("sources:\n- {name: plain, url: %q}\n", prometheus.URL)
	forecasts := "forecasts:\n- {name: whole, source: plain, query: load}\n- {name: newer, source: plain, " +
		"query: load, " +
		"history: 900d}\n"
	for name, system := range systems {
		address := proxyTo(t, prometheus, func(w http.ResponseWriter, r *http.Request) bool {
			return system.quirk(w, parseRangeRequest(r))
		})
		sources += fmt.Sprintf("- {name: %s, url: %q, %s}\n", name, address, system.settings)
		forecasts += fmt.Sprintf("- {name: %[1]s, source: %[1]s, query: load}\n", name)
	}
	scrape := startExporter(t, sources+monthlyDefaults+forecasts).scrape(t)

	require.NotEqual(t, scrape.Value(t, "predicted_whole_upper"), scrape.Value(t, "predicted_newer_upper"))
	for name, system := range systems {
		t.Run(name, func(t *testing.T) {
			same := "whole"
			if system.missing != "" {
				same = "newer"
			}
			for _, gauge := range []string{"", "_lower", "_upper"} {
				require.Equal(t, scrape.Value(t, "predicted_"+same+gauge), scrape.Value(t, "predicted_"+name+gauge))
			}
			for _, missing := range scrape.Select(t, `forecast_exporter_history_missing_ratio{forecast="`+name+`"}`) {
				require.Equal(t, map[bool]float64{true: 0.25}[missing.Labels.Get("reason") == system.missing],
					missing.Value, missing.Labels)
			}
		})
	}
}
