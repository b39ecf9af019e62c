package exporter

import (
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

// wake lets the job's loop run that much later, and returns how long it then waits.
func (r *rig) wake(after time.Duration) time.Duration {
	r.clock.add(after)
	r.clock.alarm <- r.clock.Now()
	return <-r.clock.waits
}

func TestMissingHistoryIsShownAndFilledIn(t *testing.T) {
	history := sourcetest.New(t, lasting(`load`, daily))
	proxy, forward := proxyTo(t, history), promtest.Forward(t, history.URL)
	proxy.fail(func(w http.ResponseWriter, r *http.Request) {
		if from, _ := strconv.ParseInt(promtest.PeekForm(r).Get("start"), 10, 64); from <= start.Add(-day).Unix() {
			http.Error(w, "the store is down", http.StatusUnprocessableEntity)
			return
		}
		forward.ServeHTTP(w, r)
	})
	const (
		forecasts = `- {name: x, query: load, history: 4d, step: 30m, horizons: [1h]}`
		missing   = `forecast_exporter_history_missing_ratio{reason="bad_query"}`
	)
	r := newRig(t, proxy.url, forecasts)
	<-r.clock.waits
	require.NotEmpty(t, r.scrape().Select(t, `predicted_x`))
	require.Equal(t, 0.75, r.value(missing))
	require.Equal(t, 1.0, r.value(`forecast_exporter_last_query_successful`))
	for _, text := range []string{
		"1 forecast lacks history", "History missing", "3 d of its 4 d of history could not be read",
		"the store is down",
	} {
		require.Contains(t, r.request(http.MethodGet, "/").Body.String(), text)
	}
	require.Equal(t, 4*time.Minute, r.wake(80*time.Second), "it does not wait for the next step")
	require.Equal(t, 1, strings.Count(r.logs.String(), "the store is down"))

	proxy.mend()
	r.wake(4 * time.Minute)
	require.Zero(t, r.value(missing))
	fresh := startRig(t, proxy.url, forecasts, r.clock.Now())
	fresh.settle()
	require.Equal(t, forecastsOf(fresh), forecastsOf(r))
}

func TestARefusedQueryIsAskedForAtMostSoOften(t *testing.T) {
	history := sourcetest.New(t)
	for _, code := range []int{
		http.StatusBadRequest, http.StatusUnauthorized, http.StatusForbidden, http.StatusTooManyRequests,
		http.StatusServiceUnavailable,
	} {
		proxy := proxyTo(t, history)
		proxy.fail(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) })
		r := newRig(t, proxy.url, `- {name: x, query: load}`)
		wait := <-r.clock.waits
		for hour, most := range []int64{45, 24, 24} {
			for r.clock.Now().Add(wait).Sub(start) < time.Duration(hour+1)*time.Hour {
				wait = r.wake(wait)
			}
			require.LessOrEqual(t, proxy.requests.Swap(0), most, "%d in hour %d", code, hour)
		}
	}
}
