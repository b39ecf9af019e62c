package forecasters

import (
	"forecast_exporter/forecasters/internal/acs"
	"forecast_exporter/forecasters/internal/arima"
	"forecast_exporter/forecasters/internal/armaxllm"
	"forecast_exporter/forecasters/internal/classified"
	"forecast_exporter/forecasters/internal/garch"
)

var statistical = []modelType{
	register("arima", arima.Default),
	register("garch", garch.Default),
	register("acs", acs.Default),
	register("classified", classified.Default),
	register("armax_llm", armaxllm.Default),
}
