package pool

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/scratch"
)

// learn holds a matrix over a series of zeros, in which errorsAt gives the error of each forecaster in a trial.
func learn(n int, errorsAt func(i int) []float64) (Weights, method.Test) {
	test := method.Test{Lead: 1}
	for i := range n {
		test.Trials = append(test.Trials, method.Trial{Origin: i, Target: i + 1, Weight: 1})
	}
	m := NewErrorMatrix(nil, test, len(errorsAt(0)))
	for i := range n {
		for f, e := range errorsAt(i) {
			m.Errors(f)[i] = float32(e)
		}
	}
	weights, tests := Learn(new(scratch.Space), []ErrorMatrix{m}, make([]float64, n+1))
	return weights, tests[0]
}

func TestErrorsThatCancelShareTheWeight(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	weights, _ := learn(200, func(int) []float64 {
		e := random.NormFloat64()
		return []float64{e, -e, 5 * random.NormFloat64()}
	})
	require.InDelta(t, 0.5, weights.Mean(0), 1e-4)
	require.InDelta(t, 0.5, weights.Mean(1), 1e-4)
	require.Zero(t, weights.Mean(2))
}

func TestThePoolIsTriedWithoutHindsight(t *testing.T) {
	// The second forecaster fails in the last stage, which its weight there cannot know.
	weights, test := learn(100, func(i int) []float64 {
		if i < 80 {
			return []float64{1, 0}
		}
		return []float64{1, 50}
	})
	require.Equal(t, 1.0, weights.Mean(0))
	require.InDelta(t, 50, test.Trials[len(test.Trials)-1].Median, 1e-4)
}

func TestMinorGroupsGiveTheirWeightToTheOthers(t *testing.T) {
	rows := slices.Repeat([][]float64{{0.5, 0.48, 0.01, 0.01, 0, 0}}, 30)
	rows[29] = []float64{0, 0, 0, 0, 1, 0}
	weights := newWeights(make(replay.Leads, 30), rows)
	require.Less(t, weights.Mean(4), 0.04)
	weights = weights.WithoutMinorGroups(2, 0.04)
	require.Zero(t, weights.Mean(2)+weights.Mean(3))
	require.Positive(t, weights.Mean(4), "one lead depends on it")
	require.InDelta(t, 1, weights.Mean(0)+weights.Mean(1)+weights.Mean(4), 1e-12)
}
