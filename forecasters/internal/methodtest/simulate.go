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

// Simulate returns n values of a random process at a step of 5 minutes, after letting it settle.
func Simulate(seed uint64, n int, next func(random *rand.Rand) float64) method.Series {
	random := rand.New(rand.NewPCG(seed, 2))
	for range 200 {
		next(random)
	}
	return Generate(5*time.Minute, n, 0, func(int) float64 { return next(random) })
}

// Outlook returns the method's own distribution for the steps after the end of s.
func Outlook(t testing.TB, fit method.Fit, s method.Series, steps int) (last method.Prediction) {
	t.Helper()
	origins := []method.Origin{{Index: len(s.Values) - 1, Steps: steps}}
	require.NoError(t, fit.Predict(t.Context(), s, origins, func(_ method.Origin, p method.Prediction) { last = p }))
	return last
}

// Coverage is the share of s, from index from on, that fell in the method's own 90% band lead steps earlier.
func Coverage(t testing.TB, fit method.Fit, s method.Series, from, lead int) float64 {
	t.Helper()
	var origins []method.Origin
	for i := from; i+lead < len(s.Values); i++ {
		origins = append(origins, method.Origin{Index: i, Steps: lead})
	}
	inside := 0.0
	require.NoError(t, fit.Predict(t.Context(), s, origins, func(o method.Origin, p method.Prediction) {
		if v := s.Values[o.Index+lead]; v >= p.Quantile(lead-1, 0.05) && v <= p.Quantile(lead-1, 0.95) {
			inside++
		}
	}))
	return inside / float64(len(origins))
}

// RequireOwnDistribution checks that the quantiles of m are finite and ordered
// around its median on awkward series, and that its Fit can be cancelled.
func RequireOwnDistribution(t *testing.T, m method.Method) {
	t.Helper()
	for name, signal := range awkward {
		s := Generate(time.Hour, 100, 0, signal)
		fit, median := Forecast(t, m, s, 30)
		outlook := Outlook(t, fit, s, 30)
		for i := range median {
			band := []float64{outlook.Quantile(i, 0.001), outlook.Quantile(i, 0.3), median[i], outlook.Quantile(i,
				0.7), outlook.Quantile(i, 0.999)}
			require.True(t, slices.IsSorted(band) && band[4]-band[0] < math.Inf(1), "%s gave %v", name, band)
		}
	}
	RequireCancellableFit(t, m)
}

// RequireCancellableFit checks that the Fit of m returns the error of a context that has ended.
func RequireCancellableFit(t *testing.T, m method.Method) {
	t.Helper()
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := m.Fit(cancelled, Generate(time.Hour, 100, 1, awkward["zero"]), 5)
	require.ErrorIs(t, err, context.Canceled)
}

// RequireLeadingInput checks that m makes use of an input that the series follows
// six steps later, and that no prediction depends on the input's future.
func RequireLeadingInput(t *testing.T, m method.Method) {
	t.Helper()
	const delay, n = 6, 900
	input := Simulate(1, n+delay, func(random *rand.Rand) float64 { return 2 * random.Float64() }).Values
	s := Generate(5*time.Minute, n, 0.02, func(i int) float64 { return 0.5 + 0.8*input[i] })
	s.Inputs = [][]float64{input[delay:]}
	s.Inputs[0][300], s.Inputs[0][0] = math.NaN(), math.NaN()

	fit, median := forecastFromBuffer(t, m, s.Slice(0, 800), 20)
	require.Contains(t, fit.String(), "input 1 at lag 6")
	require.InDeltaSlice(t, s.Values[800:800+delay], median[:delay], 0.1)
	require.InDelta(t, 1.3, median[19], 0.3, "beyond the delay the input is unknown")

	origins := []method.Origin{
		{Index: 0, Steps: 20}, {Index: 300, Steps: 20}, {Index: 799, Steps: 20}, {Index: 850, Steps: 3},
	}
	for i, replayed := range Predict(t, fit, s, origins...) {
		require.InDeltaSlice(t, Predict(t, fit, s.Slice(0, origins[i].Index+1), origins[i])[0], replayed, 1e-9,
			"not causal at %v", origins[i])
	}

	s.Inputs[0] = slices.Repeat([]float64{math.NaN()}, n)
	requireFinite(t, Predict(t, fit, s, origins[2])[0], "an input that has vanished")
	_, median = Forecast(t, m, s, 20)
	requireFinite(t, median, "an input that was never there")
}
