package forecasters

import (
	"forecast_exporter/forecasters/internal/holtwinters"
	"forecast_exporter/forecasters/internal/seasonalnaive"
)

var learners = []modelType{
	register("holt_winters", holtwinters.Default),
	register("seasonal_naive", seasonalnaive.Default),
}
