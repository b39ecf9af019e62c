package svr

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"forecast_exporter/forecasters/internal/model/lagged"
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
	return floats.Sum(v.errors(ctx, h)) / float64(max(len(v.laterTargets), 1))
}

// minGainInStandardErrors is high because the challenger is the best of many that were tried on the same samples.
const minGainInStandardErrors = 3

// beats reports whether challenger's errors are lower than incumbent's by more than chance.
func (v *validation) beats(ctx context.Context, challenger, incumbent hyperparameters) bool {
	gains := v.errors(ctx, incumbent)
	floats.Sub(gains, v.errors(ctx, challenger))
	mean, deviation := stat.MeanStdDev(gains, nil)
	return mean > minGainInStandardErrors*stat.StdErr(deviation, float64(len(gains)))
}

// errors returns the absolute error on each later sample.
func (v *validation) errors(ctx context.Context, h hyperparameters) []float64 {
	n := len(v.laterTargets)
	if len(v.targets) == 0 || n == 0 {
		return nil
	}
	solved := solve(ctx, v.kernel, v.targets, h, tolerance)
	row, predicted := make([]float32, n), make([]float32, n)
	for i, weight := range solved.weights {
		if weight != 0 {
			v.kernel.similarities(row, i, v.later, h.sigma)
			blas32.Implementation().Saxpy(n, float32(weight), row, 1, predicted, 1)
		}
	}
	errs := make([]float64, n)
	for j, y := range v.laterTargets {
		errs[j] = math.Abs(y - float64(predicted[j]) - solved.bias)
	}
	return errs
}
