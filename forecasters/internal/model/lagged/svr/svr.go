// Package svr is ε-insensitive support vector regression on a sliding window,
// with the hyperparameter search of the TSVR model:
//
//	f(x) = Σ β_i exp(-|x - x_i|² / 2σ²) + b
//
// where β minimises ½|w|² + C Σ max(|y_i - f(x_i)| - ε, 0). Package lagged says
// what x and y are. A chaotic genetic algorithm, a particle swarm, or both in turn
// choose C, ε and σ by the error on later samples than were trained on. Their
// choice is taken only if it clearly beats the paper's untuned values.
//
// The paper is Masoud Barati and Saeed Sharifian's "A hybrid heuristic-based tuned support vector regression model for
// cloud load prediction". It claims that tuning lowers the mean absolute percentage error by 2.8% for CPU and 6.6% for
// memory. On four cells of Google's 2019 trace, every tuner is within 0.2 points of none, by backtest --horizon 5m
// --period 3d --every 15m --history 14d --refit-interval 3d. We rescale each series first, which leaves little to tune.
//
// The tests pin it to libsvm, within 1e-4 of the targets' size.
package svr

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/model/lagged"
	"forecast_exporter/internal/setting"
)

// Settings are the keys of the model in YAML.
type Settings struct {
	Tuner Tuner `yaml:"tuner"`
	// Window is the number of lags. If it is zero, the data decide.
	Window int `yaml:"window"`
	// MaxSamples caps the samples to train on. Time and memory grow with its square.
	MaxSamples int `yaml:"max_samples"`
	// Seasonal takes the hourly, daily and weekly patterns out before the regression, and puts them back after.
	Seasonal bool `yaml:"seasonal"`
}

// Tuner is the search for C, ε and σ.
type Tuner string

const (
	hybrid  Tuner = "ga_pso"
	genetic Tuner = "ga"
	swarm   Tuner = "pso"
	noTuner Tuner = "none"
)

// untuned is the paper's plain SVR.
var untuned = hyperparameters{c: 200, epsilon: 5, sigma: 20}

// Default returns the default settings.
func Default() Settings { return Settings{Tuner: hybrid, MaxSamples: 1000, Seasonal: true} }

// Validate implements [method.Method].
func (c Settings) Validate() error {
	return cmp.Or(
		setting.OneOf("tuner", c.Tuner, hybrid, genetic, swarm, noTuner),
		setting.Between("window", c.Window, 0, lagged.MaxWindow),
		setting.Between("max_samples", c.MaxSamples, 50, 5000),
	)
}

// tuning is the costly part of a fit.
type tuning struct {
	hyperparameters
	window int
}

type fit struct {
	settings Settings
	tuning   tuning
	design   lagged.Design
	machine  machine
}

// Fit implements [method.Method].
func (c Settings) Fit(ctx context.Context, s method.Series, horizon int) (method.Fit, error) {
	source := lagged.NewSource(s, horizon, c.Seasonal)
	t := tuning{hyperparameters: untuned}
	var scorer *validation
	t.window, scorer = c.chooseWindow(ctx, source)
	if c.Tuner != noTuner {
		found := c.Tuner.search(ctx, func(h hyperparameters) float64 { return scorer.cost(ctx, h) })
		if scorer.beats(ctx, found, untuned) {
			t.hyperparameters = found
		}
	}
	return c.train(ctx, source, t)
}

// chooseWindow returns the number of lags, and the validation set for it. Unless the settings give one, it takes the
// better of the order that the partial autocorrelations suggest and a window of two.
func (c Settings) chooseWindow(ctx context.Context, source *lagged.Source) (window int, scorer *validation) {
	candidates := []int{c.Window}
	if c.Window == 0 {
		order := source.PartialOrder()
		candidates = slices.Compact([]int{min(order, 2), order})
	}
	least := math.Inf(1)
	for _, source.Window = range candidates {
		v := newValidation(source)
		if cost := v.cost(ctx, untuned); scorer == nil || cost < least {
			window, scorer, least = source.Window, v, cost
		}
	}
	return window, scorer
}

func (c Settings) train(ctx context.Context, source *lagged.Source, t tuning) (method.Fit, error) {
	source.Window = t.window
	m := train(ctx, source.Samples(0, 1, c.MaxSamples), source.Leads, t.hyperparameters, tolerance)
	return &fit{settings: c, tuning: t, design: source.Design, machine: m}, ctx.Err()
}

func (f *fit) Refit(ctx context.Context, s method.Series, horizon int) (method.Fit, error) {
	return f.settings.train(ctx, lagged.NewSource(s, horizon, f.settings.Seasonal), f.tuning)
}

func (f *fit) Predict(
	ctx context.Context, s method.Series, origins []method.Origin, emit func(method.Origin, method.Prediction),
) error {
	return f.design.Predict(ctx, f.machine.regress, s, origins, emit)
}

func (f *fit) String() string {
	return fmt.Sprintf("SVR on %s, with C %.0f, epsilon %.2g, sigma %.3g and %d support vectors",
		f.design.Describe(), f.tuning.c, f.tuning.epsilon, f.tuning.sigma, f.machine.supportVectors())
}
