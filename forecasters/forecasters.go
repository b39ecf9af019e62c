// Package forecasters turns the history of one series into a distribution for
// each step ahead. It does no I/O, and the same history always gives the same forecast.
package forecasters

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"forecast_exporter/forecasters/internal/method"
)

// Reasons why a series has no forecast, for [errors.Is]. Any other error is a failure of the model.
var (
	ErrNoData       = errors.New("no finite sample")
	ErrShortHistory = method.ErrShortHistory
)

// History is a series on a regular grid. NaN and infinite values are gaps.
type History struct {
	Start  time.Time
	Step   time.Duration
	Values []float64
	// Inputs are exogenous series on the same grid, each as long as Values.
	Inputs [][]float64
}

// End is the time of the last value, from which forecasts count their steps.
func (h History) End() time.Time {
	return h.Start.Add(time.Duration(len(h.Values)-1) * h.Step)
}

// Span is the time from the first sample to the last.
func (h History) Span() time.Duration {
	first, last := 0, len(h.Values)-1
	for first < last && !finite(h.Values[first]) {
		first++
	}
	for first < last && !finite(h.Values[last]) {
		last--
	}
	return time.Duration(max(last-first, 0)) * h.Step
}

// latest is the newest sample, or NaN if there is none.
func (h History) latest() float64 {
	for _, v := range slices.Backward(h.Values) {
		if finite(v) {
			return v
		}
	}
	return math.NaN()
}

// Model learns from histories. It is safe for concurrent use.
type Model interface {
	// Fit is the costly part. It prepares for forecasts that are steps long, and does not keep h.
	Fit(ctx context.Context, h History, steps int) (Fitted, error)
}

// Fitted is a model that has learned one series.
type Fitted interface {
	// Forecast is the cheap part. h is that series' newest history.
	Forecast(ctx context.Context, h History) (*Distribution, error)
	// String says in a line of plain words what was learned.
	String() string
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
