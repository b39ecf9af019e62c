package e2e

import (
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/promtest"
)

func TestDemo(t *testing.T) {
	t.Parallel()
	demo := startDemo(t)
	require.Contains(t, demo.output(t), demo.URL+"/metrics")
	require.Contains(t, demo.output(t), "synthetic")

	eventually(t, func(t *assert.CollectT) {
		require.Positive(t, demo.scrape(t).Value(t, `predicted_required_replicas{plan="nodes"}`))
	})
	scrape := demo.scrape(t)
	require.Equal(t, []string{"true"}, scrape.Select(t, `{__name__=~"(predicted|observed)_.+"}`).LabelValues("synthetic"))
	for _, forecast := range scrape.Select(t, `forecast_exporter_series{state="forecast"}`) {
		require.Positive(t, forecast.Value, forecast.Labels)
	}

	_, text := demo.get(t, "/metrics")
	complaints, err := promtest.Promtool(t, "", text, "check", "metrics")
	require.NoError(t, err, complaints)
	require.Empty(t, complaints)

	require.NoError(t, demo.cmd.Process.Signal(syscall.SIGTERM))
	require.NoError(t, demo.cmd.Wait())
}
