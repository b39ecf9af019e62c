package forecasters

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/methodtest"
)

func hourlyFortnight(noise float64, signal func(i int) float64) History {
	s := methodtest.Generate(time.Hour, 14*24, noise, signal)
	return History{Start: s.Start, Step: s.Step, Values: s.Values}
}

func TestAnalyzeFindsSeasonAndTrend(t *testing.T) {
	h := hourlyFortnight(5, func(i int) float64 { return 1000 + float64(i) + 100*methodtest.Wave(i, 24) })
	h.Values[50], h.Values[60] = math.NaN(), math.Inf(1)
	a, err := Analyze(t.Context(), Config{}, h)
	require.NoError(t, err)
	require.Equal(t, 14*24-2, a.Samples)
	require.Equal(t, []time.Duration{24 * time.Hour}, a.Seasons)
	require.InEpsilon(t, 24, a.TrendPerDay, 0.15)
	require.InEpsilon(t, 1168, a.Mean, 0.01)
	require.InEpsilon(t, 0.1, a.CoV, 0.05)
	require.Greater(t, a.ACF[23], a.ACF[11])
	require.Less(t, max(a.Runs.P, a.KPSS.P), 0.05)
	require.NotEmpty(t, a.Default)
}

func TestAnalyzeFindsNothingInNoise(t *testing.T) {
	h := hourlyFortnight(1, func(int) float64 { return 50 })
	a, err := Analyze(t.Context(), Config{}, h)
	require.NoError(t, err)
	require.Empty(t, a.Seasons)
	require.Zero(t, a.TrendPerDay)
	require.Greater(t, min(a.Runs.P, a.KPSS.P, a.LjungBox.P, a.LjungBoxSquares.P), 0.05)
	require.Equal(t, []string{"normal", "linear", "arima"}, []string{a.ErrorDistribution, a.Class, a.Suggestion})

	for i, v := range h.Values {
		h.Values[i] = math.Exp(v - 50)
	}
	a, err = Analyze(t.Context(), Config{}, h)
	require.NoError(t, err)
	require.Equal(t, []string{"lognormal", "hybrid", "acs"}, []string{a.ErrorDistribution, a.Class, a.Suggestion})

	h.Inputs = [][]float64{h.Values}
	a, err = Analyze(t.Context(), Config{}, h)
	require.NoError(t, err)
	require.Equal(t, "arima", a.Suggestion, "acs takes no inputs")
}

func TestAnalyzeLeavesOutExcludedPeriods(t *testing.T) {
	h := hourlyFortnight(0, func(int) float64 { return 7 })
	h.Values[30] = 1e6
	a, err := Analyze(t.Context(), Config{Exclude: []Period{{Start: "2026-03-05", End: "2026-03-05"}}}, h)
	require.NoError(t, err)
	require.Equal(t, 13*24, a.Samples)
	require.InDelta(t, 7, a.Mean, 1e-9)
	require.Zero(t, a.CoV)
}

func TestAnalyzeRefusesWhatCannotBeForecast(t *testing.T) {
	_, err := Analyze(t.Context(), Config{}, History{Step: time.Hour})
	require.ErrorIs(t, err, ErrNoData)
	_, err = Analyze(t.Context(), Config{}, History{Step: time.Hour, Values: []float64{1, 2, 3}})
	require.ErrorIs(t, err, ErrShortHistory)
}
