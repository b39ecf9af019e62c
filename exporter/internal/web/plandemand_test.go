package web

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
)

// plannedSnapshot has steady demands of 7 cores and 20 GiB, and 3 replicas now.
func plannedSnapshot(t *testing.T, planKeys string) *snapshot.Snapshot {
	t.Helper()
	c, err := config.Parse(fmt.Appendf(nil, `
sources: [{url: "http://localhost:9090"}]
defaults: {model: naive, history: 1d, horizons: [1h]}
forecasts: [{name: cores, query: cores}, {name: memory_bytes, query: memory}]
capacity:
  - {name: nodes, current: nodes,
    demand: [{forecast: cores, per_replica: 4}, {forecast: memory_bytes, per_replica: %d}], %s}
`, 4*gib, planKeys), "config.yaml")
	require.NoError(t, err)
	status := snapshot.Status{LastAttempt: now, LastSuccess: now}
	s := &snapshot.Snapshot{Time: now}
	var demands []engine.Demand
	for i, level := range []float64{7, 20 * gib} {
		f := &c.Forecasts[i]
		recording := history.Recording{
			f.Query: {{Start: now.Add(-99 * step), Values: slices.Repeat([]float64{level}, 100)}},
		}
		batch, err := history.NewReader(f, recording.Follow, nil).Read(t.Context(), now)
		require.NoError(t, err)
		models, err := engine.New(f, engine.Options{Timeout: time.Minute})
		require.NoError(t, err)
		result, err := models.Step(t.Context(), batch)
		require.NoError(t, err)
		s.Forecasts, demands = append(s.Forecasts, &snapshot.Forecast{Config: f, Status: status, Result: result}),
			append(demands, engine.Demand{Config: f, Series: result.Series})
	}
	planned := engine.Plan(c.Capacity[0], demands, func(labels.Labels) (float64, error) { return 3, nil })
	s.Plans = []*snapshot.Plan{{Config: c.Capacity[0], Status: status, Series: planned}}
	return s
}

func TestAPlanChartsDemandAgainstCapacityAndSaysWhatDecided(t *testing.T) {
	text := read(t, plannedSnapshot(t, ""), "/plan?name=nodes")
	for _, want := range []string{
		"5 replicas are required, as decided by memory_bytes.",
		"cores calls for 2, at 4 a replica", "memory_bytes calls for 5, at 4 GiB a replica Decides",
		"Capacity of the 5 required", "Capacity of the 3 there are: 12 GiB",
	} {
		require.Contains(t, text, want)
	}
	require.Contains(t, read(t, plannedSnapshot(t, "max_replicas: 4"), "/plan?name=nodes"),
		"4 replicas are required, as decided by max_replicas.")
	require.Contains(t, read(t, plannedSnapshot(t, "min_replicas: 9"), "/"), "All 3 9 min_replicas Add 6")
}
