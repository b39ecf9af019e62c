package ruleeval

import (
	"math"
	"time"

	"forecast_exporter/internal/timeseries"
)

// PredictLinear is PromQL's predict_linear, evaluated at the last of values: it fits a least-squares line to the last
// lookBack, or to three steps if that is more, and extends it. It is NaN with fewer than two samples in that range.
func PredictLinear(values []float64, step, lookBack, ahead time.Duration) float64 {
	origin := len(values) - 1
	var n, sumX, sumY, sumXX, sumXY, base float64
	for i := max(origin+1-max(int(lookBack/step), 3), 0); i <= origin; i++ {
		y := values[i]
		if !timeseries.Finite(y) {
			continue
		}
		// Counting from the first value keeps a flat series exactly flat.
		if n == 0 {
			base = y
		}
		x := float64(i - origin)
		n, sumX, sumY, sumXX, sumXY = n+1, sumX+x, sumY+y-base, sumXX+x*x, sumXY+x*(y-base)
	}
	if n < 2 {
		return math.NaN()
	}
	slope := (n*sumXY - sumX*sumY) / (n*sumXX - sumX*sumX)
	return base + (sumY-slope*sumX)/n + slope*float64(ahead)/float64(step)
}
