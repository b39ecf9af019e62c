package demo

import (
	"errors"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/prom/promtest"
)

func file(name string, step time.Duration, values []float64) seriesfile.Series {
	return seriesfile.Series{
		Name: name, History: forecasters.History{Start: time.Unix(12345, 0), Step: step, Values: values},
	}
}

func TestFilesOfAnyStepEndNowAndKeepTheirGaps(t *testing.T) {
	values := []float64{1, 2, math.NaN(), 4, math.NaN(), math.NaN(), -7}
	var files []seriesfile.Series
	for _, step := range []time.Duration{
		time.Second, 1500 * time.Millisecond, time.Minute, 7 * time.Minute, 30 * time.Minute, 90 * time.Minute, day,
		week, 365 * day,
	} {
		files = append(files, file(`a "b" `+step.String(), step, values))
	}
	source, err := FromSeries(files, start, clockAt(start))
	require.NoError(t, err)
	require.Empty(t, source.Skipped)
	cfg, err := config.Parse(source.Config("http://127.0.0.1:1"), "config.yaml")
	require.NoError(t, err)

	results := readAll(t, source, cfg, start)
	require.Len(t, results, len(files))
	for i, result := range results {
		require.Len(t, result.Windows, 1, files[i].Name)
		window, step := result.Windows[0], files[i].History.Step
		require.Equal(t, files[i].Name, window.Labels.Get("series"))
		require.Equal(t, fmt.Sprint(values), fmt.Sprint(window.Values), files[i].Name)
		require.WithinRange(t, window.Start.Add(6*step), start.Add(-step), start)
	}
}

func TestFilesGoOnAfterTheirEnd(t *testing.T) {
	seasonalTrend := func(i int) float64 { return float64(i + 50*(i%168/24) + 10*(i%24)) }
	falling := func(i int) float64 { return max(60-float64(i), 0) }
	withOutage := promtest.Values(60, func(int) float64 { return 5 })
	withOutage[40] = math.NaN()
	source, err := FromSeries([]seriesfile.Series{
		file("weeks", time.Hour, promtest.Values(400, seasonalTrend)),
		file("short", time.Hour, promtest.Values(30, falling)),
		file("outage", time.Hour, withOutage),
	}, start, clockAt(start.Add(3*week)))
	require.NoError(t, err)

	for hours := range 400 {
		got := map[string]float64{}
		for _, sample := range evaluate(t, source, fileMetric,
			start.Truncate(time.Hour).Add(time.Duration(hours)*time.Hour)) {
			got[sample.Metric.Get("series")] = sample.F
		}
		require.Equal(t,
			map[string]float64{"weeks": seasonalTrend(399 + hours), "short": falling(29 + hours), "outage": 5}, got)
	}
}

func TestABadSeriesCostsNoOtherItsForecast(t *testing.T) {
	values := []float64{1, 2}
	bad := []seriesfile.Series{{
		Name: "broken", Err: errors.New("no numbers"),
	}, file("fast", time.Millisecond, values), file("slow", 800*day, values)}
	_, err := FromSeries(bad, start, clockAt(start))
	require.ErrorContains(t, err, "no series to forecast\nbroken: no numbers\nfast: the step is 1ms")

	source, err := FromSeries(append(bad, file("twin", time.Hour, values), file("twin", time.Hour, values)), start,
		clockAt(start))
	require.NoError(t, err)
	require.Len(t, source.Skipped, 4)
	require.ErrorContains(t, source.Skipped[3], "twin: another series has this name")
	require.Len(t, evaluate(t, source, fileMetric, start.Truncate(time.Hour)), 1)
}
