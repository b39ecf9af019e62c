package exporter

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
	"forecast_exporter/query"
)

// faultyProxy passes requests to a real server, unless it has a fault to answer with.
type faultyProxy struct {
	url      string
	fault    atomic.Pointer[http.HandlerFunc]
	requests atomic.Int64
}

func newFaultyProxy(t *testing.T, history ...promtest.Series) *faultyProxy {
	return proxyTo(t, sourcetest.New(t, history...))
}

func proxyTo(t *testing.T, target sourcetest.Source) *faultyProxy {
	p, forward := &faultyProxy{}, promtest.Forward(t, target.URL)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		p.requests.Add(1)
		if fault := p.fault.Load(); fault != nil {
			(*fault)(w, r)
		} else {
			forward.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	p.url = server.URL
	return p
}

func (p *faultyProxy) fail(fault http.HandlerFunc) { p.fault.Store(&fault) }
func (p *faultyProxy) mend()                       { p.fault.Store(nil) }

func unauthorized(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) }

func forecastsOf(r *rig) promtest.Scrape {
	return r.scrape().Select(r.t, `{__name__=~"(predicted|observed)_.+"}`)
}

func TestForecastsOutliveASourceUntilMaxAge(t *testing.T) {
	proxy := newFaultyProxy(t, lasting(`load`, daily))
	const forecasts = `- {name: x, query: load, refit_interval: 5m, slas: [{name: Full, above: 140, within: 6h}]}`
	r := newRig(t, proxy.url, forecasts)
	before := forecastsOf(r)

	proxy.fail(unauthorized)
	r.advance(30 * time.Minute)
	r.advance(30 * time.Minute)
	require.Equal(t, before, forecastsOf(r))
	require.Equal(t, 2.0, r.value(`forecast_exporter_query_errors_total{reason="unauthorized"}`))
	require.Equal(t, 1, strings.Count(r.logs.String(), "Query failed"))

	r.clock.add(time.Second) // No step is needed: a query may hang.
	require.Empty(t, forecastsOf(r))
	require.Equal(t, 1, r.skipped("expired"))

	proxy.mend()
	r.advance(time.Hour)
	fresh := startRig(t, proxy.url, forecasts, r.clock.Now())
	fresh.settle()
	require.NotEmpty(t, forecastsOf(r))
	require.Equal(t, forecastsOf(fresh), forecastsOf(r), "the gap is filled")
}

func TestReloadWhileTheSourceFails(t *testing.T) {
	proxy := newFaultyProxy(t, lasting(`load`, daily))
	r := newRig(t, proxy.url, `- {name: x, query: load}`)
	before := forecastsOf(r)
	proxy.fail(unauthorized)
	r.configure(`- {name: x, query: load + 0, slas: [{name: Full, above: 140, within: 6h}]}`)
	require.NoError(t, r.Reload())
	r.eventually(func(t *assert.CollectT) { require.Zero(t, r.value(`forecast_exporter_last_query_successful`)) })
	require.Equal(t, before, forecastsOf(r))

	proxy.mend()
	r.advance(step)
	require.Equal(t, 140.0, r.value(`predicted_breach_threshold`))
}

func TestClockJumps(t *testing.T) {
	r := newRig(t, newFaultyProxy(t, lasting(`load`, daily)).url, `- {name: x, query: load, horizons: [1h]}`)
	for _, jump := range []time.Duration{7 * time.Hour, -12 * time.Hour, step, 400 * day, -400 * day} {
		r.advance(jump)
		if hour := r.clock.Now().Sub(start).Hours(); hour < 24 {
			require.InDelta(t, daily(hour+1), r.value(`predicted_x`), 1, "after a jump of %s", jump)
		} else {
			require.Empty(t, forecastsOf(r), "the source has nothing at that time")
		}
	}
}

func TestSchedule(t *testing.T) {
	proxy := newFaultyProxy(t, lasting(`load`, daily))
	proxy.fail(unauthorized)
	r := newRig(t, proxy.url, `- {name: x, query: load, step: 1h}`)
	offset := scheduleOf("x", time.Hour).offset

	require.Equal(t, time.Second, <-r.clock.waits)
	wait := r.wake(2 * time.Minute)
	for _, seconds := range []time.Duration{2, 4, 8, 16, 32, 64, 128, 256, 300, 300} {
		require.Equal(t, seconds*time.Second, wait)
		wait = r.wake(wait)
	}
	require.Equal(t, http.StatusOK, r.request(http.MethodGet, "/-/ready").Code, "a failed attempt counts")

	proxy.mend()
	wait = r.wake(wait)
	require.Equal(t, start.Add(time.Hour+offset), r.clock.Now().Add(wait))
	require.Equal(t, time.Hour, r.wake(wait))

	proxy.fail(func(w http.ResponseWriter, req *http.Request) {
		r.clock.add(150 * time.Minute)
		unauthorized(w, req)
	})
	wait = r.wake(time.Hour)
	proxy.mend()
	r.wake(wait)
	require.Equal(t, 2.0, r.value(`forecast_exporter_skipped_steps_total`))
}

func TestForecastsAreStaggered(t *testing.T) {
	offsets := map[time.Duration]bool{}
	for i := range 100 {
		offset := scheduleOf(fmt.Sprint("forecast", i), step).offset
		require.True(t, offset >= maxSettle && offset < maxSettle+maxStagger, offset)
		offsets[offset.Truncate(time.Second)] = true
	}
	require.Greater(t, len(offsets), 30)
}

func TestServingDoesNotWaitForTheSource(t *testing.T) {
	proxy := newFaultyProxy(t)
	proxy.fail(func(_ http.ResponseWriter, r *http.Request) {
		_ = r.ParseForm() // A server notices a client leave only once it has read the body.
		<-r.Context().Done()
	})
	r := startRig(t, proxy.url, `- {name: x, query: load}`, start)
	require.Equal(t, http.StatusServiceUnavailable, r.request(http.MethodGet, "/-/ready").Code)
	require.Equal(t, http.StatusOK, r.request(http.MethodGet, "/-/healthy").Code)
	require.Zero(t, r.value(`forecast_exporter_last_success_timestamp_seconds`))
}

// queued is a source with no series, at which every read has to wait for a second.
type queued struct{}

func (queued) Update(_ context.Context, now time.Time) (query.Result, error) {
	return query.Result{End: now, Waited: time.Second}, nil
}

func TestTimeSpentWaitingIsExposed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e, err := Start(Options{
			ReadFile: func(string) ([]byte, error) {
				return []byte(
					"sources: [{url: 'http://localhost'}]\nforecasts: [{name: x, query: load, slas: " +
						"[{name: a, above: " +
						"limit, within: 1h}]}]"), nil
			},
			follow: func(*query.Source) history.Source {
				return func(query.Request) history.Follower { return queued{} }
			},
		})
		require.NoError(t, err)
		defer e.Close()
		synctest.Wait()
		r := rig{Exporter: e, t: t}
		require.Equal(t, 2.0, r.value(`forecast_exporter_wait_seconds_total{resource="source"}`),
			"for the series and for the threshold")
		require.Zero(t, r.value(`forecast_exporter_wait_seconds_total{resource="cpu"}`))
	})
}
