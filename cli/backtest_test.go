package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

// rowWhere finds the first record with these pairs of column and value.
func rowWhere(t *testing.T, records []map[string]string, pairs ...string) map[string]string {
	t.Helper()
	for _, record := range records {
		matches := true
		for pair := range slices.Chunk(pairs, 2) {
			matches = matches && record[pair[0]] == pair[1]
		}
		if matches {
			return record
		}
	}
	require.FailNow(t, "no such row", "%v in %v", pairs, records)
	return nil
}

func TestBacktestOfFiles(t *testing.T) {
	inFolderWith(t, map[string]string{
		"load.csv": hourlyCSV("time,load", 8*24, func(hour int) string { return fmt.Sprint(hour % 24) }),
	})
	got := runLine(t, "",
		"backtest load.csv missing.csv --model naive --model seasonal_naive --horizon 2h,6h --every 1h --period 2d "+
			"--above 20 --within 3h --per-replica 2 --format csv --report report.html")
	require.Equal(t, 1, got.status)
	require.Contains(t, got.err, "missing.csv")

	records := got.records(t)
	require.Equal(t, "43", rowWhere(t, records, "horizon", "6h", "method", "naive")["forecasts"])
	require.Equal(t, "false", rowWhere(t, records, "horizon", "6h", "method", "naive")["best"])
	require.Equal(t, "3", rowWhere(t, records, "alert", "above 20", "method", "{type: seasonal_naive}")["caught"],
		"the period begins during the first")
	require.Equal(t, strconv.Itoa(12*47),
		rowWhere(t, records, "plan", "replicas", "method", "fixed at peak")["replica_hours"])
	report, err := os.ReadFile("report.html")
	require.NoError(t, err)
	require.Contains(t, string(report), "Capacity plans")
}

func TestBacktestOfARealPrometheus(t *testing.T) {
	const hours = 9 * 24
	from := time.Now().Truncate(time.Hour).Add(-(hours - 1) * time.Hour)
	series := func(metric string, value func(hour int) float64) promtest.Series {
		return promtest.Series{Metric: metric, Start: from, Step: time.Hour, Values: promtest.Values(hours, value)}
	}
	wave := func(hour int) float64 { return 100 + 50*math.Sin(2*math.Pi*float64(hour)/24) }
	server := sourcetest.New(t,
		series(`cpu{service="web"}`, wave),
		series(`cpu{service="db"}`, wave),
		series(`memory{service="web"}`, func(int) float64 { return 50 }),
		// The quota was raised a day before the end, so its newest value would show no breach.
		series(`quota{service="web"}`, func(hour int) float64 { return float64(140 + 100*(hour/(hours-24))) }),
	)
	inFolderWith(t, map[string]string{"config.yaml": `
sources: [{url: ` + server.URL + `}]
defaults: {step: 1h, history: 5d, horizons: [2h], model: seasonal_naive}
forecasts:
  - {name: cpu, query: cpu, slas: [{name: Quota, above: quota, within: 3h}]}
  - {name: memory, query: memory, anomaly: {}}
  - {name: absent, query: absent_metric}
capacity:
  - {name: pods, demand: [{forecast: cpu, per_replica: 10}, {forecast: memory, per_replica: 2}]}
`})

	got := runLine(t, "", "backtest --period 4d --format csv")
	require.Equal(t, 1, got.status)
	require.Contains(t, got.err, `cpu{service="db"}: Quota is left out, as its threshold matches no series`)
	require.Contains(t, got.err, `pods for cpu{service="db"}: the demand memory matches no series`)
	require.Contains(t, got.err, "absent: the query returns no series")
	records := got.records(t)
	require.Equal(t, "2", rowWhere(t, records, "forecast", "cpu", "horizon", "2h")["series_count"])
	require.Equal(t, "3", rowWhere(t, records, "alert", "Quota")["caught"])
	require.Equal(t, "0", rowWhere(t, records, "forecast", "memory", "table", "alerts")["alerts_per_week"])
	require.Equal(t, strconv.Itoa(25*95), rowWhere(t, records, "plan", "pods")["replica_hours"],
		"memory is the scarcer")

	got = runLine(t, "", "backtest --forecast cpu --max-series 1 --model naive --horizon 1h --format csv")
	require.Zero(t, got.status, got.err)
	require.Equal(t, "1", rowWhere(t, got.records(t), "horizon", "1h", "method", "naive")["series_count"])
}

