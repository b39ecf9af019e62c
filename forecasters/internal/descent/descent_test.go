package descent

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"
)

func TestBothMethodsFindTheMinimumOfWood(t *testing.T) {
	var at []float64
	bfgs := Problem{
		Func:      func(x []float64) float64 { at = x; return functions.Wood{}.Func(x) },
		Grad:      func(grad []float64) { functions.Wood{}.Grad(grad, at) },
		Tolerance: 1e-12, Evaluations: 200,
	}
	newton := bfgs
	newton.Hess = func(hess *mat.SymDense) { functions.Wood{}.Hess(hess, at) }
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, problem := range []Problem{bfgs, newton} {
		best, lowest, err := problem.Minimize(t.Context(), []float64{-3, -1, -3, -1})
		require.NoError(t, err)
		require.InDeltaSlice(t, []float64{1, 1, 1, 1}, best, 1e-4)
		require.InDelta(t, 0, lowest, 1e-9)

		_, _, err = problem.Minimize(cancelled, []float64{-3, -1, -3, -1})
		require.ErrorIs(t, err, context.Canceled)
	}
}
