package exporter

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/sourcetest"
)

func TestAnIncidentShowsOnGaugesAndPagesAcrossARestart(t *testing.T) {
	source := sourcetest.New(t,
		lasting(`orders{shop="well"}`, daily),
		lasting(`orders{shop="<b>"}`, func(hour float64) float64 {
			if hour >= -3 && hour < 1 {
				return 0.4 * daily(hour)
			}
			return daily(hour)
		}),
	)
	// The second name collides with a metric of the first, and was allowed before there was one.
	const forecasts = "- {name: orders, query: orders, anomaly: {}}\n- {name: anomaly_score, query: orders}"
	const score, baseline = `predicted_anomaly_score{forecast="orders", shop="<b>"}`,
		`predicted_anomaly_baseline{shop="<b>"}`
	r := startRig(t, source.URL, forecasts, start.Add(-4*time.Hour))
	r.settle()
	require.Less(t, r.value(score), 1.0)
	for range 4 * time.Hour / step {
		r.advance(step)
	}
	require.GreaterOrEqual(t, r.value(score), 1.0)
	require.InEpsilon(t, daily(0), r.value(baseline), 0.01)
	require.EqualValues(t, start.Add(-3*time.Hour).Unix(), r.value(`predicted_anomaly_start_timestamp_seconds`))
	require.NotEmpty(t, r.scrape().Select(t, `predicted_orders_upper{horizon="1h", confidence="0.995"}`),
		"an older rule file reads it")

	restarted := newRig(t, source.URL, forecasts)
	require.Equal(t, r.scrape().Select(t, `{__name__=~"predicted_anomaly_.+", forecast!=""}`),
		restarted.scrape().Select(t, `{__name__=~"predicted_anomaly_.+", forecast!=""}`))

	overview := r.request(http.MethodGet, "/").Body.String()
	require.Contains(t, overview, "1 series is anomalous")
	require.Contains(t, overview, "60% below its usual 100 for this time, since Mon 2 Mar 09:00 UTC")
	require.NotContains(t, r.request(http.MethodGet, "/series?state=anomalous").Body.String(), "well")
	page := r.request(http.MethodGet,
		"/series/orders/"+
			r.request(http.MethodGet, "/series/orders?shop=<b>").Header().
				Get("Location")[len("../series/orders/"):]).Body.String()
	for _, part := range []string{"An incident is open", `<rect class="shade incident"`, `class="line normal"`} {
		require.Contains(t, page, part)
	}

	r.advance(time.Hour + step)
	require.Less(t, r.value(score), 1.0)
	require.Empty(t, r.scrape().Select(t, `predicted_anomaly_start_timestamp_seconds`))
}

func TestASeriesThatVanishesIsAnAnomalyUnlessItWasReplaced(t *testing.T) {
	source := sourcetest.New(t,
		between(`load{pod="api-1"}`, -4*day, -2*time.Hour, daily),
		between(`load{pod="web-1"}`, -4*day, -2*time.Hour, daily),
		between(`load{pod="web-2"}`, -2*time.Hour-step, day, daily),
		between(`load{pod="retired"}`, -4*day, -2*day, daily),
	)
	r := newRig(t, source.URL,
		"- {name: x, query: load, anomaly: {}}\n- {name: y, query: load, anomaly: {absent: false}}")
	require.Equal(t, []string{"api-1"}, r.labelValues(`predicted_anomaly_score`, "pod"))
	require.GreaterOrEqual(t, r.value(`predicted_anomaly_score{forecast="x"}`), 1.0)
	require.Empty(t, r.scrape().Select(t, `predicted_anomaly_score{forecast="y"}`))
	require.Contains(t, r.request(http.MethodGet, "/").Body.String(), "No samples, since Mon 2 Mar 10:")
}
