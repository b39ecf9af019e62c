package backtest

import (
	"context"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"forecast_exporter/cli/internal/parallel"
	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
	"forecast_exporter/internal/config"
	"forecast_exporter/rules"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var start = time.Date(2024, 3, 4, 0, 0, 0, 0, time.UTC)

// hourly is a synthetic series.
func hourly(name string, days int, value func(hour int) float64) seriesfile.Series {
	h := forecasters.History{Start: start, Step: time.Hour, Values: make([]float64, days*24)}
	for i := range h.Values {
		h.Values[i] = value(i)
	}
	return seriesfile.Series{Name: name, History: h}
}

// dailyWave is between 50 and 150, with noise.
func dailyWave() func(int) float64 {
	noise := rand.New(rand.NewPCG(1, 2))
	return func(hour int) float64 { return 100 + 50*math.Sin(2*math.Pi*float64(hour)/24) + noise.NormFloat64() }
}

func models(t *testing.T, names ...string) []Model {
	t.Helper()
	var all []Model
	for _, name := range names {
		config, err := forecasters.ParseModel(name)
		require.NoError(t, err)
		all = append(all, Model{Name: name, Config: config})
	}
	return all
}

func request(o Options, all ...seriesfile.Series) *Request {
	o.LinearRange = 6 * time.Hour
	q := &Request{Options: o}
	for _, s := range all {
		q.AddFile(s, forecasters.Config{})
	}
	return q
}

func resultsOf(t *testing.T, q *Request) Results {
	t.Helper()
	results, err := q.Run(t.Context(), io.Discard)
	require.NoError(t, err)
	return results
}

// totals are the figures of one row of totals, by column.
func totals(t *testing.T, r Results, subject, method string) map[string]float64 {
	t.Helper()
	for _, table := range r.Tables {
		if i := slices.IndexFunc(table.Rows, func(row Row) bool {
			return row.Key == Key{Subject: subject, Method: method}
		}); i >= 0 {
			figures := map[string]float64{}
			for n, column := range table.Columns {
				figures[column.Key] = table.Rows[i].Values[n]
			}
			return figures
		}
	}
	require.FailNow(t, "no such row", "%s, %s", subject, method)
	return nil
}

func quietRun() *run { return &run{status: parallel.NewProgress(io.Discard, false)} }

// replayOf takes the first candidate.
func replayOf(t *testing.T, s *Series) *replay {
	t.Helper()
	replay, err := quietRun().newReplay(s, s.Candidates[0])
	require.NoError(t, err)
	return replay
}

func TestMeasures(t *testing.T) {
	var a accuracy
	a.observe(estimate{80, 90, 120}, 100, 5, 0.8) // Pinball: 2, 5 and 2.
	a.observe(estimate{60, 80, 90}, 50, 5, 0.8)   // 9, 15 and 4.
	a.observe(estimate{0, 2, 10}, 0, 0, 0.8)      // 0, 1 and 1. It has no percentage, and no scale.
	a.relateTo(accuracy{absolute: mean{56, 2}}, 50)
	want := []float64{
		1, 3, 0, 14.0 / 28, 14, math.Sqrt(1004.0 / 3), (0.1 + 0.6) / 2, (2 + 6) / 2, 0.5, 39.0 / 9, 2.0 / 3,
	}
	require.InDeltaSlice(t, want, a.values()[:len(want)], 1e-12)
}

func TestOnAStraightLine(t *testing.T) {
	line := hourly("line", 8, func(hour int) float64 { return float64(2 * hour) })
	r := resultsOf(t, request(Options{Models: models(t, "naive"), Horizons: []rules.Horizon{"36h", "3h"}}, line))

	// Origins are the hours 96 to 191, less those whose outcome is not known.
	require.Equal(t, 93.0, totals(t, r, "3h", "naive")["forecasts"])
	require.Equal(t, 60.0, totals(t, r, "36h", "naive")["forecasts"])
	require.InDelta(t, 6, totals(t, r, "3h", "naive")["mae"], 1e-9)
	require.InDelta(t, 6.0/48, totals(t, r, "3h", "naive")["mase"], 1e-9)
	require.InDelta(t, 6.0/48, totals(t, r, "3h", "naive")["relative_mae"], 1e-9)
	require.Equal(t, 48.0, totals(t, r, "3h", seasonalNaiveName)["mae"])
	require.Equal(t, 96.0, totals(t, r, "36h", seasonalNaiveName)["mae"])
	require.InDelta(t, 0, totals(t, r, "36h", predictLinearName)["mae"], 1e-9)
	require.Equal(t, "predict_linear wins at 3h, with over 90% less error than seasonal naive.",
		r.Tables[0].Verdicts[0])
}

func TestFailuresAreCountedAndDoNotWin(t *testing.T) {
	q := request(Options{Models: models(t, "naive"), Horizons: []rules.Horizon{"12h"}}, hourly("wave", 6, dailyWave()),
		hourly("young", 1, dailyWave()))
	s := q.series[0]
	s.Candidates = append(s.Candidates,
		Candidate{Name: "broken", Config: forecasters.Config{MinHistory: model.Duration(30 * day)}})

	var log strings.Builder
	r, err := q.Run(t.Context(), &log)
	require.EqualError(t, err, "young: the series is too short to check a forecast at any horizon")
	require.Contains(t, log.String(), "warning: wave: broken failed")
	broken, naive := totals(t, r, "12h", "broken"), totals(t, r, "12h", seasonalNaiveName)
	require.Equal(t, naive["forecasts"], broken["failed"])
	require.Equal(t, naive["mae"], broken["mae"])
	require.Equal(t, naive["pinball"], broken["pinball"])
	require.Equal(t, []string{"seasonal_naive wins at 12h."}, r.Tables[0].Verdicts)
}

func TestNothingLeaksFromTheFuture(t *testing.T) {
	const cut = 170
	plan, sla := rules.DefaultCapacity(), rules.DefaultSLA()
	sla.Above, sla.Within = "p90", model.Duration(3*time.Hour)
	o := Options{Horizons: []rules.Horizon{"1h", "12h"}, SLA: &sla, Plan: &plan, MeanReplicas: 50, RefitInterval: day}

	// decided is all that was said up to the cut, when what follows it is multiplied by factor.
	decided := func(factor float64) (estimates []estimate, alerts []time.Time, requested []float64) {
		input := hourly("wave", 8, dailyWave())
		for i := cut + 1; i < len(input.History.Values); i++ {
			input.History.Values[i] *= factor
		}
		q := request(o, input)
		s, p := q.series[0], q.plans[0]
		replay := replayOf(t, s)
		testPoints, err := replay.testPoints(t.Context())
		require.NoError(t, err)
		naive, linear := replay.baselines(t.Context(), testPoints)
		forecast := replay.predictAt(t.Context(), testPoints)
		for i, point := range testPoints {
			if point.origin <= cut {
				estimates = append(estimates, forecast.estimates[i], naive.estimates[i],
					estimate{median: linear.estimates[i].median})
			}
		}
		for _, alert := range replayOf(t, s).alerts(t.Context()).slas[0] {
			if alert.From.Before(s.timeAt(cut + 1)) {
				alerts = append(alerts, alert.From)
			}
		}
		planned, err := quietRun().newPlanReplay(p, 0)
		require.NoError(t, err)
		return estimates, alerts,
			planned.run(t.Context(), p.fleet([]float64{p.Demand[0].PerReplica})).requested[:cut+1-s.firstOrigin()]
	}
	estimates, alerts, requested := decided(1)
	require.NotEmpty(t, estimates)
	require.NotEmpty(t, alerts)
	changedEstimates, changedAlerts, changedRequested := decided(-1000)
	require.Equal(t, estimates, changedEstimates)
	require.Equal(t, alerts, changedAlerts)
	require.Equal(t, requested, changedRequested)
}

func TestReplayKeepsToTheWindowAndRefitsWhenDue(t *testing.T) {
	s := request(Options{Models: models(t, "naive"), Window: 2 * day}, hourly("wave", 6, dailyWave())).series[0]
	replay := replayOf(t, s)
	require.Equal(t, s.History.Values[53:101], replay.stateAt(t.Context(), 100).window.Values)

	for _, c := range []struct{ origin, refit int }{{100, 96}, {101, 96}, {117, 114}, {120, 120}} {
		require.Equal(t, s.timeAt(c.refit), replay.at(t.Context(), c.origin).FittedAt)
	}
}

func TestAHorizonWaitsForItsHistory(t *testing.T) {
	r := resultsOf(t, request(Options{Models: models(t, "naive"), Period: 3 * day}, hourly("wave", 3, dailyWave())))
	require.Equal(t, 60.0, totals(t, r, "1h", "naive")["forecasts"], "from the twelfth sample")
	require.Equal(t, 24.0, totals(t, r, "24h", "naive")["forecasts"], "from the second day")
}

func TestFilesGetTheDefaultsOfAForecast(t *testing.T) {
	loaded, err := config.Parse(
		[]byte("{sources: [{url: 'http://localhost:9090'}], forecasts: [{name: x, query: up}]}"), "config.yaml")
	require.NoError(t, err)
	input := hourly("wave", 30, dailyWave())
	input.History.Step = 5 * time.Minute
	q := request(Options{}, input)
	want := loaded.Forecasts[0].Settings
	want.Source = ""
	require.Equal(t, want, q.series[0].Config.Settings)
}

func TestImpossibleSettings(t *testing.T) {
	for want, o := range map[string]Options{
		"--horizon: 90m is not a multiple of the step, 1h": {Horizons: []rules.Horizon{"90m"}},
		"looking 100y ahead takes more than 100000 steps":  {Horizons: []rules.Horizon{"100y"}},
		"a history of 1h holds fewer than 12 steps":        {Window: time.Hour},
		"--within 15m is shorter than the step, 1h": {
			SLA: &rules.SLA{Above: "1", Within: model.Duration(15 * time.Minute)},
		},
		"the series is too short to check a forecast at any horizon": {Period: time.Minute},
	} {
		_, err := request(o, hourly("wave", 2, dailyWave())).Run(t.Context(), io.Discard)
		require.ErrorContains(t, err, want)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := request(Options{}, hourly("wave", 9, dailyWave())).Run(ctx, io.Discard)
	require.ErrorIs(t, err, context.Canceled)
	require.Empty(t, r.Tables)
}

func TestValuesTooLargeToSumHaveNoWinner(t *testing.T) {
	unlimited := hourly("unlimited", 4, func(int) float64 { return math.MaxFloat64 })
	results := resultsOf(t, request(Options{Models: models(t, "linear"), Horizons: []rules.Horizon{"1h"}}, unlimited))
	require.Equal(t, []string{"no method can be ranked at 1h, as the values are too large to add up."},
		results.Tables[0].Verdicts)
}
