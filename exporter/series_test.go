package exporter

import (
	"context"
	"fmt"
	"math"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

func TestSeries(t *testing.T) {
	rising := func(hour float64) float64 { return 45 + 140*hour }
	histogram := lasting(`mixed{id="histogram"}`, daily)
	histogram.Histogram = true
	source := sourcetest.New(t,
		lasting(`load{job="api", instance="a:1", horizon="far"}`, daily),
		between(`young{id="new"}`, -15*time.Minute, 0, rising),
		between(`young{id="single"}`, 0, 0, rising),
		between(`young{id="hours"}`, -2*time.Hour, 0, level(10)),
		between(`pods{pod="old"}`, -2*day, -2*time.Hour, rising),
		between(`pods{pod="ending"}`, -2*day, 0, level(1)),
		lasting(`pods{pod="new"}`, level(2)),
		lasting(`first{id="twin"}`, level(1)),
		lasting(`second{id="twin"}`, level(2)),
		between(`first{id="renamed"}`, -2*day, -step, level(1)),
		lasting(`second{id="renamed"}`, level(2)),
		lasting(`shapes{a="1"}`, daily),
		lasting(`shapes{a="1", b="\"}\n\\"}`, daily),
		lasting(`mixed{id="float"}`, daily),
		lasting(`mixed{id="zero"}`, level(0)),
		histogram,
		lasting(`constant`, level(42.1)),
	).URL

	t.Run("gauges", func(t *testing.T) {
		r := newRig(t, source,
			`- {name: x, query: load, horizons: [1h, 360m], confidence: [0.5, 0.9], labels: {team: sre}}`)
		const identity = `job="api", instance="a:1", exported_horizon="far", team="sre"`
		require.InDelta(t, 100, r.value(`observed_x{`+identity+`}`), 1e-9)
		require.InDelta(t, daily(1), r.value(`predicted_x{horizon="1h", `+identity+`}`), 1)
		require.InDelta(t, daily(6), r.value(`predicted_x{horizon="360m"}`), 1)
		require.IsNonDecreasing(t, []float64{
			r.value(`predicted_x_lower{horizon="1h", confidence="0.9"}`),
			r.value(`predicted_x_lower{horizon="1h", confidence="0.5"}`),
			r.value(`predicted_x{horizon="1h"}`),
			r.value(`predicted_x_upper{horizon="1h", confidence="0.5"}`),
			r.value(`predicted_x_upper{horizon="1h", confidence="0.9"}`),
		})
	})

	t.Run("a constant lies inside its own band", func(t *testing.T) {
		r := newRig(t, source, `- {name: x, query: constant, horizons: [1h]}`)
		require.IsNonDecreasing(t,
			[]float64{r.value(`predicted_x_lower`), r.value(`observed_x`), r.value(`predicted_x_upper`)})
		require.Contains(t, r.request(http.MethodGet, "/metrics").Body.String(), `observed_x{instance="",job=""} 42.1`)
	})

	t.Run("young series wait for history", func(t *testing.T) {
		r := newRig(t, source,
			`- {name: x, query: young, slas: [{name: Full, above: 100, within: 4h}, {name: Over, above: 40, `+
				`within: 4h}]}`)
		require.Equal(t, 2, r.skipped("short_history"))
		require.Equal(t, []string{"hours"}, r.labelValues(`predicted_x`, "id"))
		require.Equal(t, []string{"15m", "1h"}, r.labelValues(`predicted_x`, "horizon"))
		require.Equal(t, []string{"hours"}, r.labelValues(`predicted_breach_probability{sla="Full"}`, "id"))
		require.Equal(t, 1.0, r.value(`predicted_breach_probability{sla="Over", id="single"}`),
			"an actual breach counts at any age")
	})

	t.Run("min_history replaces that rule", func(t *testing.T) {
		r := newRig(t, source, "- {name: x, query: young, min_history: 1h}\n- {name: y, query: young, min_history: 3h}")
		require.Equal(t, []string{"15m", "1h", "24h"}, r.labelValues(`predicted_x`, "horizon"))
		require.Empty(t, r.labelValues(`predicted_y`, "id"))
	})

	t.Run("ended series are withdrawn after three steps", func(t *testing.T) {
		// Without a range, Prometheus would repeat the last sample for a step.
		r := newRig(t, source, `- {name: x, query: "last_over_time(pods[1m])"}`)
		for range 3 {
			require.Equal(t, []string{"ending", "new"}, r.labelValues(`{__name__=~"(predicted|observed)_x"}`, "pod"))
			r.advance(step)
		}
		require.Equal(t, []string{"new"}, r.labelValues(`{__name__=~"(predicted|observed)_x"}`, "pod"))
		require.Equal(t, 2, r.skipped("ended"))
	})

	t.Run("equal labels are never exposed twice", func(t *testing.T) {
		r := newRig(t, source, `- {name: x, query: '{__name__=~"first|second"}', horizons: [1h]}`)
		require.Equal(t, 2.0, r.value(`observed_x`), "only the renamed metric's successor")
		require.Equal(t, 1, r.skipped("duplicate_labels"))
		require.Contains(t, r.logs.String(), "select one metric, or aggregate")
	})

	t.Run("series with different label names", func(t *testing.T) {
		r := newRig(t, source, `- {name: x, query: shapes}`)
		require.Equal(t, []string{"", "\"}\n\\"}, r.labelValues(`predicted_x`, "b"))
	})

	t.Run("native histograms", func(t *testing.T) {
		r := newRig(t, source, `- {name: x, query: mixed}`)
		require.Equal(t, []string{"float", "zero"}, r.labelValues(`predicted_x`, "id"))
		require.Equal(t, 1, r.skipped("native_histogram"))
		require.Contains(t, r.logs.String(), "histogram_quantile()")
	})

	t.Run("NaN and Inf", func(t *testing.T) {
		for _, query := range []string{`mixed{id!="histogram"} / mixed`, `1 / mixed{id!="histogram"}`} {
			r := newRig(t, source, `- {name: x, query: '`+query+`'}`)
			require.Equal(t, []string{"float"}, r.labelValues(`{__name__=~"(predicted|observed)_x"}`, "id"))
			require.Equal(t, 1, r.skipped("no_data"))
			require.False(t, math.IsNaN(r.value(`predicted_x{horizon="1h"}`)))
		}
	})

	t.Run("more than max_series", func(t *testing.T) {
		r := newRig(t, source, `- {name: x, query: shapes, max_series: 1}`)
		require.Len(t, r.labelValues(`predicted_x`, "b"), 1)
		require.Equal(t, 1, r.skipped("max_series"))
		require.Contains(t, r.logs.String(), "over max_series")
	})

	t.Run("an empty result", func(t *testing.T) {
		r := newRig(t, source, `- {name: x, query: nothing}`)
		r.advance(step)
		require.Equal(t, 2.0, r.value(`forecast_exporter_query_errors_total{reason="empty_result"}`))
		require.Equal(t, 1, strings.Count(r.logs.String(),
			"the query returns no series, as the source has no metric named nothing now"))
	})
}

func TestALargeForecastIsPublishedInParts(t *testing.T) {
	const count = 1200
	var all []promtest.Series
	for i := range count {
		all = append(all, between(fmt.Sprintf(`load{id="%04d"}`, i), -2*time.Hour, time.Hour,
			func(hour float64) float64 { return 60 * hour }))
	}
	r := newRig(t, sourcetest.New(t, all...).URL, `- {name: x, query: load, model: naive, history: 3h, horizons: [5m]}`)
	j := r.running.Load().jobs[0]
	j.stop()
	countsDuringStep := func() (counts [][2]int) {
		batch, err := j.reader.Read(t.Context(), start.Add(step))
		require.NoError(t, err)
		_, err = j.engine.StepInParts(t.Context(), batch, func(partial engine.Result) {
			j.publishProgress(partial)
			var byAge [2]int
			for _, sample := range r.scrape().Select(t, `observed_x`) {
				byAge[int(sample.Value/5)]++
			}
			counts = append(counts, byAge)
		})
		require.NoError(t, err)
		return counts
	}
	require.Equal(t, [][2]int{{688, 512}, {176, 1024}}, countsDuringStep(), "no series is missing or there twice")

	var err error
	j, err = r.newJob(j.config, j.source)
	require.NoError(t, err)
	restarted := *r.running.Load()
	j.start(func(context.Context) {})
	restarted.jobs = []*job{j}
	r.running.Store(&restarted)
	require.Equal(t, [][2]int{{0, 512}, {0, 1024}}, countsDuringStep(),
		"after a start, the first need not wait for the last")
	require.Zero(t, r.value(`forecast_exporter_last_success_timestamp_seconds`))
}

func TestGaugesCanBeLeftOut(t *testing.T) {
	source := sourcetest.New(t, lasting(`load{id="a"}`, daily))
	for choice, want := range map[string]int{"null": 13, "[breach]": 3, "[breach, observed, median]": 7} {
		r := newRig(t, source.URL,
			`- {name: x, query: load, slas: [{name: Full, above: 160, within: 6h}], gauges: `+choice+`}`)
		require.Len(t, r.scrape().Select(t, `{id="a"}`), want)
		require.Equal(t, want, r.running.Load().jobs[0].config.GaugesPerSeries())
		require.Contains(t, r.request(http.MethodGet, `/api/v1/query?query=predicted_x_upper`).Body.String(),
			`"id":"a"`, "the curves stay")
	}
}
