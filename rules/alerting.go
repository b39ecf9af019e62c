package rules

import (
	"github.com/prometheus/common/model"

	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/setting"
)

// Alerting holds what SLAs and anomalies pass on to their Prometheus alerts.
type Alerting struct {
	// Alert is the alert's name.
	Alert  string         `yaml:"alert"`
	For    model.Duration `yaml:"for"`
	Labels model.LabelSet `yaml:"labels"`
	// Annotations are plain text, in which only {{ $labels.name }} is filled in.
	Annotations model.LabelSet `yaml:"annotations"`
}

func (a Alerting) validate() error {
	if _, ok := a.Labels[model.AlertNameLabel]; ok {
		return setting.Errorf("labels", "cannot set %s: use alert", model.AlertNameLabel)
	}
	for name := range a.Annotations {
		if !model.LegacyValidation.IsValidLabelName(string(name)) {
			return setting.Errorf("annotations", "%q is not an annotation's name: use letters, digits and _", name)
		}
	}
	return setting.Under("labels", metric.ValidateLabels(a.Labels))
}
