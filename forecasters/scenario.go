package forecasters

import (
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scenario"
)

// Scenario is one of the futures that a [Distribution] weighs.
type Scenario struct {
	// Weight is its probability at the last step.
	Weight float64
	story  scenario.Story
}

// Describe says what happens, such as "it has been falling by 15 an hour for 45 minutes, and goes on".
// format writes a positive amount of the series' own unit.
func (s Scenario) Describe(format func(float64) string) string { return s.story.Describe(format) }

// Scenarios lists the futures in the forecast, the likeliest first.
// It is empty if the usual one, which [Fitted.String] describes, is at least 95% likely.
func (d *Distribution) Scenarios() []Scenario {
	if d.Steps() == 0 {
		return nil
	}
	var scenarios []Scenario
	for _, story := range d.present.scaled.Stories() {
		story.Amount *= d.present.scale
		scenarios = append(scenarios, Scenario{Weight: story.Weight, story: story})
	}
	return scenarios
}

func (c ModelConfig) isAdaptive() bool {
	adaptive, ok := c.orDefault().method.(method.Adaptive)
	return ok && adaptive.IsAdaptive()
}
