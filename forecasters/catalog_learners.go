package forecasters

import (
	"forecast_exporter/forecasters/internal/holtwinters"
	"forecast_exporter/forecasters/internal/knn"
	"forecast_exporter/forecasters/internal/linear"
	"forecast_exporter/forecasters/internal/mean"
	"forecast_exporter/forecasters/internal/mlp"
	"forecast_exporter/forecasters/internal/movingaverage"
	"forecast_exporter/forecasters/internal/seasonalnaive"
	"forecast_exporter/forecasters/internal/svr"
	"forecast_exporter/forecasters/internal/weightedaverage"
)

var learners = []modelType{
	register("holt_winters", holtwinters.Default),
	register("svr", svr.Default),
	register("mlp", mlp.Default),
	register("knn", knn.Default),
	register("linear", linear.Default),
	register("mean", mean.Default),
	register("moving_average", movingaverage.Default),
	register("weighted_average", weightedaverage.Default),
	register("seasonal_naive", seasonalnaive.Default),
}
