package arima

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/methodtest"
	"forecast_exporter/forecasters/internal/stats"
)

func TestContract(t *testing.T) {
	for _, settings := range []Settings{
		Default(),
		{Mean: DefaultMean(), Errors: StudentErrors, Log: true},
		{Mean: Mean{P: new(4), D: new(1), Q: new(2)}, Errors: NormalErrors},
	} {
		methodtest.RequireContract(t, settings)
		methodtest.RequireOwnDistribution(t, settings)
	}
	methodtest.RequireLeadingInput(t, Default())
}

func TestAgreesWithR(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.json")
	require.NoError(t, err)
	var cases map[string]struct {
		Values                            []*float64
		D                                 int
		Variance                          float64
		Phi, Theta, Input, Beta, Mean, SE []float64
	}
	require.NoError(t, json.Unmarshal(text, &cases))
	require.Len(t, cases, 7)
	for name, want := range cases {
		t.Run(name, func(t *testing.T) {
			s := methodtest.Generate(time.Hour, len(want.Values), 0, func(i int) float64 {
				if want.Values[i] == nil {
					return math.NaN()
				}
				return *want.Values[i]
			})
			if want.Input != nil {
				s.Inputs = [][]float64{want.Input}
			}
			settings := Settings{
				Mean: Mean{P: new(len(want.Phi)), D: &want.D, Q: new(len(want.Theta))}, Errors: NormalErrors,
			}
			m := fitted(t, settings, s)
			phi, theta := m.Coefficients()
			require.InDeltaSlice(t, want.Phi, phi, 0.005)
			require.InDeltaSlice(t, want.Theta, theta, 0.005)
			require.InEpsilon(t, want.Variance, math.Exp(m.variance.Params()[0])*m.Unit(), 0.002)
			if want.Input != nil {
				require.InDelta(t, want.Beta[0],
					m.beta[1]*m.transform.scale/m.terms[1].(input).model.transform.scale, 0.005)
			}
			outlook := methodtest.Outlook(t, m, s, 10)
			for i, se := range want.SE {
				require.InDelta(t, want.Mean[i], outlook.Median[i], 0.01*se)
				require.InEpsilon(t, se, outlook.Quantile(i, distuv.UnitNormal.CDF(1))-outlook.Median[i], 0.01)
			}
		})
	}
}

func fitted(t *testing.T, settings Settings, s method.Series) Model {
	t.Helper()
	fit, _ := methodtest.Forecast(t, settings, s, 12)
	return fit.(Model)
}

// process simulates ARIMA(2,d,1).
func process(phi1, phi2 float64, d int, theta float64, noise func(*rand.Rand) float64) func(*rand.Rand) float64 {
	var x1, x2, e1, sum float64
	return func(random *rand.Rand) float64 {
		e := noise(random)
		x1, x2, e1 = phi1*x1+phi2*x2+e+theta*e1, x1, e
		sum = float64(d)*sum + x1
		return sum
	}
}

func TestFindsOrdersAndParameters(t *testing.T) {
	for _, c := range []struct {
		phi1, phi2, theta float64
		order             [3]int
	}{
		{0, 0, 0, [3]int{0, 0, 0}},
		{0.5, -0.4, 0, [3]int{2, 0, 0}},
		{0, 0, -0.6, [3]int{0, 1, 1}},
		{0.6, 0, 0.4, [3]int{1, 1, 1}},
	} {
		right := 0
		for seed := range uint64(10) {
			m := fitted(t, Default(),
				methodtest.Simulate(seed, 1500, process(c.phi1, c.phi2, c.order[1], c.theta, (*rand.Rand).NormFloat64)))
			if p, d, q := m.Order(); [3]int{p, d, q} == c.order {
				right++
				phi, theta := m.Coefficients()
				require.InDeltaSlice(t, []float64{c.phi1, c.phi2}[:p], phi, 0.09)
				require.InDeltaSlice(t, []float64{c.theta}[:q], theta, 0.09)
			}
		}
		require.GreaterOrEqual(t, right, 5, "%v: each larger neighbour has one chance in six of a lower AIC", c)
	}
}

func TestOwnBandHoldsUnderEitherDistribution(t *testing.T) {
	student := func(random *rand.Rand) float64 { return distuv.StudentsT{Sigma: 1, Nu: 4, Src: random}.Rand() }
	for distribution, noise := range map[stats.Distribution]func(*rand.Rand) float64{
		stats.Normal: (*rand.Rand).NormFloat64, 4: student,
	} {
		s := methodtest.Simulate(1, 4000, process(0.7, 0, 0, 0, noise))
		m := fitted(t, Default(), s.Slice(0, 2000))
		require.Equal(t, distribution, m.distribution)
		for _, lead := range []int{1, 10} {
			require.InDelta(t, 0.9, methodtest.Coverage(t, m, s, 2000, lead), 0.03)
		}
	}
}

func TestStaysStationaryAndInvertible(t *testing.T) {
	explosive := methodtest.Generate(time.Hour, 200, 0.1, func(i int) float64 { return math.Pow(1.03, float64(i)) })
	phi, _ := fitted(t, Settings{Mean: Mean{P: new(1), D: new(0), Q: new(0)}, Errors: NormalErrors}, explosive).
		Coefficients()
	require.InDelta(t, 0.995, phi[0], 0.00499)

	overDifferenced := methodtest.Generate(time.Hour, 200, 1, func(int) float64 { return 0 })
	_, theta := fitted(t, Settings{Mean: Mean{P: new(0), D: new(1), Q: new(1)}, Errors: NormalErrors}, overDifferenced).
		Coefficients()
	require.InDelta(t, -0.95, theta[0], 0.04999)
}

func TestFollowsSeasonsAndDrift(t *testing.T) {
	signal := func(i int) float64 { return 5 + 0.01*float64(i) + methodtest.Wave(i, 24) }
	fit, median := methodtest.Forecast(t, Default(), methodtest.Generate(time.Hour, 14*24, 0.05, signal), 72)
	require.Contains(t, fit.String(), "with drift, a season of 1d")
	require.Less(t, methodtest.MeanError(median, 14*24, signal), 0.08)
}

func TestSpikesDoNotPullTheForecast(t *testing.T) {
	s := methodtest.Simulate(1, 1000, func(random *rand.Rand) float64 {
		return 1 + 0.01*random.NormFloat64() + 50*float64(random.IntN(40)/39)
	})
	_, median := methodtest.Forecast(t, Default(), s, 12)
	require.InDelta(t, 1, median[11], 0.02)
}

func TestSaysWhenHistoryIsTooShortForTheOrders(t *testing.T) {
	s := methodtest.Generate(time.Hour, method.MinSamples, 1, func(int) float64 { return 0 })
	m := fitted(t, Settings{Mean: Mean{P: new(5), D: new(0), Q: new(0)}, Errors: NormalErrors}, s)
	require.Equal(t, "ARIMA(2,0,0); the history is too short for higher orders", m.String())
}

func TestRefusesBadSettings(t *testing.T) {
	for want, settings := range map[string]Settings{
		"p: -1 is not between 0 and 12":                         {Mean: Mean{P: new(-1)}},
		"d: 3 is not between 0 and 2":                           {Mean: Mean{D: new(3)}},
		"q: 13 is not between 0 and 12":                         {Mean: Mean{Q: new(13)}},
		"seasons[0]: must be longer than zero":                  {Mean: Mean{Seasons: []model.Duration{0}}},
		`errors: "gamma" is not one of auto, normal, student_t`: {Errors: "gamma"},
	} {
		require.EqualError(t, settings.Validate(), want)
	}
}
