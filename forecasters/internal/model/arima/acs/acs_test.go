package acs

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/methodtest"
	"forecast_exporter/forecasters/internal/model/arima"
)

func TestContract(t *testing.T) {
	for _, link := range []Link{Identity, Log} {
		settings := Settings{Link: link, Mean: arima.DefaultMean()}
		methodtest.RequireContract(t, settings)
		methodtest.RequireOwnDistribution(t, settings)
	}
}

func TestRecoversParameters(t *testing.T) {
	const longRun, b, a, phi = 0.09, 0.93, 0.12, 0.6
	for link, next := range map[Link]func(f, e float64) float64{
		Identity: func(f, e float64) float64 { return (1-b)*longRun + b*f + a*(e*e-f) },
		Log:      func(f, e float64) float64 { return math.Exp((1-b)*math.Log(longRun) + b*math.Log(f) + a*(e*e/f-1)) },
	} {
		t.Run(string(link), func(t *testing.T) {
			f, x := longRun, 0.0
			s := methodtest.Simulate(1, 10000, func(random *rand.Rand) float64 {
				e := math.Sqrt(f) * random.NormFloat64()
				x, f = phi*x+e, next(f, e)
				return math.Exp(x)
			})
			fit, _ := methodtest.Forecast(t, Settings{Link: link, Mean: arima.Mean{P: new(1), D: new(0), Q: new(0)}},
				s.Slice(0, 8000), 5)
			m := fit.(arima.Model)
			ar, _ := m.Coefficients()
			got := m.Variance().(variance)
			require.InDeltaSlice(t, []float64{phi, b, a}, []float64{ar[0], got.b, got.a}, 0.025)
			require.InEpsilon(t, longRun, math.Exp(got.params[0])*m.Unit(), 0.1)
			require.InDelta(t, 0.9, methodtest.Coverage(t, fit, s, 8000, 1), 0.02)

			outlook := methodtest.Outlook(t, fit, s, 1)
			require.InEpsilon(t, outlook.Median[0]*outlook.Median[0],
				outlook.Quantile(0, 0.05)*outlook.Quantile(0, 0.95), 1e-9, "not lognormal")
		})
	}
}

func TestAnIdleSeriesThatWakesDoesNotExplode(t *testing.T) {
	for seed := range uint64(10) {
		s := methodtest.Simulate(seed, 2000, func(random *rand.Rand) float64 { return float64(random.IntN(150) / 149) })
		fit, _ := methodtest.Forecast(t, Default(), s, 24)
		s.Values = append(s.Values, 1, 0, 1, 1, 1, 1)
		require.LessOrEqual(t, slices.Max(methodtest.Outlook(t, fit, s, 600).Median), 2.7)
	}
}

func TestGrowthDoesNotCompoundFarBeyondTheHistory(t *testing.T) {
	_, median := methodtest.Forecast(t, Default(), methodtest.Of(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12), 120)
	require.InDelta(t, 13, median[0], 1.5)
	require.LessOrEqual(t, median[119], 2*132.1)
}

func TestRefusesAnUnknownLink(t *testing.T) {
	require.EqualError(t, Settings{Link: "logit"}.Validate(), `link: "logit" is not one of identity, log`)
}
