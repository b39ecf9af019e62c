package svr

import (
	"encoding/json"
	"math"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/methodtest"
	"forecast_exporter/forecasters/internal/model/lagged"
)

func tunedBy(tuner Tuner) Settings {
	c := Default()
	c.Tuner = tuner
	return c
}

func TestContract(t *testing.T) { methodtest.RequireContract(t, Default()) }

func TestAgreesWithLibsvm(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.json")
	require.NoError(t, err)
	var reference struct {
		A, B, Target []float64
		Lead         []int
		Cases        map[string]struct {
			C, Epsilon, Sigma float64
			Supports          int
			Predicted         []float64
		}
	}
	require.NoError(t, json.Unmarshal(text, &reference))
	require.Len(t, reference.Cases, 3)
	inputs := func(i int) []float64 { return []float64{reference.A[i], reference.B[i]} }
	var samples []lagged.Sample
	for i, target := range reference.Target {
		samples = append(samples, lagged.Sample{Inputs: inputs(i), Lead: reference.Lead[i], Target: target})
	}
	for name, want := range reference.Cases {
		m := train(t.Context(), samples, 3, hyperparameters{want.C, want.Epsilon, want.Sigma}, 1e-4)
		require.Equal(t, want.Supports, m.supportVectors(), name)
		got := make([]float64, 3)
		for i, predicted := range want.Predicted {
			m.regress(inputs(len(samples)+i), got)
			require.InDelta(t, predicted, got[reference.Lead[len(samples)+i]], 1e-4, name)
		}
	}
}

func TestExpNegAgreesWithExp(t *testing.T) {
	for x := 0.0; x < 20; x += 0.0137 {
		require.InDelta(t, math.Exp(-x), expNeg(float32(x)), 2.5e-6)
	}
}

func TestTunersFindAKnownMinimum(t *testing.T) {
	bowl := func(h hyperparameters) float64 {
		return math.Hypot(math.Hypot((h.c-700)/990, (h.epsilon-2)/10), (h.sigma-9)/25)
	}
	for _, tuner := range []Tuner{hybrid, genetic, swarm} {
		require.Less(t, bowl(tuner.search(t.Context(), bowl)), 0.15, tuner)
	}
}

func TestLogisticMapLeavesItsFixedPoints(t *testing.T) {
	for _, x := range []logisticMap{0, 0.25, 0.5, 0.75, 1} {
		seen := map[float64]bool{}
		for range 100 {
			seen[x.next()] = true
		}
		require.Len(t, seen, 100)
	}
}

func TestTuningHelpsOnANonlinearMap(t *testing.T) {
	plain, tuned := methodtest.TentError(t, tunedBy(noTuner)), methodtest.TentError(t, Default())
	require.Less(t, tuned, plain)
	require.Less(t, tuned, 0.4)
}

func TestFollowsSeasonsAtANewLevel(t *testing.T) {
	const n = 24 * 20
	signal := func(i int) float64 { return methodtest.Wave(i, 24) + 50*float64(i/(n-30)) }
	s := methodtest.Generate(time.Hour, n, 0.02, signal)
	fit, _ := methodtest.Forecast(t, tunedBy(noTuner), s.Slice(0, n-30), 24)
	median := methodtest.Predict(t, fit, s, method.Origin{Index: n - 1, Steps: 24})[0]
	require.Less(t, methodtest.MeanError(median, n, signal), 0.05)
	require.Contains(t, fit.String(), "without their seasons of 1d")
}

func TestRefitKeepsTheTuning(t *testing.T) {
	s := methodtest.Generate(time.Hour, 100, 0.1, func(i int) float64 { return methodtest.Wave(i, 9) })
	half, _ := methodtest.Forecast(t, Default(), s.Slice(0, 50), 3)
	whole, err := half.(method.Refitter).Refit(t.Context(), s, 3)
	require.NoError(t, err)
	require.Equal(t, half.(*fit).tuning, whole.(*fit).tuning)
	require.Greater(t, whole.(*fit).machine.supportVectors(), half.(*fit).machine.supportVectors())
}

func TestFitStopsWhenCancelled(t *testing.T) { methodtest.RequireCancellableFit(t, Default()) }

func TestValidate(t *testing.T) {
	require.EqualError(t, tunedBy("grid").Validate(), `tuner: "grid" is not one of ga_pso, ga, pso, none`)
	require.EqualError(t, Settings{Tuner: swarm}.Validate(), "max_samples: 0 is not between 50 and 5000")
}

func TestTuningOnNoiseKeepsTheUntunedValues(t *testing.T) {
	got, _ := methodtest.Forecast(t, Default(),
		methodtest.Generate(time.Hour, 75, 1, func(int) float64 { return 5 }), 1)
	require.Equal(t, untuned, got.(*fit).tuning.hyperparameters)
}
