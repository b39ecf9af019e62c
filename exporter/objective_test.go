package exporter

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/sourcetest"
)

func TestAPlanLearnsWhatAReplicaServes(t *testing.T) {
	// A replica reaches the objective at 70, and two serve the demand.
	latency := func(hour float64) float64 { return 0.1 / (1 - daily(hour)/2/105) }
	source := sourcetest.New(t,
		lasting(`requests{service="old"}`, daily), lasting(`latency{service="old"}`, latency),
		lasting(`requests{service="new"}`, daily), between(`latency{service="new"}`, -3*time.Hour, day, latency),
		lasting(`requests{service="unmeasured"}`, daily), lasting(`replicas`, level(2)),
	)
	const plans = `
- {name: requests, query: requests}
capacity:
- {name: guessed, current: replicas,
  demand: [{forecast: requests, per_replica: 20, objective: {query: latency, below: 0.3}}]}
- {name: learned, current: replicas, demand: [{forecast: requests, objective: {query: latency, below: 0.3}}]}`
	r := newRig(t, source.URL, plans)
	check := func() {
		r.awaitPlans()
		for selector, want := range map[string]float64{
			`plan="guessed", service="old"`: 70, `plan="guessed", service="new"`: 20,
			`plan="guessed", service="unmeasured"`: 20,
			`plan="learned", service="old"`:        70, `plan="learned", service="new"`: 54,
		} {
			require.InEpsilon(t, want, r.value(`predicted_replica_capacity{forecast="requests", `+selector+`}`),
				0.03, selector)
		}
		require.Equal(t, 2.0, r.value(`predicted_required_replicas{plan="guessed", service="old"}`))
		require.Equal(t, 6.0, r.value(`predicted_required_replicas{plan="guessed", service="new"}`))
	}
	check()
	page := r.request(http.MethodGet, "/plan?name=learned").Body.String()
	require.Contains(t, page, "the objective of requests matches no series")
	require.Contains(t, page, "It may well serve more.")
	require.Contains(t, page, "Objective: below 0.3")

	// What was learned outlasts the source.
	source.Stop()
	r.advance(step)
	r.request(http.MethodPost, "/-/reload")
	check()
}
