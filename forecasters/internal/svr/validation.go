package svr

import (
	"context"
	"math"

	"forecast_exporter/forecasters/internal/lagged"
)

// Candidates train on a few samples from the earlier part of the history, and are scored on the rest.
const (
	trainingShare     = 0.6
	trainingSamples   = 200
	validationSamples = 300
)

// validation scores hyperparameters. Distances do not depend on them, and are worked out once.
type validation struct {
	targets, later  []float64
	within, toLater distances
	// buffers is the memory of the kernel's rows, and of one row to the later samples.
	buffers distances
	scratch []float32
}

func newValidation(source *lagged.Source) *validation {
	earlier := source.Samples(0, trainingShare, trainingSamples)
	later := source.Samples(trainingShare, 1, validationSamples)
	v := &validation{
		targets: targetsOf(earlier), later: targetsOf(later),
		within: distancesBetween(earlier, earlier), toLater: distancesBetween(earlier, later),
		scratch: make([]float32, len(later)),
	}
	for range earlier {
		v.buffers = append(v.buffers, make([]float32, len(earlier)))
	}
	return v
}

// cost is the mean absolute error on the later samples. Targets are scaled
// changes, so unlike the paper's MAPE it is defined at zero.
func (v *validation) cost(ctx context.Context, h hyperparameters) float64 {
	if len(v.targets) == 0 || len(v.later) == 0 {
		return 0
	}
	k := &kernel{rows: make([][]float32, len(v.targets)), compute: func(i int) []float32 {
		return similarities(v.buffers[i], v.within[i], h.sigma)
	}}
	solved := solve(ctx, k, v.targets, h, tolerance)
	predicted := make([]float64, len(v.later))
	for i, weight := range solved.weights {
		if weight == 0 {
			continue
		}
		for j, similarity := range similarities(v.scratch, v.toLater[i], h.sigma) {
			predicted[j] += weight * float64(similarity)
		}
	}
	sum := 0.0
	for j, y := range v.later {
		sum += math.Abs(y - predicted[j] - solved.bias)
	}
	return sum / float64(len(v.later))
}
