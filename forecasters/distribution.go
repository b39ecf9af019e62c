package forecasters

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/method"
)

// Distribution is a forecast. Step 1 is one step after the end of the history.
type Distribution struct {
	prediction     method.Prediction
	errors         *calibrate.Forecast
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
	return min(max(d.unclipped(step, p), d.floor), d.ceiling)
}

func (d *Distribution) unclipped(step int, p float64) float64 {
	lead := d.leads[step-1]
	v := d.errors.At(lead-1, distuv.UnitNormal.Quantile(p))
	if d.prediction.Quantile != nil {
		v = d.prediction.Quantile(lead-1, p)
	}
	return v * d.scale
}

// Curve is the p-quantile at every step. Element 0 is step 1.
func (d *Distribution) Curve(p float64) []float64 {
	curve := make([]float64, d.Steps())
	for i := range curve {
		curve[i] = d.Quantile(i+1, p)
	}
	return curve
}

// ChanceAbove is the chance that the series rises above limit. Element i covers
// every step up to i+1, so the chances never decrease. Crossing is strict and is
// judged before clipping, but a limit on a bound is crossed by reaching it.
func (d *Distribution) ChanceAbove(limit float64) []float64 {
	return d.chance(limit, d.ceiling, 1)
}

// ChanceBelow is like [Distribution.ChanceAbove], for falling below limit.
func (d *Distribution) ChanceBelow(limit float64) []float64 {
	return d.chance(limit, d.floor, -1)
}

func (d *Distribution) chance(limit, bound, direction float64) []float64 {
	slack := direction * 1e-12
	if limit == bound {
		slack = -slack
	}
	byLead := d.errors.Chance(limit/d.scale+slack, direction)
	chances, chance := make([]float64, d.Steps()), 0.0
	for i, lead := range d.leads {
		chance = max(chance, byLead[lead-1])
		chances[i] = chance
	}
	return chances
}
