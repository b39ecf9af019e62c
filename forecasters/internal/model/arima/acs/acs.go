// Package acs is the autoregressive conditional score model with lognormal errors,
// ACS-l, after the score-driven models of Harvey and of Creal, Koopman and Lucas.
// ln y(t) is normal, with a mean m(t) from package arima and a variance f(t) that
// follows the score of the likelihood. With e(t) = ln y(t) - m(t):
//
//	f(t+1)    = w + b f(t) + a (e(t)² - f(t))             link: identity
//	ln f(t+1) = w + b ln f(t) + a (e(t)² / f(t) - 1)      link: log
//
// Both keep 0 <= a <= b < 1, and the identity link w > 0. Mean and variance are fitted
// together by maximum likelihood. A series that is not positive is shifted first.
//
// The settings are link and mean.
//
// Our copy of its paper lacks the title and authors. It claims a mean absolute percentage error 10% to 25% below
// GARCH's on series with a long right tail. In the median of 28 real series, ours is 21% lower a step ahead and 7%
// lower at 60 steps, and the pinball loss is about equal, by backtest --horizon 5m,5h --period 3d --every 55m
// --refit-interval 2d --per-series beside {type: garch, errors: normal}.
package acs

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/model/arima"
	"forecast_exporter/internal/setting"
)

// Link says on which scale the variance follows the score.
type Link string

// The values of Link.
const (
	Identity Link = "identity"
	Log      Link = "log"
)

// maxScore bounds what one error adds under the log link, at about 7 standard
// deviations. Without it, one spike would raise the variance for good.
const maxScore = 50

// Settings configures the method.
type Settings struct {
	Link Link       `yaml:"link"`
	Mean arima.Mean `yaml:"mean"`
}

// Default returns the default settings.
func Default() Settings { return Settings{Link: Identity, Mean: arima.DefaultMean()} }

// Validate implements [method.Method].
func (c Settings) Validate() error {
	return cmp.Or(setting.OneOf("link", c.Link, Identity, Log), setting.Under("mean", c.Mean.Validate()))
}

// Fit implements [method.Method].
func (c Settings) Fit(ctx context.Context, s method.Series, horizon int) (method.Fit, error) {
	e, err := arima.Settings{Mean: c.Mean, Errors: arima.NormalErrors, Log: true}.Estimate(ctx, s, horizon)
	if err != nil {
		return nil, err
	}
	if err := e.Vary(ctx, c.guess); err != nil {
		return nil, err
	}
	return e.Finish(ctx)
}

// guess has b = 0.9, a = 0.1, and level as the long-run variance.
func (c Settings) guess(level float64) []arima.Variance {
	return []arima.Variance{
		variance{link: c.Link, initial: level}.With([]float64{math.Log(level), math.Log(9), -math.Log(8)}),
	}
}

type variance struct {
	link Link
	// params are the logarithm of the long-run variance, and the logits of b and of a/b.
	params           []float64
	initial, w, b, a float64
}

func (v variance) Params() []float64 { return v.params }

func (v variance) With(params []float64) arima.Variance {
	logistic := func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
	v.params, v.b = params, logistic(params[1])
	v.a = v.b * logistic(params[2])
	if v.link == Log {
		v.w = (1 - v.b) * params[0]
	} else {
		v.w = (1-v.b)*math.Exp(params[0]) + arima.MinVariance
	}
	return v
}

func (v variance) Filter(squares, variances []float64) {
	f, state := v.initial, v.linked(v.initial)
	for t, square := range squares {
		variances[t] = f
		state, f = v.next(state, f, square)
	}
}

// Forecast takes each unknown score at its expectation, which is zero.
func (v variance) Forecast(squares, variances, future []float64) {
	f, state := v.initial, v.linked(v.initial)
	if last := len(squares) - 1; last >= 0 {
		state, f = v.next(v.linked(variances[last]), variances[last], squares[last])
	}
	for t := range future {
		future[t] = f
		state, f = v.next(state, f, f)
	}
}

func (v *variance) linked(f float64) float64 {
	if v.link == Log {
		return math.Log(f)
	}
	return f
}

// next advances the variance f, and state, which is f through the link.
func (v *variance) next(state, f, square float64) (nextState, nextF float64) {
	if v.link == Log {
		state = v.w + v.b*state + v.a*min(square/f-1, maxScore)
		state = max(state, lowestLog)
		return state, math.Exp(state)
	}
	f = v.w + v.b*f + v.a*(square-f)
	return f, f
}

var lowestLog = math.Log(arima.MinVariance)

func (v variance) String() string {
	return fmt.Sprintf("score-driven variance (%s link, persistence %.2f)", v.link, v.b)
}
