package ensemble

import (
	"context"
	"testing"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/methodtest"
	"forecast_exporter/forecasters/internal/model/baseline"
)

// members is an ensemble as a [method.Method].
type members []Member

func (members) Validate() error { return nil }

func (m members) Fit(ctx context.Context, s method.Series, horizon int) (method.Fit, error) {
	fit, _, err := FitAndTest(ctx, m, s, horizon)
	return fit, err
}

func TestContract(t *testing.T) {
	methodtest.RequireContract(t,
		members{{"naive", baseline.DefaultNaive()}, {"seasonal_naive", baseline.DefaultSeasonalNaive()}})
}
