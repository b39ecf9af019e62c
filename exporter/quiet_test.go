package exporter

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

// These are the ways in which a series could go unwatched while all looks well.

func TestAJoinThatFailedYesterdayLeavesAGap(t *testing.T) {
	source := sourcetest.New(t,
		lasting(`load{pod="a"}`, daily),
		between(`info{pod="a", team="web", instance="old"}`, -4*day, -day+10*time.Minute, level(1)),
		between(`info{pod="a", team="web", instance="new"}`, -day, day, level(1)),
	)
	for _, protocol := range []string{"query_range", "remote_read"} {
		r := newRig(t, source.URL+"', protocol: '"+protocol,
			`- {name: x, query: "load * on (pod) group_left (team) info", horizons: [1h]}`)
		r.advance(step)
		require.InDelta(t, daily(1+1.0/12), r.value(`predicted_x{team="web"}`), 2)
		require.Equal(t, 1.0, r.value(`forecast_exporter_last_query_successful`))

		const warning = "the history from 2026-03-01T12:00:00Z to 2026-03-01T12:10:00Z is missing"
		require.Equal(t, 1, strings.Count(r.logs.String(), warning))
		require.Contains(t, r.logs.String(), "found duplicate series")
		require.Contains(t, r.request(http.MethodGet, "/").Body.String(), warning)
	}
}

func TestADiskYoungerThanItsWindowCanAlert(t *testing.T) {
	source := sourcetest.New(t,
		between(`free`, -10*time.Hour, 0, func(hour float64) float64 { return 10 * (3 - hour) }),
	)
	const sla = "slas: [{name: Full, below: 0, within: 24h}]"
	r := newRig(t, source.URL,
		"- {name: x, query: free, "+sla+"}\n- {name: patient, query: free, min_history: 12h, "+sla+"}")
	require.Equal(t, []string{"x"}, r.labelValues(`predicted_breach_probability`, "forecast"))
	require.GreaterOrEqual(t, r.value(`predicted_breach_probability`), 0.8, "the alert's probability")
	require.InDelta(t, 3, r.value(`predicted_time_to_breach_seconds`)/3600, 0.5)
	require.Zero(t, r.value(`forecast_exporter_sla_unwatched_series{forecast="patient"}`))
	require.Contains(t, r.request(http.MethodGet, "/").Body.String(), "within 10 h, not 24 h")
}

func TestARestartedExporterHandsOver(t *testing.T) {
	history := []promtest.Series{lasting(`load{id="a"}`, level(9))}
	// The new instance follows the old one at once, or overlaps with it.
	for name, overlap := range map[string]time.Duration{"limit": -step, "users": step, "replicas": 3 * step} {
		history = append(history,
			between(name+`{id="a", instance="old"}`, -4*day, step+overlap, level(5)),
			between(name+`{id="a", instance="new"}`, step, day, level(6)))
	}
	r := newRig(t, sourcetest.New(t, history...).URL, `
- {name: x, query: load, history: 1d, model: arima, inputs: [{name: users, query: users}],
  slas: [{name: Over, above: limit, within: 1h}]}
capacity: [{name: p, demand: [{forecast: x, per_replica: 100}], current: replicas}]`)
	for range 8 {
		r.advance(step)
		require.Equal(t, 6.0, r.value(`predicted_breach_threshold`))
		require.Equal(t, 1.0, r.value(`predicted_breach_probability`))
		require.Equal(t, 1.0, r.value(`forecast_exporter_series{state="forecast"}`))
		r.awaitPlans()
		require.Equal(t, 1.0-6, r.value(`predicted_replica_change`))
	}
}

func TestUnwatchedSeriesAreCounted(t *testing.T) {
	source := sourcetest.New(t,
		lasting(`load{id="watched"}`, daily), lasting(`limit{id="watched"}`, level(500)),
		lasting(`load{id="no limit"}`, daily),
		promtest.Series{
			Metric: `load{id="sparse"}`, Start: start.Add(-5 * time.Hour), Step: time.Hour,
			Values: []float64{1, 2, 3, 4, 5, 6},
		},
		lasting(`limit{id="sparse"}`, level(500)),
		between(`load{id="new"}`, -30*time.Minute, day, daily),
		between(`load{id="ended"}`, -day, -time.Hour, daily),
	)
	r := newRig(t, source.URL, `- {name: x, query: load, slas: [{name: Full, above: limit, within: 1h}]}`)
	require.Equal(t, 2.0, r.value(`forecast_exporter_sla_unwatched_series{sla="Full"}`))
	page := r.request(http.MethodGet, "/").Body.String()
	require.Contains(t, page, "Partly watched")
	require.NotContains(t, page, "Healthy")
}

func TestOnlyTheFirstLoadCountsAsProgress(t *testing.T) {
	r := newRig(t, sourcetest.New(t, lasting("load", daily)).URL, "- {name: x, query: load}")
	replies := r.value("forecast_exporter_load_progress_total")
	require.Greater(t, replies, 1.0)
	r.advance(step)
	require.Equal(t, replies, r.value("forecast_exporter_load_progress_total"))
}
