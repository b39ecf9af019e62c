package baseline

import (
	"context"

	"forecast_exporter/forecasters/internal/method"
)

// Naive repeats the newest value: y(t+k) = y(t).
type Naive struct{}

// DefaultNaive returns the default settings.
func DefaultNaive() Naive { return Naive{} }

// Validate implements [method.Method].
func (Naive) Validate() error { return nil }

// Fit implements [method.Method].
func (Naive) Fit(context.Context, method.Series, int) (method.Fit, error) { return NaiveFit{}, nil }

// NaiveFit has nothing to learn, so its zero value is ready.
type NaiveFit struct{}

func (NaiveFit) String() string { return "the last value" }

// Predict implements [method.Fit].
func (NaiveFit) Predict(
	ctx context.Context, s method.Series, origins []method.Origin, emit func(method.Origin, method.Prediction),
) error {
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
