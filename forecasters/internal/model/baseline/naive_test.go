package baseline

import (
	"testing"

	"forecast_exporter/forecasters/internal/methodtest"
)

func TestNaiveContract(t *testing.T) { methodtest.RequireContract(t, DefaultNaive()) }
