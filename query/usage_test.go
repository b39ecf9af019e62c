package query

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

func TestEstimateMatchesWhatPrometheusCounts(t *testing.T) {
	forward := promtest.Forward(t, promtest.Prometheus(t, promtest.Options{History: syntheticHistory()}).URL)
	var requests, samples float64
	url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		recorded := httptest.NewRecorder()
		forward.ServeHTTP(recorded, r)
		var reply struct {
			Data struct {
				Stats struct {
					Samples struct{ TotalQueryableSamples float64 }
				}
			}
		}
		assert.NoError(t, json.Unmarshal(recorded.Body.Bytes(), &reply))
		requests, samples = requests+1, samples+reply.Data.Stats.Samples.TotalQueryableSamples
		fmt.Fprint(w, recorded.Body)
	})
	source := newSource(t, url, "params: {stats: all}")
	for _, expr := range []string{
		`sharded`, `sum(rate(requests_total[$__rate_interval])) / count(sharded offset 1h)`,
		`max_over_time(sharded[1h:5m])`,
	} {
		request := Request{Expr: expr, Step: step, History: day / 2}
		usage, err := source.Estimate(t.Context(), request, epoch)
		require.NoError(t, err)

		follower := source.Follow(request)
		samples = 0
		update(t, follower, at(-12))
		require.InEpsilon(t, samples, usage.SamplesAtStart, 0.02, expr)

		requests, samples = 0, 0
		for now := -11; now <= 0; now++ {
			update(t, follower, at(now))
		}
		require.Equal(t, 24*requests, usage.RequestsPerDay, expr)
		require.InEpsilon(t, 24*samples, usage.SamplesPerDay, 0.02, expr)
	}
}
