// Package linear extends the least-squares line through the newest values, as
// PromQL's predict_linear and equation 3-20 of the AR(MA)X-LLM thesis do:
// y(t+k) = a + b (t+k).
package linear

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/stat"

	"forecast_exporter/forecasters/internal/formula"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/internal/setting"
)

// Settings are the keys of the model in YAML.
type Settings struct {
	// Window is the number of values that the line is drawn through. Gaps do not count.
	Window int `yaml:"window"`
}

// Default returns the default settings: 6 hours at a step of 5 minutes.
func Default() Settings { return Settings{Window: 72} }

// Validate implements [method.Method].
func (c Settings) Validate() error {
	if c.Window < 2 {
		return setting.Errorf("window", "must be at least 2 samples")
	}
	return nil
}

// Fit implements [method.Method].
func (c Settings) Fit(_ context.Context, s method.Series, _ int) (method.Fit, error) {
	return formula.Fit{
		Words:    fmt.Sprintf("a line through the last %d values", min(c.Window, s.Samples())),
		Forecast: c.forecast,
	}, nil
}

func (c Settings) forecast(known, median []float64) {
	values, ages := formula.Newest(known, c.Window)
	now, fall := values[0], 0.0
	if len(values) > 1 {
		now, fall = stat.LinearRegression(ages, values, nil, false)
	}
	for i := range median {
		median[i] = now - fall*float64(i+1)
	}
}
