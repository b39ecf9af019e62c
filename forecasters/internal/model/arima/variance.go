package arima

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/stats"
)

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

// Vary gives the model a variance that changes over time, and fits that roughly. guess is called with the constant
// variance, and returns starting models, the simplest first. The others are tried, and compared by AIC, only if the
// simplest leaves autocorrelation in the squared errors.
func (e *Estimate) Vary(ctx context.Context, guess func(level float64) []Variance) error {
	var level [1]float64
	e.variance.Forecast(nil, nil, level[:])
	guesses := guess(level[0])
	best, err := e.fitVariance(ctx, guesses[0])
	if e.Model = best.Model; err == nil && e.chooseDistribution() {
		best, err = e.fitVariance(ctx, e.variance)
		e.Model = best.Model
	}
	const lags = 10
	if err != nil || len(guesses) == 1 || !stats.LjungBox(e.standardisedSquares(), lags, 0).Rejects() {
		return err
	}
	for _, other := range guesses[1:] {
		fit, err := e.fitVariance(ctx, other)
		if err != nil {
			return err
		}
		if fit.logLikelihood-best.logLikelihood > float64(len(other.Params())-len(e.variance.Params())) {
			best, e.Model = fit, fit.Model
		}
	}
	return nil
}

func (e *Estimate) fitVariance(ctx context.Context, start Variance) (scoredModel, error) {
	m := e.Model
	m.variance = start
	return e.maximiser.maximise(ctx, m, e.sample.newest(maxSamples), m.meanParams(), roughTolerance)
}

// standardisedSquares are the squared errors divided by their variances. They are valid until the next use of e.
func (e *Estimate) standardisedSquares() []float64 {
	in := e.innovations()
	return floats.DivTo(in.squares, in.squares, in.variances)
}
