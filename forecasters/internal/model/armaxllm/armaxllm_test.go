package armaxllm

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/methodtest"
)

func TestContract(t *testing.T) {
	for _, settings := range []Settings{Default(), {P: new(3), Q: new(2), PerSlot: true}} {
		methodtest.RequireContract(t, settings)
		methodtest.RequireOwnDistribution(t, settings)
	}
	methodtest.RequireLeadingInput(t, Default())
}

func TestRecoversParameters(t *testing.T) {
	for name, want := range map[string]struct{ a, b, c, shape, scale float64 }{
		"ARX":           {0.6, 0.3, 0, 3, 0.1},
		"ARMAX":         {0.4, 0.3, 0.35, 2, 0.15},
		"shape below 1": {0.5, 0.2, 0, 0.7, 0.3},
	} {
		t.Run(name, func(t *testing.T) {
			var y, u, e float64
			var input []float64
			s := methodtest.Simulate(1, 5000, func(random *rand.Rand) float64 {
				next := distuv.Gamma{Alpha: want.shape, Beta: 1 / want.scale, Src: random}.Rand()
				y, u, e = want.a*y+want.b*u+want.c*e+next, 2*random.Float64(), next
				input = append(input, u)
				return y
			})
			s.Inputs = [][]float64{input[len(input)-len(s.Values):]}
			fitted, _ := methodtest.Forecast(t, Settings{P: new(1)}, s.Slice(0, 4000), 8)
			got := fitted.(*fit).equations[0][0]
			require.InDeltaSlice(t, []float64{want.a, want.b, want.c}, append(got.coefficients, 0)[:3], 0.03)
			require.InEpsilonSlice(t, []float64{want.shape, want.scale},
				[]float64{got.errors.shape, got.errors.scale}, 0.15)
			for _, lead := range []int{1, 8} {
				require.InDelta(t, 0.9, methodtest.Coverage(t, fitted, s, 4000, lead), 0.06)
			}
		})
	}
}

func TestGradientMatchesTheLikelihood(t *testing.T) {
	s := methodtest.Generate(time.Hour, 80, 0.3, func(i int) float64 { return 2 + methodtest.Wave(i, 24) })
	r := design{p: 2, q: 2, slots: 1, stride: 1}.regressors(s)
	e := newEstimator(r.firstTable(r.targets(1)[0]))
	params := []float64{0.7, 0.5, 0.4, 0.3, 0.2}
	want := fd.Gradient(nil, e.negativeLogLikelihood, params, &fd.Settings{Formula: fd.Central})
	got := make([]float64, len(params))
	e.negativeLogLikelihood(params)
	e.gradient(got)
	require.InDeltaSlice(t, want, got, 1e-5)
}

func TestNothingIsNegativeAmongExactZeros(t *testing.T) {
	s := methodtest.Generate(time.Hour, 400, 0.3, func(i int) float64 { return methodtest.Wave(i, 24) })
	for i, v := range s.Values {
		s.Values[i] = max(v, 0)
	}
	fitted, median := methodtest.Forecast(t, Default(), s, 24)
	outlook := methodtest.Outlook(t, fitted, s, 24)
	for i := range median {
		require.GreaterOrEqual(t, outlook.Quantile(i, 0.001), 0.0)
	}
	require.Less(t,
		methodtest.MeanError(median, 400, func(i int) float64 { return max(methodtest.Wave(i, 24), 0) }), 0.2)
}

func TestPerSlotLearnsEachHourApart(t *testing.T) {
	// Even hours remember the day before, and odd hours do not.
	random := rand.New(rand.NewPCG(1, 1))
	var previous [24]float64
	memory := func(hour int) float64 { return 0.7 * float64(1-hour%2) }
	s := methodtest.Generate(time.Hour, 24*200, 0, func(i int) float64 {
		previous[i%24] = memory(i)*previous[i%24] + 0.3*random.ExpFloat64()
		return previous[i%24]
	})
	fitted, _ := methodtest.Forecast(t, Settings{PerSlot: true, Q: new(0)}, s, 1)
	require.Equal(t, "ARX-LLM(1) for each hour of the day, with gamma errors", fitted.String())
	for i := range 24 {
		require.InDelta(t, memory(i), fitted.(*fit).equations[0][s.Slot(i, 24)].coefficients[1], 0.08)
	}

	fitted, _ = methodtest.Forecast(t, Settings{PerSlot: true}, s.Slice(0, 100), 1)
	require.Contains(t, fitted.String(), "the history is too short")
}

func TestPerSlotIsCausal(t *testing.T) {
	s := methodtest.Generate(10*time.Minute, 144*12, 0.1, func(i int) float64 { return 2 + methodtest.Wave(i, 144) })
	s.Values[1000] = math.NaN()
	fitted, _ := methodtest.Forecast(t, Settings{PerSlot: true, Calendar: true, P: new(2), Q: new(1)}, s, 2)
	require.Contains(t, fitted.String(), "for each hour")
	for _, origin := range []method.Origin{
		{Index: 5, Steps: 300}, {Index: 143, Steps: 300}, {Index: 1200, Steps: 300},
	} {
		require.Equal(t, methodtest.Predict(t, fitted, s.Slice(0, origin.Index+1), origin),
			methodtest.Predict(t, fitted, s, origin))
	}
}

func TestRefusesBadOrders(t *testing.T) {
	require.EqualError(t, Settings{P: new(0)}.Validate(), "p: 0 is not between 1 and 12")
	require.EqualError(t, Settings{Q: new(13)}.Validate(), "q: 13 is not between 0 and 12")
}
