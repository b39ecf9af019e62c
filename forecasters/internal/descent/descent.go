// Package descent drives gonum's line-search optimisers on the caller's
// goroutine. optimize.Minimize hands each evaluation to another goroutine, where
// a panic cannot be recovered, and the hand-over costs as much as a small likelihood.
package descent

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// Problem is a function to minimise. Grad and Hess are called in that order, at
// the point that Func was last called at.
type Problem struct {
	Func func(x []float64) float64
	Grad func(grad []float64)
	// Hess may be an approximation. With it the method is Newton's, and without it BFGS.
	Hess func(hess *mat.SymDense)
	// Tolerance ends the search when an iteration lowers the function by no more than this.
	Tolerance float64
	// Evaluations limits the calls of Func.
	Evaluations int
}

// Minimize returns the lowest point that it finds from start, and the value there.
// The only error is that of ctx.
func (p Problem) Minimize(ctx context.Context, start []float64) (best []float64, lowest float64, err error) {
	at := &optimize.Location{X: slices.Clone(start), Gradient: make([]float64, len(start))}
	search := optimize.LinesearchMethod{NextDirectioner: &optimize.BFGS{}, Linesearcher: &optimize.MoreThuente{}}
	if p.Hess != nil {
		at.Hessian = mat.NewSymDense(len(start), nil)
		search = optimize.LinesearchMethod{
			NextDirectioner: &optimize.Newton{Increase: 5}, Linesearcher: &optimize.Backtracking{},
		}
	}
	p.evaluate(optimize.FuncEvaluation|optimize.GradEvaluation|optimize.HessEvaluation, at)
	best, lowest = slices.Clone(start), at.F
	accepted := at.F
	// A line search that stalls has reached the limit of precision, which is no failure.
	op, stalled := search.Init(at)
	for left := p.Evaluations; stalled == nil && left > 0 && ctx.Err() == nil; op, stalled = search.Iterate(at) {
		if op&optimize.FuncEvaluation != 0 {
			left--
		} else if gain := accepted - at.F; gain != 0 {
			if !(gain > p.Tolerance) {
				break
			}
			accepted = at.F
		}
		if p.evaluate(op, at); at.F < lowest {
			lowest = at.F
			copy(best, at.X)
		}
	}
	return best, lowest, ctx.Err()
}

func (p Problem) evaluate(op optimize.Operation, at *optimize.Location) {
	if op&optimize.FuncEvaluation != 0 {
		if at.F = p.Func(at.X); math.IsNaN(at.F) {
			at.F = math.Inf(1)
		}
	}
	if op&optimize.GradEvaluation != 0 {
		p.Grad(at.Gradient)
	}
	if op&optimize.HessEvaluation != 0 && p.Hess != nil {
		p.Hess(at.Hessian)
	}
}
