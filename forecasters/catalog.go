package forecasters

import (
	"slices"

	"forecast_exporter/forecasters/internal/auto"
	"forecast_exporter/forecasters/internal/naive"
)

const defaultType = "auto"

// catalog lists the types of model. A new method needs only a row here.
var catalog = slices.Concat(learners, statistical, []modelType{
	register("auto", auto.Default),
	register("ensemble", defaultEnsemble),
	register("naive", naive.Default),
})
