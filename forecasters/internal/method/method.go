// Package method is the contract between the forecasters package and the
// forecasting methods. A method only predicts. Bounds, time zones, excluded
// periods, scale and calibration are dealt with before and after it runs.
package method

import (
	"context"
	"errors"
	"fmt"

	"forecast_exporter/internal/timeseries"
)

// MinSamples is the least that any method is given.
const MinSamples = timeseries.MinSamples

// ErrShortHistory is wrapped by a method that needs more samples than it was given.
var ErrShortHistory = errors.New("too little history")

// Method is a forecasting method with its settings. It is shared between
// series and goroutines, so Fit must not change it.
type Method interface {
	// Validate refuses impossible settings, with errors from the setting package.
	Validate() error
	// Fit learns from s, for forecasts of up to horizon steps. It must not keep s.
	Fit(ctx context.Context, s Series, horizon int) (Fit, error)
}

// Fit is what a method learned from one series. It is immutable, and small,
// as one is held for every series.
type Fit interface {
	// Predict calls emit once per origin, in order. The origins ascend, and each
	// prediction depends on no value or input after its origin. s has the step
	// of the fitted series, but may start and end earlier or later.
	Predict(ctx context.Context, s Series, origins []Origin, emit func(Origin, Prediction)) error
	// String says in a line of plain words what was learned.
	fmt.Stringer
}

// Refitter is a Fit of part of a window, whose costly tuning also serves for the whole of it.
// Tuning never passes from one window to the next, or a restart would change the forecast.
type Refitter interface {
	Refit(ctx context.Context, s Series, horizon int) (Fit, error)
}

// InputTaker is a Method that may use Series.Inputs.
type InputTaker interface {
	TakesInputs() bool
}

// Adaptive is a Method that the pipeline extends with patterns by day of the month, and with scenarios.
type Adaptive interface {
	IsAdaptive() bool
}

// Origin asks for the Steps values that follow Series.Values[Index], which may be a gap.
type Origin struct {
	Index, Steps int
}

// Prediction is a forecast from one origin. Element 0 is one step ahead. Its
// memory may be reused for the next origin; that of the last origin is the caller's.
type Prediction struct {
	Median []float64
	// Hindcast is the far end of the forecast carried back over the steps that lead up to the newest sample, or nil.
	// The series' distance from it is what the method has not explained.
	Hindcast []float64
	// Quantile is the method's own distribution around Median[i], or nil if it has none.
	Quantile func(i int, p float64) float64
}
