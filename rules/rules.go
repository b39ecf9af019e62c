// Package rules turns forecasts into decisions: how likely and how soon a limit
// is breached, how many replicas to have ready, and the Prometheus rules that alert on them.
package rules

import (
	"time"

	"forecast_exporter/forecasters"
)

// Outlook is what is known of one series at one step.
type Outlook struct {
	// Actual is the newest value, or NaN.
	Actual float64
	// Floor and Ceiling are the series' bounds, from [forecasters.Config.Bounds].
	Floor, Ceiling float64
	// Forecast is nil if the series has none.
	Forecast *forecasters.Distribution
	Step     time.Duration
	// Reach is how far ahead Forecast is to be trusted.
	Reach time.Duration
	// Negligible is a demand that is too small to be any but the slack of a band. A plan takes less for none.
	Negligible float64
}

// steps is the number of the forecast's steps that may be used.
func (o Outlook) steps() int {
	if o.Forecast == nil || o.Step <= 0 {
		return 0
	}
	return min(int(o.Reach/o.Step), o.Forecast.Steps())
}
