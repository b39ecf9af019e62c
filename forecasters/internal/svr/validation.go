package svr

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas/blas32"

	"forecast_exporter/forecasters/internal/lagged"
)

// Candidates train on a few samples from the earlier part of the history, and are scored on the rest.
const (
	trainingShare     = 0.6
	trainingSamples   = 200
	validationSamples = 300
)

// validation scores hyperparameters.
type validation struct {
	kernel                *kernel
	later                 points
	targets, laterTargets []float64
}

func newValidation(source *lagged.Source) *validation {
	earlier := source.Samples(0, trainingShare, trainingSamples)
	later := source.Samples(trainingShare, 1, validationSamples)
	return &validation{new(kernel).load(earlier), pointsOf(later), targetsOf(earlier), targetsOf(later)}
}

// cost is the mean absolute error on the later samples. Targets are scaled
// changes, so unlike the paper's MAPE it is defined at zero.
func (v *validation) cost(ctx context.Context, h hyperparameters) float64 {
	n := len(v.laterTargets)
	if len(v.targets) == 0 || n == 0 {
		return 0
	}
	solved := solve(ctx, v.kernel, v.targets, h, tolerance)
	row, predicted := make([]float32, n), make([]float32, n)
	for i, weight := range solved.weights {
		if weight != 0 {
			v.kernel.similarities(row, i, v.later, h.sigma)
			blas32.Implementation().Saxpy(n, float32(weight), row, 1, predicted, 1)
		}
	}
	sum := 0.0
	for j, y := range v.laterTargets {
		sum += math.Abs(y - float64(predicted[j]) - solved.bias)
	}
	return sum / float64(n)
}
