package holtwinters

import (
	"context"
	"math"

	"gonum.org/v1/gonum/optimize"

	"forecast_exporter/forecasters/internal/descent"
)

const evaluationsPerConstant = 15

// searchLocally improves on guess by the Nelder-Mead simplex, as clipping and
// absolute errors leave the loss without a useful gradient.
func (p *problem) searchLocally(ctx context.Context, guess candidate) candidate {
	best := guess
	objective := optimize.Problem{
		Func: func(x []float64) float64 {
			at := make([]float64, len(x))
			for i, v := range x {
				at[i] = math.Abs(math.Remainder(v, 2)) // Reflect the point into the unit cube.
			}
			loss := p.loss(at)
			if loss < best.loss {
				best = candidate{at, loss}
			}
			return loss
		},
	}
	descent.Search(ctx, objective, guess.at, evaluationsPerConstant*(len(guess.at)+1),
		&optimize.NelderMead{SimplexSize: 0.2})
	return best
}
