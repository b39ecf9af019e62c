package mlp

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"

	"forecast_exporter/forecasters/internal/methodtest"
	"forecast_exporter/forecasters/internal/model/lagged"
)

func TestContract(t *testing.T) { methodtest.RequireContract(t, Default()) }

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	samples := []lagged.Sample{
		{Inputs: []float64{1, -2}, Lead: 1, Target: 0.5}, {Inputs: []float64{0.3, 0.1}, Lead: 5, Target: -1},
	}
	weights := []float64{0.5, -0.2, 0.1, 0.4, 0.3, -0.7, 0.2, 0.6, -0.1, 0.9, 0.05}
	gradient := network{2, make([]float64, len(weights))}
	want := fd.Gradient(nil, func(x []float64) float64 { return network{2, x}.loss(samples, gradient) }, weights, nil)
	network{2, weights}.loss(samples, gradient)
	require.InDeltaSlice(t, want, gradient.weights, 1e-5)
}

func TestLearnsANonlinearMap(t *testing.T) {
	require.Less(t, methodtest.TentError(t, Default()), 0.7)
}

func TestFitStopsWhenCancelled(t *testing.T) { methodtest.RequireCancellableFit(t, Default()) }

func TestValidate(t *testing.T) {
	require.EqualError(t, Settings{MaxSamples: 100}.Validate(), "hidden_units: 0 is not between 1 and 256")
}
