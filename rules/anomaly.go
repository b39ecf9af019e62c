package rules

import (
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/setting"
)

const (
	directionAbove = "above"
	directionBelow = "below"
	directionBoth  = "both"
)

// Anomaly is an alert for when a series leaves the band that was forecast for it. Start from [DefaultAnomaly].
type Anomaly struct {
	// Horizon is how long before the actual value its band was forecast.
	Horizon    Horizon `yaml:"horizon"`
	Confidence float64 `yaml:"confidence"`
	// Direction is above, below or both.
	Direction string `yaml:"direction"`
	Alerting  `yaml:",inline"`
}

// DefaultAnomaly returns the defaults.
func DefaultAnomaly() Anomaly {
	return Anomaly{
		Horizon:    "1h",
		Confidence: 0.995,
		Direction:  directionBoth,
		Alerting:   Alerting{Alert: "ForecastAnomaly", For: model.Duration(15 * time.Minute)},
	}
}

// UnmarshalYAML applies the defaults.
func (a *Anomaly) UnmarshalYAML(unmarshal func(any) error) error {
	type anomaly Anomaly
	*a = DefaultAnomaly()
	return unmarshal((*anomaly)(a))
}

// Validate refuses impossible settings for a forecast of that step.
func (a Anomaly) Validate(step time.Duration) error {
	if err := a.Horizon.Validate(step); err != nil {
		return setting.Under("horizon", err)
	}
	switch {
	case a.Alert == "":
		return setting.Errorf("alert", "cannot be empty")
	case !(a.Confidence > 0 && a.Confidence < 1):
		return setting.Errorf("confidence", "must be between 0 and 1, such as 0.995")
	case !slices.Contains([]string{directionBoth, directionAbove, directionBelow}, a.Direction):
		return setting.Errorf("direction", "unknown direction %q: use both, above or below", a.Direction)
	}
	return a.validate()
}
