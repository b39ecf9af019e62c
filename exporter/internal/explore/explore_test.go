package explore

import (
	"context"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/config/draft"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/query"
)

const day = 24 * time.Hour

var now = time.Date(2026, 3, 10, 12, 0, 0, 0, time.UTC)

// hourly is a synthetic series from 10 days before now.
func hourly(metric string, hours int, value func(hour int) float64) promtest.Series {
	return promtest.Series{
		Metric: metric, Start: now.Add(-10 * day), Step: time.Hour, Values: promtest.Values(hours, value),
	}
}

func explorerOf(t *testing.T, url string) *Explorer {
	source := query.DefaultConfig()
	source.URL = url
	x := New(Options{Sources: func() []query.Config { return []query.Config{source} }, Now: func() time.Time {
		return now
	}, Workers: 2})
	t.Cleanup(x.Close)
	return x
}

func ask(expr string) Request {
	return Request{
		Draft:  draft.Draft{Query: expr, Horizon: day, History: 5 * day, Step: time.Hour},
		Choose: func(r *Result) *engine.Series { return r.Series[0] },
	}
}

func TestForecast(t *testing.T) {
	const all = 10*24 + 1
	history := []promtest.Series{
		// It is full 10 hours before now.
		hourly("free", all, func(hour int) float64 { return max(float64(230-hour), 0) }),
		hourly("wave", all, func(hour int) float64 { return 100 + 50*math.Sin(2*math.Pi*float64(hour)/24) }),
		hourly("quota", all, func(int) float64 { return 170 }),
		hourly("jumps", all, func(hour int) float64 { return float64(1 + 100*(hour/200)) }),
		hourly("gone", 200, func(int) float64 { return 1 }),
		{Metric: "newborn", Start: now.Add(time.Minute), Step: time.Minute, Values: []float64{1, 1}},
	}
	for i := range maxSeries + 1 {
		history = append(history,
			promtest.Series{Metric: fmt.Sprintf(`many{id="%d"}`, i), Start: now, Step: time.Hour, Values: []float64{1}})
	}
	forward := promtest.Forward(t, sourcetest.New(t, history...).URL)
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		forward.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	x := explorerOf(t, server.URL)
	forecast := func(t *testing.T, r Request) *Result {
		t.Helper()
		result, err := x.Forecast(t.Context(), r)
		require.NoError(t, err)
		return result
	}

	t.Run("an earlier forecast sees nothing after its moment", func(t *testing.T) {
		r := ask("jumps")
		r.At = now.Add(-41*time.Hour + time.Minute)
		result := forecast(t, r)
		require.Equal(t, now.Add(-41*time.Hour), result.End.UTC())
		require.InDelta(t, 1, result.Chosen.Medians[1], 1e-9)
		require.Len(t, result.Outcomes[result.Chosen].Actual, 24)
		require.Equal(t, 101.0, result.Outcomes[result.Chosen].Actual[0])
		require.Equal(t, 1.0, result.Outcomes[result.Chosen].Linear[23])
	})

	t.Run("both alerts warn of a steady fall", func(t *testing.T) {
		r := ask("free")
		r.At, r.Below = now.Add(-20*time.Hour), "0.5"
		a := forecast(t, r).Alerts
		full := now.Add(-10 * time.Hour)
		require.Len(t, a.Breaches, 1)
		require.WithinDuration(t, full, a.Breaches[0].From, 0)
		for _, alerts := range [][]timeseries.Span{a.Forecast, a.Linear} {
			require.Len(t, alerts, 1)
			require.WithinDuration(t, full.Add(-day+10*time.Minute), alerts[0].From, 2*time.Hour)
		}
	})

	t.Run("only predict_linear alerts on a daily wave", func(t *testing.T) {
		r := ask("wave")
		r.At, r.Above = now.Add(-day), "quota"
		result := forecast(t, r)
		require.Equal(t, 170.0, result.Chosen.Breaches[0].Limit)
		require.Empty(t, result.Alerts.Breaches)
		require.Empty(t, result.Alerts.Forecast)
		require.NotEmpty(t, result.Alerts.Linear)
	})

	t.Run("a limit that matches nothing is not taken for one that held", func(t *testing.T) {
		r := ask("wave")
		r.At, r.Above, r.Model = now.Add(-day), "nothing", "naive"
		result := forecast(t, r)
		require.Nil(t, result.Alerts)
		require.Equal(t, []string{"the alerts are not replayed, as the limit has no value for this series"},
			result.Warnings)
	})

	t.Run("a young series is forecast as far as it is old", func(t *testing.T) {
		r := ask("wave")
		r.History, r.Horizon = 0, 30*day
		require.Equal(t, 10*24, forecast(t, r).Chosen.Median.Len())
	})

	t.Run("another model or limit asks the source nothing", func(t *testing.T) {
		r := ask("wave")
		forecast(t, r)
		before := requests.Load()
		r.Model, r.Above = "naive", "1"
		require.Equal(t, "the last value", forecast(t, r).Chosen.Model)
		require.Equal(t, before, requests.Load())
	})

	t.Run("holidays reach the model and the YAML", func(t *testing.T) {
		r := ask("wave")
		r.Holidays = []string{"DE-BY", "NO"}
		result := forecast(t, r)
		require.EqualValues(t, r.Holidays, result.Config.Forecaster.Holidays)
		require.Contains(t, result.YAML, "holidays: [DE-BY, ")
	})

	t.Run("too many series cost one request", func(t *testing.T) {
		before := requests.Load()
		_, err := x.Forecast(t.Context(), ask("many"))
		require.ErrorContains(t, err, "query: has 201 series, and the limit here is 200")
		require.Equal(t, before+1, requests.Load())

		r := ask("many")
		r.History = 40_000 * time.Hour
		_, err = x.Forecast(t.Context(), r)
		require.ErrorContains(t, err, "with 40,000 points each the limit is 50")
	})

	t.Run("an empty result has its cause", func(t *testing.T) {
		later := explorerOf(t, server.URL)
		later.Now = func() time.Time { return now.Add(2 * time.Minute) }
		for expr, want := range map[string]string{
			"qouta":        "has no metric named qouta now: did you mean quota?",
			`wave{a="b"}`:  "though the source has its metrics",
			"gone":         "1 have ended within the history",
			"sum(newborn)": "but has 1 since: the first forecast comes in about 12h",
		} {
			result, err := later.Forecast(t.Context(), ask(expr))
			require.NoError(t, err)
			require.Contains(t, result.Empty, want)
		}
	})

	t.Run("names complete from one request", func(t *testing.T) {
		before := requests.Load()
		for part, want := range map[string][]string{"W": {"wave"}, "ump": {"jumps"}, "zz": {}} {
			names, err := x.Complete(t.Context(), "", part)
			require.NoError(t, err)
			require.Subset(t, names, want)
			require.Equal(t, len(want) == 0, len(names) == 0)
		}
		require.Equal(t, before+1, requests.Load())
	})

	t.Run("no model runs before it is its turn", func(t *testing.T) {
		yielding := explorerOf(t, server.URL)
		ctx, cancel := context.WithCancel(t.Context())
		yielding.Yield = func(context.Context) { cancel() }
		_, err := yielding.Forecast(ctx, ask("wave"))
		require.ErrorIs(t, err, context.Canceled)
	})
}

