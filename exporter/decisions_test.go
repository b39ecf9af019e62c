package exporter

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

func TestThresholdsAreMatchedByLabel(t *testing.T) {
	history := []promtest.Series{
		lasting(`limit{id="near"}`, level(120)),
		lasting(`limit{id="far"}`, level(500)),
		lasting(`limit{id="twice", copy="1"}`, level(1)),
		lasting(`limit{id="twice", copy="2"}`, level(1)),
		lasting(`limit{id="nan"}`, level(0)),
	}
	for _, id := range []string{"near", "far", "twice", "nan", "none"} {
		history = append(history, lasting(`load{id="`+id+`"}`, daily))
	}
	r := newRig(t, sourcetest.New(t, history...).URL, `
- name: x
  query: load
  slas: [{name: Full, above: limit * limit / limit, within: 3h}]`)

	require.Len(t, r.labelValues(`predicted_x`, "id"), 5)
	require.Equal(t, []string{"far", "near"},
		r.labelValues(`predicted_breach_probability{forecast="x", sla="Full"}`, "id"))
	require.Equal(t, 120.0, r.value(`predicted_breach_threshold{id="near"}`))
	require.Greater(t, r.value(`predicted_breach_probability{id="near"}`), 0.9)
	require.InDelta(t, math.Asin(0.4)/(2*math.Pi)*day.Seconds(), r.value(`predicted_time_to_breach_seconds{id="near"}`),
		2*step.Seconds())
	require.Less(t, r.value(`predicted_breach_probability{id="far"}`), 0.05)
	require.Equal(t, math.Inf(1), r.value(`predicted_time_to_breach_seconds{id="far"}`))
	for _, state := range []string{"threshold_unmatched", "threshold_ambiguous", "threshold_not_a_number"} {
		require.Equal(t, 1.0, r.value(`forecast_exporter_sla_series{state="`+state+`"}`), state)
	}
	require.Contains(t, r.logs.String(), "the threshold matches no series: the other side has labels such as")
}

func TestAFailingThresholdCostsNoForecast(t *testing.T) {
	source := sourcetest.New(t,
		lasting(`load`, daily), lasting(`limit{copy="1"}`, level(500)), between(`limit{copy="2"}`, step, day,
			level(500)),
	)
	// The threshold fails once it has two series on one side of the match.
	r := newRig(t, source.URL,
		`- {name: x, query: load, horizons: [1h], slas: [{name: Full, above: "load * 0 + on () limit", within: 1h}]}`)
	r.advance(step)
	require.Zero(t, r.value(`forecast_exporter_last_query_successful`))
	require.Equal(t, 500.0, r.value(`predicted_breach_threshold`), "it lasts for max_age")
	renewed := r.value(`forecast_exporter_last_success_timestamp_seconds`)
	r.advance(time.Second)
	require.Equal(t, renewed, r.value(`forecast_exporter_last_success_timestamp_seconds`),
		"a retry asks for the threshold alone")

	r.advance(time.Hour)
	require.Equal(t, 1.0, r.value(`forecast_exporter_sla_series{state="threshold_unavailable"}`))
	require.InDelta(t, daily(2+1.0/12), r.value(`predicted_x`), 1)
}

func TestInputsAreMatchedByLabel(t *testing.T) {
	source := sourcetest.New(t,
		lasting(`load{id="a"}`, daily), lasting(`load{id="b"}`, daily), between(`users{id="a", zone="1"}`, -day,
			-step, daily),
	)
	r := newRig(t, source.URL,
		`- {name: x, query: load, history: 2d, horizons: [15m], model: arima, inputs: [{name: users, query: users}]}`)
	require.InDelta(t, daily(0.25), r.value(`predicted_x{id="a"}`), 3)
	require.Equal(t, 1, r.skipped("input_missing"))
}

func TestPlans(t *testing.T) {
	source := sourcetest.New(t,
		lasting(`cpu{service="cpu-bound"}`, level(9)), lasting(`memory{service="cpu-bound"}`, level(10)),
		lasting(`replicas{service="cpu-bound"}`, level(7)),
		lasting(`cpu{service="memory-bound"}`, level(1)), between(`memory{service="memory-bound"}`, -day, 0, level(75)),
		lasting(`cpu{service="half-known"}`, level(1)),
	)
	r := newRig(t, source.URL, `
- {name: cpu, query: cpu}
- {name: memory, query: memory}
capacity:
- name: web
  demand: [{forecast: cpu, per_replica: 2}, {forecast: memory, per_replica: 10}]
  current: replicas
  costs: {replica_hour: 0.1, shortfall_hour: 2, change: 0.01}
  labels: {team: sre}`)
	planned := func(want ...string) {
		r.eventually(func(t *assert.CollectT) {
			require.Equal(t, want, r.labelValues(`predicted_required_replicas{plan="web", team="sre"}`, "service"))
		})
	}
	planned("cpu-bound", "memory-bound")
	require.Equal(t, 5.0, r.value(`predicted_required_replicas{service="cpu-bound"}`))
	require.Equal(t, 8.0, r.value(`predicted_required_replicas{service="memory-bound"}`))
	require.Equal(t, -2.0, r.value(`predicted_replica_change`))
	require.InDelta(t, 0.5, r.value(`predicted_cost_per_hour{service="cpu-bound", cost_type="lease"}`), 1e-9)
	require.InDelta(t, 0.02, r.value(`predicted_cost_per_hour{service="cpu-bound", cost_type="change"}`), 1e-9)
	require.Equal(t, 1.0, r.value(`forecast_exporter_plan_series{state="demand_missing"}`))
	require.Equal(t, 1.0, r.value(`forecast_exporter_plan_series{state="current_missing"}`))

	r.advance(4 * step)
	planned("cpu-bound")
	r.clock.add(time.Hour + step)
	planned()
	require.Positive(t, r.value(`forecast_exporter_plan_series{state="demand_missing"}`))
}

func TestLiveAccuracy(t *testing.T) {
	// Repeating the last value of a ramp is off by the slope times the horizon, and repeating yesterday by a day's
	// worth.
	ramp := func(hour float64) float64 { return 1000 + hour }
	jump := func(hour float64) float64 { return 5 + max(0, hour) }
	source := sourcetest.New(t, lasting(`ramp`, ramp), lasting(`jump`, jump), lasting(`flat`, level(4)))
	r := newRig(t, source.URL, `
- {name: ramp, query: ramp, model: naive, horizons: [30m, 2h]}
- {name: jump, query: jump, model: naive, horizons: [30m]}
- {name: flat, query: flat, model: naive, horizons: [30m]}`)
	for range 6 {
		require.Empty(t, r.labelValues(`forecast_exporter_mean_absolute_error`, "horizon"))
		r.advance(step)
	}
	require.Zero(t, r.value(`forecast_exporter_band_coverage_ratio{forecast="jump", confidence="0.9"}`))
	require.Equal(t, 1.0, r.value(`forecast_exporter_band_coverage_ratio{forecast="flat"}`))

	r.advance(0) // A repeated step is scored once.
	r.advance(step)
	require.Equal(t, 2.0, r.value(`forecast_exporter_scored_forecasts_total{forecast="ramp", horizon="30m"}`))
	require.Zero(t, r.value(`forecast_exporter_scored_forecasts_total{forecast="ramp", horizon="2h"}`))
	require.InDelta(t, 0.5, r.value(`forecast_exporter_mean_absolute_error{forecast="ramp"}`), 1e-6)
	require.InDelta(t, 24, r.value(`forecast_exporter_seasonal_naive_mean_absolute_error{forecast="ramp"}`), 1e-4)
}
