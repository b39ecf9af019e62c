package forecasters

import (
	"math"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/method"
)

// Distribution is a forecast. Step 1 is one step after the end of the history.
type Distribution struct {
	prediction     method.Prediction
	errors         *calibrate.Table
	leads          []int
	scale          float64
	floor, ceiling float64
}

// Steps is the length of the forecast.
func (d *Distribution) Steps() int { return len(d.leads) }

// Quantile is the value that the series stays at or below with probability p,
// at that step. It is NaN unless 1 <= step <= Steps and 0 < p < 1.
func (d *Distribution) Quantile(step int, p float64) float64 {
	if step < 1 || step > d.Steps() || !(p > 0 && p < 1) {
		return math.NaN()
	}
	lead := d.leads[step-1]
	v := d.prediction.Median[lead-1] + d.errors.Offset(lead, p)
	if d.prediction.Quantile != nil {
		v = d.prediction.Quantile(lead-1, p)
	}
	return min(max(v*d.scale, d.floor), d.ceiling)
}

// Curve is the p-quantile at every step. Element 0 is step 1.
func (d *Distribution) Curve(p float64) []float64 {
	curve := make([]float64, d.Steps())
	for i := range curve {
		curve[i] = d.Quantile(i+1, p)
	}
	return curve
}
