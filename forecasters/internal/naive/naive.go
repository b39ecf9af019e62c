// Package naive repeats the newest value: y(t+k) = y(t).
package naive

import (
	"context"

	"forecast_exporter/forecasters/internal/method"
)

// Settings is empty: there is nothing to choose.
type Settings struct{}

// Default returns the default settings.
func Default() Settings { return Settings{} }

// Validate implements [method.Method].
func (Settings) Validate() error { return nil }

// Fit implements [method.Method].
func (Settings) Fit(context.Context, method.Series, int) (method.Fit, error) { return Fit{}, nil }

// Fit has nothing to learn, so its zero value is ready.
type Fit struct{}

func (Fit) String() string { return "the last value" }

// Predict implements [method.Fit].
func (Fit) Predict(ctx context.Context, s method.Series, origins []method.Origin, emit func(method.Origin, method.Prediction)) error {
	var median []float64
	for _, origin := range origins {
		median = median[:0]
		latest := s.Latest(origin.Index)
		for range origin.Steps {
			median = append(median, latest)
		}
		emit(origin, method.Prediction{Median: median})
	}
	return ctx.Err()
}
