// Package methodtest builds synthetic series, and checks what the contract asks of every method.
package methodtest

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/method"
)

// Generate returns n values of signal, plus seeded normal noise with that standard deviation.
func Generate(step time.Duration, n int, noise float64, signal func(i int) float64) method.Series {
	random := rand.New(rand.NewPCG(1, 1))
	s := method.Series{
		Start: time.Date(2026, time.March, 4, 7, 0, 0, 0, time.UTC), Step: step, Values: make([]float64, n),
	}
	for i := range s.Values {
		s.Values[i] = signal(i) + noise*random.NormFloat64()
	}
	return s
}

// Of returns values as an hourly series.
func Of(values ...float64) method.Series {
	return Generate(time.Hour, len(values), 0, func(i int) float64 { return values[i] })
}

// Wave is a sine with that period, at step i.
func Wave(i, period int) float64 { return math.Sin(2 * math.Pi * float64(i) / float64(period)) }

// Forecast fits m to s and predicts from its end.
func Forecast(t testing.TB, m method.Method, s method.Series, steps int) (method.Fit, []float64) {
	t.Helper()
	require.NoError(t, m.Validate())
	fit, err := m.Fit(t.Context(), s, steps)
	require.NoError(t, err)
	return fit, Predict(t, fit, s, method.Origin{Index: len(s.Values) - 1, Steps: steps})[0]
}

// Predict returns the medians from each origin.
func Predict(t testing.TB, fit method.Fit, s method.Series, origins ...method.Origin) [][]float64 {
	t.Helper()
	var medians [][]float64
	require.NoError(t, fit.Predict(t.Context(), s, origins, func(o method.Origin, p method.Prediction) {
		require.Len(t, p.Median, o.Steps)
		medians = append(medians, slices.Clone(p.Median))
	}))
	require.Len(t, medians, len(origins))
	return medians
}

// MeanError is the mean absolute difference between a forecast that follows n values and signal.
func MeanError(median []float64, n int, signal func(i int) float64) float64 {
	sum := 0.0
	for k, v := range median {
		sum += math.Abs(v - signal(n+k))
	}
	return sum / float64(len(median))
}

// RequireContract checks that m is deterministic, that it neither changes nor keeps its input, that it is causal and
// finite on a window that has slid, that it copes with short and awkward series, and that it can be cancelled.
func RequireContract(t *testing.T, m method.Method) {
	t.Helper()
	s := Generate(time.Hour, 260, 0.1, func(i int) float64 { return 2 + Wave(i, 24) })
	for _, i := range []int{20, 21, 99, 100, 101, 219, 220} {
		s.Values[i] = math.NaN()
	}
	fit, first := Forecast(t, m, s.Slice(0, 200), 30)
	refit, again := forecastFromBuffer(t, m, s.Slice(0, 200), 30)
	require.Equal(t, first, again, "not deterministic, or the fit keeps its input")
	require.Equal(t, fit.String(), refit.String())

	slid := s.Slice(20, 260)
	var origins []method.Origin
	for i := 2; i < len(slid.Values); i += 11 {
		origins = append(origins, method.Origin{Index: i, Steps: 1 + i%30})
	}
	for i, replayed := range Predict(t, fit, slid, origins...) {
		requireFinite(t, replayed, "a replay")
		require.InDeltaSlice(t, Predict(t, fit, slid.Slice(0, origins[i].Index+1), origins[i])[0], replayed, 1e-9,
			"not causal at %v", origins[i])
	}

	for name, signal := range awkward {
		for _, step := range []time.Duration{15 * time.Second, 7 * time.Minute, time.Hour, 24 * time.Hour} {
			for _, n := range []int{method.MinSamples, 50} {
				s := Generate(step, n, 0, signal)
				for s.Samples() < method.MinSamples {
					s = Generate(step, len(s.Values)+1, 0, signal)
				}
				_, median := Forecast(t, m, s, 60)
				requireFinite(t, median, name)
			}
		}
	}

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, fit.Predict(cancelled, slid, origins, func(method.Origin, method.Prediction) {}),
		context.Canceled)
}

var awkward = map[string]func(i int) float64{
	"zero":     func(int) float64 { return 0 },
	"constant": func(int) float64 { return 1 },
	"negative": func(i int) float64 { return Wave(i, 7) - 0.5 },
	"spikes":   func(i int) float64 { return 9 * float64(i%9/8) },
	"sparse":   func(i int) float64 { return []float64{math.NaN(), 1 + Wave(i, 5), math.NaN()}[i%3] },
	"long gap": func(i int) float64 {
		if i > 0 && i < 45 {
			return math.NaN()
		}
		return 2 + Wave(i, 5)
	},
}

func requireFinite(t *testing.T, median []float64, name string) {
	t.Helper()
	require.False(t, slices.ContainsFunc(median, func(v float64) bool { return !(math.Abs(v) < 1e3) }), "%s gave %v",
		name, median)
}

// TentError fits m to a chaotic tent map, in which the next value has no linear
// relation to the last. It returns m's one-step error on later values, relative to their mean's.
func TentError(t *testing.T, m method.Method) float64 {
	t.Helper()
	x := 0.3
	s := Generate(time.Hour, 700, 0, func(int) float64 {
		x = 1.99 * min(x, 1-x)
		return x
	})
	fit, _ := Forecast(t, m, s.Slice(0, 600), 1)
	var origins []method.Origin
	for i := 599; i < 699; i++ {
		origins = append(origins, method.Origin{Index: i, Steps: 1})
	}
	own, plain := 0.0, 0.0
	for i, median := range Predict(t, fit, s, origins...) {
		own += math.Abs(median[0] - s.Values[600+i])
		plain += math.Abs(0.5 - s.Values[600+i])
	}
	return own / plain
}
