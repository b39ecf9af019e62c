package auto

import (
	"testing"

	"forecast_exporter/forecasters/internal/methodtest"
)

// How auto forecasts is tested in the forecasters package, with its bands and chances.
func TestContract(t *testing.T) { methodtest.RequireContract(t, Default()) }
