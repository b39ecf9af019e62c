package forecasters

import (
	"slices"

	"forecast_exporter/forecasters/internal/naive"
)

const defaultType = "naive"

// catalog lists the types of model. A new method needs only a row here.
var catalog = slices.Concat(learners, statistical, []modelType{
	register("naive", naive.Default),
})