func TestBacktestCountsTheBreachesOfPodsThatHaveEnded(t *testing.T) {
	pod := func(name string, hoursAgo, hours int) promtest.Series {
		return promtest.Series{
			Metric: `memory{pod="` + name + `"}`,
			Start:  time.Now().Truncate(time.Hour).Add(-time.Duration(hoursAgo) * time.Hour), Step: time.Hour,
			// Each reaches the limit with its last sample.
			Values: promtest.Values(hours, func(hour int) float64 { return 101 * float64(hour+1) / float64(hours) }),
		}
	}
	server := sourcetest.New(t, pod("old", 200, 40), pod("long", 60, 40), pod("brief", 10, 3))
	inFolderWith(t, map[string]string{"config.yaml": `
sources: [{url: ` + server.URL + `}]
forecasts: [{name: memory, query: memory, step: 1h, horizons: [1h], model: linear,
  slas: [{name: OOM, above: 100, within: 3h}]}]
`})
	for flags, want := range map[string][]string{"": {"3", "2"}, "--period=3d": {"2", "1"}} {
		got := runLine(t, "", "backtest --format csv "+flags)
		require.Zero(t, got.status, got.err)
		row := rowWhere(t, got.records(t), "alert", "OOM", "method", "linear")
		require.Equal(t, want, []string{row["breaches"], row["caught"]}, flags)
	}
}

func TestBacktestOfAFileTellsNaNFromAnAbsentRow(t *testing.T) {
	withGap := func(cell string) string {
		return hourlyCSV("time,load", 100, func(hour int) string {
			if hour >= 70 && hour < 73 {
				return cell
			}
			return fmt.Sprint(hour % 24)
		})
	}
	inFolderWith(t, map[string]string{"nan.csv": withGap("NaN"), "absent.csv": withGap("")})
	forecasts := func(file string) string {
		return rowWhere(t, runLine(t, "", "backtest --model naive --horizon 6h --every 1h --format csv "+file).
			records(t), "method", "naive")["forecasts"]
	}
	// As in serve, a series that is absent for three steps has ended, and one that is NaN has not.
	require.Equal(t, []string{"41", "40"}, []string{forecasts("nan.csv"), forecasts("absent.csv")})
}

func TestAnSLAFromFlagsIsReplayedLikeAConfiguredOne(t *testing.T) {
	// This synthetic series rises by one an hour, and passed 196 three hours ago.
	rising := promtest.Series{
		Metric: "used", Start: time.Now().Truncate(time.Hour).Add(-200 * time.Hour), Step: time.Hour,
		Values: promtest.Values(201, func(hour int) float64 { return float64(hour) }),
	}
	server := sourcetest.New(t, rising)
	inFolderWith(t, map[string]string{"config.yaml": `
sources: [{url: ` + server.URL + `}]
forecasts: [{name: used, query: used, step: 1h, history: 1d, horizons: [1h], model: linear,
  slas: [{name: Full, above: 196, within: 2d}]}]
`})
	got := runLine(t, "", "backtest --format csv --period 12h")
	require.Zero(t, got.status, got.err)
	configured := rowWhere(t, got.records(t), "alert", "Full", "method", "predict_linear")

	got = runLine(t, "",
		"backtest --format csv --period 12h --above 196 --within 2d --query used --step 1h --history 1d --horizon 1h "+
			"--model linear")
	require.Zero(t, got.status, got.err)
	fromFlags := rowWhere(t, got.records(t), "alert", "above 196", "method", "predict_linear")
	require.Equal(t, "1", fromFlags["caught"])
	require.Equal(t, configured["warning_seconds"], fromFlags["warning_seconds"])
}

func TestBacktestListsAlertsAndBreaches(t *testing.T) {
	// The first incident is in the first hour of the period, and the second lasts to its end.
	inFolderWith(t, map[string]string{"load.csv": hourlyCSV("time,load", 240, func(hour int) string {
		if hour == 191 || hour == 192 || hour >= 238 {
			return "500"
		}
		return fmt.Sprint(100 + hour%24)
	})})
	const line = "backtest load.csv --model naive --period 2d --horizon 1h "
	var reply struct {
		Firings, Breaches []struct {
			Series, Alert, Method string
			Start                 time.Time
			End                   *time.Time
		}
	}
	got := runLine(t, "", line+"--anomaly --format json")
	require.NoError(t, json.Unmarshal([]byte(got.out), &reply), got.err)
	require.Len(t, reply.Firings, 2)
	first, second := reply.Firings[0], reply.Firings[1]
	require.Equal(t, []string{"ForecastAnomaly", "naive"}, []string{first.Alert, first.Method})
	require.Equal(t, 2*time.Hour+10*time.Minute, first.End.Sub(first.Start))
	require.Equal(t, 47*time.Hour, second.Start.Sub(first.Start))
	require.Nil(t, second.End)

	require.Contains(t, runLine(t, "", line+"--anomaly.min-change 1kB --list-alerts").out, "There was none.")
	require.Contains(t, runLine(t, "", line+"--anomaly.sensitivity loud").err,
		`--anomaly.sensitivity: unknown sensitivity "loud"`)
	require.Contains(t, runLine(t, "", line+"--list-alerts").err, "no alert was replayed")

	records := runLine(t, "", line+"--above 300 --list-alerts --format csv").records(t)
	require.Equal(t, first.Start.Format(time.RFC3339), rowWhere(t, records, "method", "(breach)")["start"])
	require.Equal(t, first.Start.Add(10*time.Minute).Format(time.RFC3339),
		rowWhere(t, records, "method", "threshold")["start"])
}
