// Package movingaverage predicts the mean of the newest K values, as in equation
// 3-9 of the AR(MA)X-LLM thesis: y(t+k) = (y(t) + ... + y(t-K+1)) / K.
package movingaverage

import (
	"context"
	"fmt"

	"forecast_exporter/forecasters/internal/formula"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/stats"
	"forecast_exporter/internal/setting"
)

// Settings are the keys of the model in YAML.
type Settings struct {
	// Window is K. Gaps do not count.
	Window int `yaml:"window"`
}

// Default returns the default settings.
func Default() Settings { return Settings{Window: 12} }

// Validate implements [method.Method].
func (c Settings) Validate() error {
	if c.Window < 1 {
		return setting.Errorf("window", "must be at least 1 sample")
	}
	return nil
}

// Fit implements [method.Method].
func (c Settings) Fit(_ context.Context, s method.Series, _ int) (method.Fit, error) {
	return formula.Fit{
		Words: fmt.Sprintf("the mean of the last %d values", min(c.Window, s.Samples())),
		Forecast: func(known, median []float64) {
			values, _ := formula.Newest(known, c.Window)
			formula.Hold(median, stats.Mean(values))
		},
	}, nil
}
