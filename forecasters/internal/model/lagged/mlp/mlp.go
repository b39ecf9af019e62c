// Package mlp is a neural network with one hidden layer over a sliding window,
// the baseline of the AR(MA)X-LLM thesis and the TSVR paper:
//
//	f(x) = Σ v_j tanh(w_j·x + b_j) + c
//
// Package lagged says what x and the target are. L-BFGS minimises a smoothed
// absolute error with weight decay, from a seeded start.
package mlp

import (
	"cmp"
	"context"
	"fmt"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/model/lagged"
	"forecast_exporter/internal/setting"
)

// Settings are the keys of the model in YAML.
type Settings struct {
	// Window is the number of lags. If it is zero, the partial autocorrelations decide.
	Window      int `yaml:"window"`
	HiddenUnits int `yaml:"hidden_units"`
	// MaxSamples caps the samples to train on.
	MaxSamples int `yaml:"max_samples"`
	// Seasonal takes the hourly, daily and weekly patterns out before the regression, and puts them back after.
	Seasonal bool `yaml:"seasonal"`
}

// Default returns the default settings.
func Default() Settings { return Settings{HiddenUnits: 6, MaxSamples: 2000, Seasonal: true} }

// Validate implements [method.Method].
func (c Settings) Validate() error {
	return cmp.Or(
		setting.Between("window", c.Window, 0, lagged.MaxWindow),
		setting.Between("hidden_units", c.HiddenUnits, 1, 256),
		setting.Between("max_samples", c.MaxSamples, 50, 100000),
	)
}

// Fit implements [method.Method].
func (c Settings) Fit(ctx context.Context, s method.Series, horizon int) (method.Fit, error) {
	source := lagged.NewSource(s, horizon, c.Seasonal)
	if source.Window = c.Window; c.Window == 0 {
		source.Window = source.PartialOrder()
	}
	net := train(ctx, source.Samples(0, 1, c.MaxSamples), c.HiddenUnits)
	return &fit{design: source.Design, network: net}, ctx.Err()
}

type fit struct {
	design  lagged.Design
	network network
}

func (f *fit) Predict(
	ctx context.Context, s method.Series, origins []method.Origin, emit func(method.Origin, method.Prediction),
) error {
	hidden := make([]float64, f.network.units)
	return f.design.Predict(ctx, func(inputs, targets []float64) {
		for lead := range targets {
			targets[lead] = f.network.forward(inputs, lead, hidden)
		}
	}, s, origins, emit)
}

func (f *fit) String() string {
	return fmt.Sprintf("a neural network with %d hidden units on %s", f.network.units, f.design.Describe())
}
