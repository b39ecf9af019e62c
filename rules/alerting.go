package rules

import (
	"errors"
	"maps"
	"slices"
	"text/template/parse"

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
	// AnnotationTemplates are annotations that Prometheus expands as templates.
	AnnotationTemplates model.LabelSet `yaml:"annotation_templates"`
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
	for _, name := range slices.Sorted(maps.Keys(a.AnnotationTemplates)) {
		if err := a.validateTemplate(name); err != nil {
			return setting.Under("annotation_templates", setting.Under(string(name), err))
		}
	}
	return setting.Under("labels", metric.ValidateLabels(a.Labels))
}

// validateTemplate checks the syntax alone, as the functions differ between rulers.
func (a Alerting) validateTemplate(name model.LabelName) error {
	if !model.LegacyValidation.IsValidLabelName(string(name)) {
		return errors.New("is not an annotation's name: use letters, digits and _")
	}
	if _, twice := a.Annotations[name]; twice {
		return errors.New("is under annotations too")
	}
	// The parser refuses undeclared variables, so declare those that rulers provide. The ones after $value are
	// vmalert's.
	const variables = "{{$labels := 0}}{{$externalLabels := 0}}{{$externalURL := 0}}{{$value := 0}}" +
		"{{$expr := 0}}{{$alertID := 0}}{{$groupID := 0}}{{$activeAt := 0}}{{$for := 0}}{{$interval := 0}}{{$type := " +
		"0}}{{$isPartial := 0}}"
	tree := parse.New(string(name))
	tree.Mode = parse.SkipFuncCheck
	_, err := tree.Parse(variables+string(a.AnnotationTemplates[name]), "", "", map[string]*parse.Tree{})
	return err
}
