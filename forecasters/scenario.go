package forecasters

import (
	"cmp"
	"slices"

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

// leastShown is the weight below which a scenario would be shown as 0%.
const leastShown = 0.005

// Scenarios lists the futures in the forecast that weigh half a percent or more, the likeliest first.
// It is empty if there is only the usual one, which [Fitted.String] describes.
func (d *Distribution) Scenarios() []Scenario {
	var scenarios []Scenario
	for story, weight := range d.present.scaled.Stories() {
		if weight < leastShown {
			continue
		}
		story.Change *= d.present.scale
		scenarios = append(scenarios, Scenario{Weight: weight, story: story})
	}
	slices.SortStableFunc(scenarios, func(a, b Scenario) int { return cmp.Compare(b.Weight, a.Weight) })
	return scenarios
}

func (c ModelConfig) isAdaptive() bool {
	adaptive, ok := c.orDefault().method.(method.Adaptive)
	return ok && adaptive.IsAdaptive()
}
