package analyze

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
)

var example = Report{
	Name: "web", Start: time.Unix(0, 0).UTC(), End: time.Unix(86400, 0).UTC(), Step: 5 * time.Minute,
	Analysis: forecasters.Analysis{
		Samples: 289, Mean: 1234.5, CoV: math.NaN(), Seasons: []time.Duration{time.Hour, 24 * time.Hour},
		TrendPerDay: 2.5,
		ACF:         []float64{0.9, 0.8}, PACF: []float64{0.9, -0.05},
		Runs: testResult{Statistic: -9, P: 1e-9}, KPSS: testResult{Statistic: 0.2, P: 0.1},
		LjungBox: testResult{Statistic: 8, P: 0.6}, LjungBoxSquares: testResult{Statistic: 21, P: 0.02},
		ErrorDistribution: "student_t", ErrorSkewness: 0.1, Class: "nonlinear", Suggestion: "garch",
		Default: "the last value",
	},
}

func TestTable(t *testing.T) {
	var out strings.Builder
	require.NoError(t, WriteTable(&out, []Report{example}))
	require.Equal(t, `web
  history             289 samples at a step of 5m, from 1970-01-01T00:00:00Z to 1970-01-02T00:00:00Z
  mean                1234
  CoV                 undefined
  seasons             1h, 1d
  trend               +2.5 a day
  ACF from lag 1      +0.90 +0.80
  PACF from lag 1     +0.90 -0.05
  runs test           not in random order (statistic -9, p < 0.001)
  KPSS test           stationary (statistic 0.2, p > 0.1)
  ARIMA errors        student_t, with skewness 0.10
  Ljung-Box, errors   no pattern is left (statistic 8, p = 0.600)
  Ljung-Box, squares  the variance changes (statistic 21, p = 0.020)
  class               nonlinear
  default model       the last value
  model to try        garch

To see whether a model beats the default, run backtest with --model auto --model garch.
`, out.String())
}

func TestSeveralSeriesAreComparedUnderSafeNames(t *testing.T) {
	odd := example
	odd.Name, odd.Seasons, odd.TrendPerDay, odd.CoV = "a\tb\x1b", nil, 0, 0.25
	var out strings.Builder
	require.NoError(t, WriteTable(&out, []Report{example, odd}))
	require.NotContains(t, out.String(), "\x1b")
	require.Contains(t, out.String(), `
series      seasons  trend       CoV        errors     class      try
web         1h, 1d   +2.5 a day  undefined  student_t  nonlinear  garch
"a\tb\x1b"  none     none        0.25       student_t  nonlinear  garch
`)
}

func TestJSON(t *testing.T) {
	var out strings.Builder
	require.NoError(t, WriteJSON(&out, []Report{example}))
	require.JSONEq(t, `[{
		"series": "web", "start": "1970-01-01T00:00:00Z", "end": "1970-01-02T00:00:00Z", "step": "5m", "samples": 289,
		"mean": 1234.5, "cov": null, "seasons": ["1h", "1d"], "trend_per_day": 2.5,
			"acf": [0.9, 0.8], "pacf": [0.9, -0.05],
		"runs": {"statistic": -9, "p_value": 1e-9}, "kpss": {"statistic": 0.2, "p_value": 0.1},
		"ljung_box": {"statistic": 8, "p_value": 0.6}, "ljung_box_squares": {"statistic": 21, "p_value": 0.02},
		"error_distribution": "student_t", "error_skewness": 0.1,
		"class": "nonlinear", "suggested_model": "garch", "default_model": "the last value", "scenarios": []
	}]`, out.String())
}

func TestARunawayIsToldWithItsWeight(t *testing.T) {
	// This synthetic disk has lost 1.25 in each of its last 12 steps.
	h := forecasters.History{Step: 5 * time.Minute, Values: make([]float64, 600)}
	for i := range h.Values {
		h.Values[i] = 30 - 1.25*float64(max(i-587, 0))
	}
	reports, err := Run(t.Context(), slices.Values([]Subject{{Series: seriesfile.Series{Name: "disk", History: h}}}),
		io.Discard)
	require.NoError(t, err)
	var table, json strings.Builder
	require.NoError(t, WriteTable(&table, reports))
	require.NoError(t, WriteJSON(&json, reports))
	require.Regexp(t, `(9\d|100)% likely +it has been falling by 15(\.1)? an hour for (55|60) minutes, and goes on\n`,
		table.String())
	require.Regexp(t, `"description": "it has been falling by 15(\.1)? an hour`, json.String())
}

func TestABadSeriesCostsNoOtherItsReport(t *testing.T) {
	zeros := func(n int) forecasters.History {
		return forecasters.History{Step: time.Hour, Values: make([]float64, n)}
	}
	var log strings.Builder
	reports, err := Run(t.Context(), slices.Values([]Subject{
		{Series: seriesfile.Series{Name: "unread", Err: errors.New("no times")}},
		{Series: seriesfile.Series{Name: "short", History: zeros(3)}},
		{Series: seriesfile.Series{Name: "idle", History: zeros(12), Warnings: []string{"a row was skipped"}}},
	}), &log)
	require.ErrorIs(t, err, forecasters.ErrShortHistory)
	require.ErrorContains(t, err, "2 of 3 series failed:\nunread: no times\nshort: ")
	require.Len(t, reports, 1)
	require.Equal(t, "linear", reports[0].Class)
	require.Equal(t, "warning: idle: a row was skipped\n", log.String())
}
