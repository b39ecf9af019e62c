package backtest

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"forecast_exporter/internal/engine/ruleeval"
	"forecast_exporter/internal/timeseries"
)

const (
	seasonalNaiveName = "seasonal_naive"
	predictLinearName = "predict_linear"
)

// estimate is a forecast for one time. Its band is NaN if it has none.
type estimate struct{ lower, median, upper float64 }

// seasonalNaive repeats the newest value that is a whole number of seasons before the target. Its band
// comes from the quantiles of the errors that this method made within the window.
func seasonalNaive(window []float64, season, lead int, confidence float64) estimate {
	value := timeseries.SeasonalNaive(window, season, lead)
	pastErrors := differences(window, (lead+season-1)/season*season)
	if len(pastErrors) == 0 {
		pastErrors = differences(window, min(lead, len(window)/2))
	}
	if len(pastErrors) == 0 {
		return estimate{value, value, value}
	}
	slices.Sort(pastErrors)
	tail := (1 - confidence) / 2
	return estimate{
		lower:  value + min(stat.Quantile(tail, stat.Empirical, pastErrors, nil), 0),
		median: value,
		upper:  value + max(stat.Quantile(1-tail, stat.Empirical, pastErrors, nil), 0),
	}
}

func differences(values []float64, lag int) []float64 {
	all := make([]float64, 0, max(len(values)-lag, 0))
	for i := lag; i < len(values); i++ {
		if difference := values[i] - values[i-lag]; timeseries.Finite(difference) {
			all = append(all, difference)
		}
	}
	return all
}

// naiveError is the denominator of MASE: the mean absolute error of seasonal naive within the window.
// A window shorter than a season uses the error of repeating the last value.
func naiveError(window []float64, season int) float64 {
	if season >= len(window) {
		season = 1
	}
	var size mean
	for i := season; i < len(window); i++ {
		size.observe(math.Abs(window[i] - window[i-season]))
	}
	return size.value()
}

func (s *Series) predictLinear(origin int, ahead time.Duration) float64 {
	return ruleeval.PredictLinear(s.History.Values[:origin+1], s.History.Step, s.LinearRange, ahead)
}
