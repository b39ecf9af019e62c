package arima

import "math"

// MinVariance is the least variance of e, so that a series with many exact repeats has a finite likelihood.
const MinVariance = 1e-4

// Variance is a model of the variance of e. It is immutable. Its series skip gaps.
type Variance interface {
	// Params returns the parameters, transformed so that any real numbers are valid.
	Params() []float64
	// With returns the model that has other parameters. It may keep the slice.
	With(params []float64) Variance
	// Filter sets each variances[t] from the squared errors before t.
	Filter(squares, variances []float64)
	// Forecast sets future to the variances that follow those that Filter gave.
	Forecast(squares, variances, future []float64)
	// String names the model, unless it is the usual constant one.
	String() string
}

// constant is the logarithm of a variance that does not change.
type constant float64

func (c constant) Params() []float64               { return []float64{float64(c)} }
func (constant) With(params []float64) Variance    { return constant(params[0]) }
func (c constant) Forecast(_, _, future []float64) { c.Filter(nil, future) }
func (constant) String() string                    { return "" }

func (c constant) Filter(_, variances []float64) {
	variance := MinVariance + math.Exp(float64(c))
	for t := range variances {
		variances[t] = variance
	}
}