func TestRefusals(t *testing.T) {
	x := explorerOf(t, "http://"+promtest.FreeAddress(t))
	for want, change := range map[string]func(*Request){
		`source: no source is named "http://localhost"`:       func(r *Request) { r.SourceName = "http://localhost" },
		"horizons: 1y is more than the limit of 5000 steps":   func(r *Request) { r.Horizon = 365 * day },
		"history: 10y is more than the limit of 50000 steps":  func(r *Request) { r.History = 3650 * day },
		"history: with the horizon, it can be at most 20y":    func(r *Request) { r.History, r.Step = 36500*day, day },
		"at: must be between 1970 and now":                    func(r *Request) { r.At = now.Add(time.Hour) },
		"horizons: 1h30m is not a multiple of the step":       func(r *Request) { r.Horizon = 90 * time.Minute },
		"query: gives a range vector: wrap it in a function ": func(r *Request) { r.Query = "up[5m]" },
	} {
		r := ask("up")
		change(&r)
		_, err := x.Forecast(t.Context(), r)
		require.ErrorContains(t, err, want)
	}
}

func TestRequestsAreLimitedInNumberAndTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		x := explorerOf(t, "http://localhost")
		// With its answer at hand, a request only waits for a turn that never comes.
		x.Yield = func(ctx context.Context) { <-ctx.Done() }
		from, err := x.source("")
		require.NoError(t, err)
		from.cache = []cachedResult{{
			key: cacheKey{"up", time.Hour, 5 * day, now}, readAt: now,
			Result: query.Result{Windows: []query.Window{{Start: now.Add(-day), Values: make([]float64, 25)}}},
		}}
		started := time.Now()
		var running sync.WaitGroup
		for range maxRequests {
			running.Go(func() {
				_, err := x.Forecast(t.Context(), ask("up"))
				require.ErrorIs(t, err, ErrTimeout)
			})
		}
		synctest.Wait()
		_, err = x.Forecast(t.Context(), ask("up"))
		require.ErrorIs(t, err, ErrBusy)
		require.Equal(t, maxQueueTime, time.Since(started))
		running.Wait()
		require.Equal(t, timeLimit, time.Since(started))
	})
}
