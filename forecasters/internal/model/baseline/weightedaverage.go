package baseline

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/internal/setting"
)

// WeightedAverage is the "second order ARMA" baseline of the AR(MA)X-LLM
// thesis (equation 3-10), with any weights:
//
//	y(t+1) = 0.8 y(t) + 0.15 y(t-1) + 0.05 y(t-2)
//
// Further ahead, each forecast is taken as the newest value.
type WeightedAverage struct {
	// Weights begin with that of the newest value. They are divided by their sum, and gaps do not count.
	Weights []float64 `yaml:"weights"`
}

// DefaultWeightedAverage returns the default settings.
func DefaultWeightedAverage() WeightedAverage {
	return WeightedAverage{Weights: []float64{0.8, 0.15, 0.05}}
}

// Validate implements [method.Method].
func (c WeightedAverage) Validate() error {
	for i, weight := range c.Weights {
		if !(weight >= 0) {
			return setting.UnderItem("weights", i, errors.New("must be zero or more"))
		}
	}
	if sum := floats.Sum(c.Weights); sum == 0 || math.IsInf(sum, 1) {
		return setting.Errorf("weights", "must have a finite sum above zero")
	}
	return nil
}

// Fit implements [method.Method].
func (c WeightedAverage) Fit(context.Context, method.Series, int) (method.Fit, error) {
	return method.Formula{
		Words: fmt.Sprintf("a weighted mean of the last %d values", len(c.Weights)), Forecast: c.forecast,
	}, nil
}

func (c WeightedAverage) forecast(known, median []float64) {
	values, _ := newest(known, len(c.Weights))
	for len(values) < len(c.Weights) {
		values = append(values, values[len(values)-1])
	}
	for i := range median {
		median[i] = stat.Mean(values, c.Weights)
		copy(values[1:], values)
		values[0] = median[i]
	}
}
