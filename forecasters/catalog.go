package forecasters

import (
	"forecast_exporter/forecasters/internal/naive"
)

const defaultType = "naive"

// catalog lists the types of model. A new method needs only a row here.
var catalog = []modelType{
	register("naive", naive.Default),
}
