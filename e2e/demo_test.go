package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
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
	require.Equal(t, []string{"true"},
		scrape.Select(t, `{__name__=~"(predicted|observed)_.+"}`).LabelValues("synthetic"))
	for _, forecast := range scrape.Select(t, `forecast_exporter_series{state="forecast"}`) {
		require.Positive(t, forecast.Value, forecast.Labels)
	}

	filling := scrape.Select(t, `predicted_breach_probability{sla="DiskWillFill"}`)
	require.Len(t, slices.DeleteFunc(filling, func(s promtest.Sample) bool { return s.Value < 0.8 }), 2,
		"one disk fills slowly, and one runs away")

	unusual := slices.DeleteFunc(scrape.Select(t, `predicted_anomaly_score`), func(s promtest.Sample) bool {
		return s.Value < 1
	})
	require.Equal(t, []string{"synthetic-api-1"}, unusual.LabelValues("instance"))

	_, text := demo.get(t, "/metrics")
	complaints, err := promtest.Promtool(t, "", text, "check", "metrics")
	require.NoError(t, err, complaints)
	require.Empty(t, complaints)

	require.NoError(t, demo.cmd.Process.Signal(syscall.SIGTERM))
	require.NoError(t, demo.cmd.Wait())
}

func TestDemoOfFiles(t *testing.T) {
	t.Parallel()
	var ramp strings.Builder
	for hour := range 100 {
		fmt.Fprintf(&ramp, "%d,%d\n", 1_000_000_800+3600*hour, hour)
	}
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "ramp.csv"), []byte(ramp.String()), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "broken.csv"), []byte("no series here"), 0o600))

	demo := startDemo(t, "--data", dir)
	require.InDelta(t, 123, demo.scrape(t).Value(t, `{__name__=~"predicted_.+", horizon="24h", confidence=""}`), 2)
	require.Contains(t, demo.output(t), "broken")
}
