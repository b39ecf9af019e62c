// Package garch is ARIMA with GARCH(p,q) errors (Engle; Bollerslev). The mean is
// that of package arima, and the variance of its errors e follows
//
//	v(t) = ω + α1 e(t-1)² + ... + αp e(t-p)² + β1 v(t-1) + ... + βq v(t-q)
//
// with ω > 0, no negative α or β, and a sum of them below 1. Mean and variance are
// fitted together by maximum likelihood, so calm periods count for more than wild ones.
//
// The settings are p, q, errors and mean.
//
// The tests pin the coefficients to those of R's fGarch within 0.005, and the standard deviations within 1%.
package garch

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/model/arima"
	"forecast_exporter/internal/setting"
)

const maxOrder = 5

// Settings configures the method.
type Settings struct {
	// P and Q count the past squared errors and the past variances. One that is nil is 1, or 2 if the data asks for it.
	P      *int         `yaml:"p"`
	Q      *int         `yaml:"q"`
	Errors arima.Errors `yaml:"errors"`
	Mean   arima.Mean   `yaml:"mean"`
}

// Default returns the default settings.
func Default() Settings {
	return Settings{Errors: arima.AutoErrors, Mean: arima.DefaultMean()}
}

// Validate implements [method.Method].
func (c Settings) Validate() error {
	return cmp.Or(
		setting.OptionalBetween("p", c.P, 1, maxOrder), setting.OptionalBetween("q", c.Q, 0, maxOrder),
		c.Errors.Validate(), setting.Under("mean", c.Mean.Validate()),
	)
}

// Fit implements [method.Method].
func (c Settings) Fit(ctx context.Context, s method.Series, horizon int) (method.Fit, error) {
	e, err := arima.Settings{Mean: c.Mean, Errors: c.Errors}.Estimate(ctx, s, horizon)
	if err != nil {
		return nil, err
	}
	if err := e.Vary(ctx, c.guesses); err != nil {
		return nil, err
	}
	return e.Finish(ctx)
}

func (c Settings) guesses(level float64) []arima.Variance {
	p, q := *cmp.Or(c.P, new(1)), *cmp.Or(c.Q, new(1))
	guesses := []arima.Variance{guess(p, q, level)}
	if c.P == nil {
		guesses = append(guesses, guess(2, q, level))
	}
	if c.Q == nil {
		guesses = append(guesses, guess(p, 2, level))
	}
	return guesses
}

// guess gives the errors a weight of 0.1 and the variances one of 0.8.
func guess(p, q int, level float64) arima.Variance {
	params := []float64{math.Log(level / 10)}
	for range p {
		params = append(params, math.Log(1/float64(p)))
	}
	for range q {
		params = append(params, math.Log(8/float64(q)))
	}
	return variance{initial: level, alpha: make([]float64, p)}.With(params)
}

type variance struct {
	// params are ln ω, followed by ln(w / (1 - Σα - Σβ)) for each weight w in α and β.
	params []float64
	// initial stands in for the squares and variances before the first.
	initial, omega float64
	alpha, beta    []float64
}

func (g variance) Params() []float64 { return g.params }

func (g variance) With(params []float64) arima.Variance {
	weights, total := make([]float64, len(params)-1), 1.0
	for i, param := range params[1:] {
		weights[i] = math.Exp(param)
		total += weights[i]
	}
	floats.Scale(1/total, weights)
	g.params, g.omega = params, arima.MinVariance+math.Exp(params[0])
	g.alpha, g.beta = weights[:len(g.alpha)], weights[len(g.alpha):]
	return g
}

func (g variance) Filter(squares, variances []float64) {
	if len(g.alpha) == 1 && len(g.beta) == 1 { // The usual orders are worth a loop of their own.
		alpha, beta := g.alpha[0], g.beta[0]
		v := g.omega + (alpha+beta)*g.initial
		for t, square := range squares {
			variances[t], v = v, g.omega+alpha*square+beta*v
		}
		return
	}
	for t := range variances {
		variances[t] = g.omega + g.weighted(g.alpha, squares[:t], nil) + g.weighted(g.beta, variances[:t], nil)
	}
}

// Forecast takes each unknown square at its expectation, which is its variance.
func (g variance) Forecast(squares, variances, future []float64) {
	for t := range future {
		future[t] = g.omega + g.weighted(g.alpha, squares, future[:t]) + g.weighted(g.beta, variances, future[:t])
	}
}

// weighted applies weights to the newest elements of past followed by future, newest first.
func (g variance) weighted(weights, past, future []float64) float64 {
	sum := 0.0
	for i, weight := range weights {
		switch t := len(future) - 1 - i; {
		case t >= 0:
			sum += weight * future[t]
		case t+len(past) >= 0:
			sum += weight * past[t+len(past)]
		default:
			sum += weight * g.initial
		}
	}
	return sum
}

func (g variance) String() string {
	return fmt.Sprintf("GARCH(%d,%d) variance (persistence %.2f)", len(g.alpha), len(g.beta),
		floats.Sum(g.alpha)+floats.Sum(g.beta))
}
