package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/alecthomas/kingpin/v2"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

type analyzed struct {
	Series  string
	Seasons []string
}

func analyzeAsJSON(t *testing.T, args ...string) (reports []analyzed) {
	t.Helper()
	app := kingpin.New(program, "")
	_, act := analyzeCommand(app)
	_, err := app.Parse(append([]string{"analyze", "--format=json"}, args...))
	require.NoError(t, err)
	var out strings.Builder
	require.NoError(t, act(t.Context(), streams{out: &out, err: io.Discard}))
	require.NoError(t, json.Unmarshal([]byte(out.String()), &reports))
	return reports
}

func dailyLoad(hour int) float64 { return 10 + math.Sin(float64(hour)*math.Pi/12) }

func TestAnalyzeReadsAFile(t *testing.T) {
	rows := []string{"time,load,idle"}
	for hour := range 120 {
		rows = append(rows, fmt.Sprintf("%d,%g,0", 1_800_000_000+3600*hour, dailyLoad(hour)))
	}
	path := filepath.Join(t.TempDir(), "web.csv")
	require.NoError(t, os.WriteFile(path, []byte(strings.Join(rows, "\n")), 0o600))
	require.Equal(t, []analyzed{{"web/load", []string{"1d"}}, {"web/idle", []string{}}}, analyzeAsJSON(t, path))
}

func TestAnalyzeReadsTheConfiguredSources(t *testing.T) {
	const perHour = 15
	values := promtest.Values(120*perHour, func(i int) float64 { return dailyLoad(i / perHour) })
	server := promtest.Prometheus2(t, promtest.Options{History: []promtest.Series{
		{Metric: `load{service="web"}`, Start: time.Now().
			Add(-120 * time.Hour), Step: time.Hour / perHour, Values: values},
	}})
	path := filepath.Join(t.TempDir(), "config.yaml")
	text := fmt.Sprintf("sources: [{url: %q}]\nforecasts: [{name: demand, query: load, step: 1h, history: 5d}]",
		server.URL)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	require.Equal(t, []analyzed{{`demand{service="web"}`, []string{"1d"}}}, analyzeAsJSON(t, "--config.file", path))
}
