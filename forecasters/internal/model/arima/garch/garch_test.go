package garch

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/methodtest"
	"forecast_exporter/forecasters/internal/model/arima"
	"forecast_exporter/forecasters/internal/stats"
)

func TestContract(t *testing.T) {
	higher := Default()
	higher.P, higher.Q = new(2), new(2)
	for _, settings := range []Settings{Default(), higher} {
		methodtest.RequireContract(t, settings)
		methodtest.RequireOwnDistribution(t, settings)
	}
}

func TestAgreesWithFGarch(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.json")
	require.NoError(t, err)
	var cases map[string]struct {
		Omega                              float64
		Values, Phi, Alpha, Beta, Mean, SD []float64
	}
	require.NoError(t, json.Unmarshal(text, &cases))
	require.Len(t, cases, 3)
	for name, want := range cases {
		t.Run(name, func(t *testing.T) {
			settings := Settings{P: new(len(want.Alpha)), Q: new(len(want.Beta)), Errors: arima.NormalErrors}
			settings.Mean = arima.Mean{P: new(len(want.Phi)), D: new(0), Q: new(0)}
			distribution := stats.Normal
			if name == "student_t" {
				settings.Errors, distribution = arima.StudentErrors, 4
			}
			s := methodtest.Of(want.Values...)
			fit, _ := methodtest.Forecast(t, settings, s, 5)
			m := fit.(arima.Model)
			phi, _ := m.Coefficients()
			got := m.Variance().(variance)
			require.InDeltaSlice(t, want.Phi, phi, 0.005)
			require.InDeltaSlice(t, want.Alpha, got.alpha, 0.005)
			require.InDeltaSlice(t, want.Beta, got.beta, 0.005)
			require.InDelta(t, want.Omega, got.omega*m.Unit(), 0.005)

			outlook := methodtest.Outlook(t, fit, s, 5)
			require.InDeltaSlice(t, want.Mean, outlook.Median, 0.01)
			for i, sd := range want.SD {
				if i == 0 || len(phi) == 0 { // Further on, fGarch's figure is that of e alone.
					require.InEpsilon(t, sd,
						(outlook.Quantile(i, 0.9)-outlook.Median[i])/distribution.Quantile(0.9), 0.01)
				}
			}
		})
	}
}

func TestRecoversParameters(t *testing.T) {
	const phi, omega, alpha, beta = 0.5, 0.05, 0.2, 0.75
	var y, e, v float64
	s := methodtest.Simulate(1, 10000, func(random *rand.Rand) float64 {
		v = omega + alpha*e*e + beta*v
		e = math.Sqrt(v) * random.NormFloat64()
		y = phi*y + e
		return y
	})
	fit, _ := methodtest.Forecast(t, Default(), s.Slice(0, 8000), 5)
	m := fit.(arima.Model)
	got := m.Variance().(variance)
	require.InDeltaSlice(t, []float64{omega, alpha, beta},
		[]float64{got.omega * m.Unit(), got.alpha[0], got.beta[0]}, 0.025)
	require.NotContains(t, fit.String(), "Student", "the heavy tails come from the variance alone")
	require.InDelta(t, 0.9, methodtest.Coverage(t, fit, s, 8000, 1), 0.02)
}

func TestFindsAHigherOrder(t *testing.T) {
	var e1, e2, v float64
	s := methodtest.Simulate(1, 4000, func(random *rand.Rand) float64 {
		v = 0.2 + 0.4*e2*e2 + 0.3*v
		e1, e2 = math.Sqrt(v)*random.NormFloat64(), e1
		return e1
	})
	fit, _ := methodtest.Forecast(t, Default(), s, 1)
	require.InDeltaSlice(t, []float64{0, 0.4}, fit.(arima.Model).Variance().(variance).alpha, 0.06)
}

func TestRefusesBadSettings(t *testing.T) {
	require.EqualError(t, Settings{P: new(0)}.Validate(), "p: 0 is not between 1 and 5")
	require.EqualError(t, Settings{Q: new(6)}.Validate(), "q: 6 is not between 0 and 5")
	require.EqualError(t, Settings{Errors: arima.AutoErrors, Mean: arima.Mean{D: new(3)}}.Validate(),
		"mean.d: 3 is not between 0 and 2")
}
