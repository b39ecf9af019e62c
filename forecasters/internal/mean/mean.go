// Package mean predicts the mean of the whole history, as the MEAN baseline of
// the AR(MA)X-LLM thesis does: y(t+k) = (y(1) + ... + y(t)) / t.
package mean

import (
	"context"

	"forecast_exporter/forecasters/internal/formula"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/stats"
)

// Settings is empty: there is nothing to choose.
type Settings struct{}

// Default returns the default settings.
func Default() Settings { return Settings{} }

// Validate implements [method.Method].
func (Settings) Validate() error { return nil }

// Fit implements [method.Method].
func (Settings) Fit(context.Context, method.Series, int) (method.Fit, error) {
	return formula.Fit{
		Words:    "the mean of the history",
		Forecast: func(known, median []float64) { formula.Hold(median, stats.Mean(known)) },
	}, nil
}
