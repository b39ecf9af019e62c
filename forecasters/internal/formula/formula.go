// Package formula serves the baselines that learn nothing ahead of time, and work
// each forecast out from the values up to its origin.
package formula

import (
	"context"
	"math"
	"slices"

	"forecast_exporter/forecasters/internal/method"
)

// Fit implements [method.Fit].
type Fit struct {
	Words string
	// Forecast fills median with the values that follow known, of which at least one is not a gap.
	Forecast func(known, median []float64)
}

func (f Fit) String() string { return f.Words }

// Predict implements [method.Fit].
func (f Fit) Predict(ctx context.Context, s method.Series, origins []method.Origin, emit func(method.Origin, method.Prediction)) error {
	var median []float64
	for _, origin := range origins {
		if err := ctx.Err(); err != nil {
			return err
		}
		median = slices.Grow(median[:0], origin.Steps)[:origin.Steps]
		if math.IsNaN(s.Latest(origin.Index)) {
			Hold(median, math.NaN())
		} else {
			f.Forecast(s.Values[:origin.Index+1], median)
		}
		emit(origin, method.Prediction{Median: median})
	}
	return ctx.Err()
}

// Hold sets all of median to v.
func Hold(median []float64, v float64) {
	for i := range median {
		median[i] = v
	}
}

// Newest returns up to n of known that are not gaps, newest first, and how many steps old each is.
func Newest(known []float64, n int) (values, ages []float64) {
	for i := len(known) - 1; i >= 0 && len(values) < n; i-- {
		if !math.IsNaN(known[i]) {
			values, ages = append(values, known[i]), append(ages, float64(len(known)-1-i))
		}
	}
	return values, ages
}
