package history

import (
	"math"
	"slices"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/timeseries"
	"forecast_exporter/query"
)

// Window is the history of one series, from its first point to its last. It never changes, so a snapshot can keep it.
type Window struct {
	Start time.Time
	// Values are nil if there are none.
	Values query.Values
}

// Len is the number of values.
func (w Window) Len() int {
	if w.Values == nil {
		return 0
	}
	return w.Values.Len()
}

type labelledWindow struct {
	labels labels.Labels
	Window
}

func windowsOf(result query.Result) []labelledWindow {
	windows := make([]labelledWindow, len(result.Windows))
	for i, w := range result.Windows {
		windows[i] = labelledWindow{w.Labels, Window{Start: w.Start, Values: result.Compact[i]}}
	}
	return windows
}

// Last returns the newest n values, or all of them if there are fewer.
func (w Window) Last(n int) []float64 {
	values := make([]float64, min(n, w.Len()))
	if len(values) > 0 {
		w.Values.Read(values, w.Len()-len(values))
	}
	return values
}

// newest returns the newest finite value and its index, or NaN and -1.
func (w Window) newest() (float64, int) {
	// The last value nearly always serves, so unpack little at first.
	for n := 1; ; n *= 16 {
		values := w.Last(n)
		for i, v := range slices.Backward(values) {
			if timeseries.Finite(v) {
				return v, w.Len() - len(values) + i
			}
		}
		if n >= w.Len() {
			return math.NaN(), -1
		}
	}
}

// missedSteps counts the grid points after the window's last one, up to and including end.
func (w Window) missedSteps(end time.Time, step time.Duration) int {
	return int(end.Sub(w.Start)/step) + 1 - w.Len()
}
