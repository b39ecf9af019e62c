package descent

import (
	"context"
	"math"

	"gonum.org/v1/gonum/optimize"
)

// Search runs a method that only optimize.Minimize can drive, for that many evaluations or until ctx ends. It returns
// nothing: p.Func should record the best point that it sees, which serves however the search ends. A panic in p.Func is
// raised again on the caller's goroutine.
func Search(ctx context.Context, p optimize.Problem, start []float64, evaluations int, m optimize.Method) {
	var cause any
	objective := p.Func
	p.Func = func(x []float64) (f float64) {
		defer func() {
			if caught := recover(); caught != nil {
				cause, f = caught, math.Inf(1)
			}
		}()
		return objective(x)
	}
	p.Status = func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() }
	_, _ = optimize.Minimize(p, start, &optimize.Settings{FuncEvaluations: evaluations}, m)
	if cause != nil {
		panic(cause)
	}
}
