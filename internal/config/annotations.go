package config

import (
	"context"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/prometheus/prometheus/template"

	"forecast_exporter/rules"
)

// labelReference matches {{ $labels.name }}, the only template that works in a plain annotation.
var labelReference = regexp.MustCompile(`\{\{ *\$labels\.[a-zA-Z_]\w* *\}\}`)

// warnOfAnnotations warns of plain annotations that look like templates, and of
// templates that would make Prometheus refuse the whole rule file.
func (c *checker) warnOfAnnotations(a rules.Alerting, at place) {
	for _, name := range slices.Sorted(maps.Keys(a.Annotations)) {
		if strings.Contains(labelReference.ReplaceAllString(string(a.Annotations[name]), ""), "{{") {
			c.warnings = append(c.warnings, at.key("annotations").
				errorf(string(name), "looks like a template, but is sent as text: move it to annotation_templates"))
		}
	}
	const variables = "{{$labels := .Labels}}{{$externalLabels := .ExternalLabels}}{{$externalURL := " +
		".ExternalURL}}{{$value := .Value}}"
	for _, name := range slices.Sorted(maps.Keys(a.AnnotationTemplates)) {
		expander := template.NewTemplateExpander(context.Background(), variables+string(a.AnnotationTemplates[name]),
			string(name), nil, 0, nil, nil, nil)
		if err := expander.ParseTest(); err != nil {
			c.warnings = append(c.warnings, at.key("annotation_templates").
				errorf(string(name), "Prometheus would refuse the rule file, though vmalert may not: %w", err))
		}
	}
}
