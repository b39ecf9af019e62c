package cli

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

// sampledCSV is synthetic, and starts at midnight on Monday, 4 March 2024.
func sampledCSV(n int, step time.Duration, value func(at time.Time) float64) string {
	var text strings.Builder
	for i := range n {
		at := time.Unix(1709510400, 0).UTC().Add(time.Duration(i) * step)
		fmt.Fprintf(&text, "%d,%v\n", at.Unix(), value(at))
	}
	return text.String()
}

func TestAPlanScalesToZero(t *testing.T) {
	if testing.Short() {
		t.Skip("it replays weeks")
	}
	for name, busy := range map[string]func(hour float64) float64{
		"level": func(float64) float64 { return 50 }, "humped": func(hour float64) float64 {
			return 10 + 60*math.Sin(math.Pi*(hour-8)/10)
		},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		tool := sampledCSV(21*288, 5*time.Minute, func(at time.Time) float64 {
			if at.Weekday()%6 == 0 || at.Hour() < 8 || at.Hour() >= 18 {
				return 0
			}
			return busy(float64(at.Hour())+float64(at.Minute())/60) + 2*random.NormFloat64()
		})
		got := runLine(t, tool,
			"backtest --format csv --horizon 1h --every 1d --period 7d --per-replica 100 --min-replicas 0 -")
		plan := rowWhere(t, got.records(t), "table", "plans", "method", "auto")
		require.Less(t, figure(t, plan, "replica_hours"), 65.0, name)
		require.Zero(t, figure(t, plan, "time_in_violation"), name)
	}
}

func TestBacktestFitsItsDefaultsToAShortHistory(t *testing.T) {
	t.Chdir(t.TempDir())
	heap := sampledCSV(760, time.Second, func(at time.Time) float64 { return float64(at.Unix()-1709510400) * 25_000 })
	got := runLine(t, heap, "backtest --format csv --above 14MiB --report page.html -")
	require.Zero(t, got.status, got.err)
	require.Equal(t, "1m", got.records(t)[0]["horizon"])
	require.Equal(t, "1", rowWhere(t, got.records(t), "table", "alerts", "method", "auto")["caught"])

	page, err := os.ReadFile("page.html")
	require.NoError(t, err)
	require.Contains(t, string(page), "<h1>auto warned ahead of 1 of 1 breaches, with 0 false alarms</h1>")
	lead, _, _ := strings.Cut(string(page), "</figure>")
	require.Contains(t, lead, `class="line limit"`)
}

func TestNumbersMayHaveUnits(t *testing.T) {
	got := runLine(t, hourlyCSV("time,a", 24, func(int) string { return "9000000" }),
		"predict --horizon 1h --above 8MiB --max 1GB -")
	require.Equal(t, "1", got.records(t)[0]["breach_probability"], got.err)
}

func TestBacktestAndCheckTakeAnObjective(t *testing.T) {
	const points = 4 * 288
	series := func(metric string, value func(load float64) float64) promtest.Series {
		return promtest.Series{
			Metric: metric, Start: time.Now().Truncate(5 * time.Minute).Add(-(points - 1) * 5 * time.Minute),
			Step: 5 * time.Minute,
			Values: promtest.Values(points, func(i int) float64 {
				return value(70 + 40*math.Sin(2*math.Pi*float64(i)/288))
			}),
		}
	}
	server := sourcetest.New(t,
		series("requests", func(load float64) float64 {
			return 4 * load
		}), series("replicas", func(float64) float64 { return 4 }),
		series("latency", func(load float64) float64 { return 0.05 / (1 - load/120) }),
	)
	config := fmt.Sprintf(`
sources: [{url: %q}]
forecasts: [{name: requests, query: requests, history: 3d, horizons: [1h]}]
capacity: [{name: web, current: replicas, demand: [{forecast: requests, objective: {query: latency, below: 0.3}}]}]`,
		server.URL)
	inFolderWith(t, map[string]string{
		"config.yaml": config, "typo.yaml": strings.Replace(config, "query: latency", "query: latancy", 1),
	})

	got := runLine(t, "", "backtest --format csv --period 1d --every 6h")
	require.Regexp(t, `as if a replica served (9[6-9]|10[0-2])`, got.err)
	plan := rowWhere(t, got.records(t), "table", "plans", "method", "auto")
	require.Zero(t, figure(t, plan, "time_in_violation"))
	require.InDelta(t, 24*3.4, figure(t, plan, "replica_hours"), 8)

	require.Zero(t, runLine(t, "", "check --online").status)
	require.Contains(t, runLine(t, "", "check --online --config.file typo.yaml").out,
		"the objective of requests matches no series")
}
