package calibrate

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/method"
)

// GrowthDrift is the relative standard deviation of the growth up to that lead from the end of s. Over months the rate
// of growth itself changes. Trials cannot show that, as their leads reach only a third of the history's length.
func GrowthDrift(s method.Series, lead int) float64 {
	// It reaches driftPerHistory at a lead as long as the history. A short history counts as shortestHistory, since
	// other errors dominate within days.
	const driftPerHistory, shortestHistory = 0.25, 180 * 24 * time.Hour
	return driftPerHistory * float64(lead) / max(float64(len(s.Values)), float64(shortestHistory/s.Step))
}

// allowForDrift widens a forecast of more than two weeks by [GrowthDrift].
func (f *Forecast) allowForDrift(s method.Series) {
	// The geometric mean size of a normal error is this share of its standard deviation.
	const spreadPerDeviation = 0.53
	// Over whole weeks the seasons cancel.
	week := max(int(7*24*time.Hour/s.Step), 1)
	steps := (len(f.median) - 1) / week * week
	if steps < 2*week {
		return
	}
	slope := (f.median[steps] - f.median[0]) / float64(steps)
	for i := range f.spread {
		lead := f.missed + i + 1
		f.spread[i] = math.Hypot(f.spread[i], spreadPerDeviation*slope*float64(lead)*GrowthDrift(s, lead))
	}
}
