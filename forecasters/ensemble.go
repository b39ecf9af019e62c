package forecasters

import (
	"context"
	"slices"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/model/arima"
	"forecast_exporter/forecasters/internal/model/auto"
	"forecast_exporter/forecasters/internal/model/ensemble"
	"forecast_exporter/forecasters/internal/model/holtwinters"
	"forecast_exporter/internal/setting"
)

// ensembleSettings live here, unlike those of other methods, because members are models.
type ensembleSettings struct {
	Members []ModelConfig `yaml:"members"`
}

func defaultEnsemble() ensembleSettings {
	return ensembleSettings{Members: []ModelConfig{
		{name: "auto", method: auto.Default()},
		{name: "holt_winters", method: holtwinters.Default()},
		{name: "arima", method: arima.Default()},
	}}
}

func (e ensembleSettings) Validate() error {
	if len(e.Members) < 2 {
		return setting.Errorf("members", "needs at least two models, such as [auto, holt_winters]")
	}
	for i, m := range e.Members {
		if m.uncalibrated {
			return setting.UnderItem("members", i,
				setting.Errorf("calibrate", "has no effect on a member: the bands come from the ensemble's own errors"))
		}
		if err := m.orDefault().method.Validate(); err != nil {
			return setting.UnderItem("members", i, err)
		}
	}
	return nil
}

func (e ensembleSettings) TakesInputs() bool {
	return slices.ContainsFunc(e.Members, ModelConfig.TakesInputs)
}

func (e ensembleSettings) IsAdaptive() bool {
	return slices.ContainsFunc(e.Members, ModelConfig.isAdaptive)
}

func (e ensembleSettings) Fit(ctx context.Context, s method.Series, horizon int) (method.Fit, error) {
	fit, _, err := e.FitAndTest(ctx, s, horizon)
	return fit, err
}

func (e ensembleSettings) FitAndTest(
	ctx context.Context, s method.Series, horizon int,
) (method.Fit, []method.Test, error) {
	members := make([]ensemble.Member, len(e.Members))
	for i, m := range e.Members {
		members[i] = ensemble.Member{Name: m.Type(), Method: m.orDefault().method}
	}
	return ensemble.FitAndTest(ctx, members, s, horizon)
}
