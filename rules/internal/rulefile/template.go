package rulefile

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/prometheus/common/model"
)

// groupLabel is what vmalert adds to every alert.
const groupLabel = "alertgroup"

// addedLabels names the labels that a ruler adds to those of the alert's series.
func (a Alerting) addedLabels() []string {
	names := []string{model.AlertNameLabel, groupLabel}
	for _, name := range slices.Sorted(maps.Keys(a.Labels)) {
		names = append(names, string(name))
	}
	return names
}

// These templates are laid out for those who review the rule file. A line that starts with {{- adds no white space.

// seriesTemplate prints nothing, but defines variables for the labels of the alert's series. In Prometheus, $labels
// holds just those. vmalert also puts the added and the external labels there, which it shows by an alertname.
func (a Alerting) seriesTemplate(variables, body string) string {
	return strings.NewReplacer("VARIABLES", variables, "ADDED", strings.Join(a.addedLabels(), `" "`), "BODY", body).
		Replace(
			`{{- /* Go through the series' own labels, without those that the ruler has added. */}}
{{- VARIABLES }}
{{- range $name, $text := $labels }}
  {{- $added := or (eq $name "ADDED") (eq $text (index $externalLabels $name)) }}
  {{- if not (and $labels.alertname $added) }}BODY
  {{- end }}
{{- end }}
`)
}

// matchersTemplate defines three variables. $matchers is the labels of the alert's series as PromQL matchers, $series
// is the same without the forecast and sla labels, and $words has each of those after a space.
func (a Alerting) matchersTemplate() string {
	return a.seriesTemplate(`$matchers := "" }}{{ $series := "" }}{{ $words := ""`, `
    {{- $matchers = printf "%s%s=%q," $matchers $name $text }}
    {{- if not (eq $name "forecast" "sla") }}
      {{- $series = printf "%s%s=%q," $series $name $text }}
      {{- $words = printf "%s %s=%q" $words $name $text }}
    {{- end }}`)
}

// readTemplate sets variable to the gauge that has the labels of the alert's series and no others, and another that
// ends in Known to whether there is one. matchers is one of the variables that [Alerting.matchersTemplate] defines.
func readTemplate(variable, gauge, matchers string) string {
	return fmt.Sprintf(`{{- %[1]s := 0.0 }}{{ %[1]sKnown := false }}
{{- range query (printf %[2]q %[3]s) }}
  {{- $same := true }}
  {{- range $name, $text := .Labels }}{{ $same = and $same (eq $text (index $labels $name)) }}{{ end }}
  {{- if $same }}{{ %[1]s = .Value }}{{ %[1]sKnown = true }}{{ end }}
{{- end }}
`, variable, lastOverRestart(gauge+"{%s}"), matchers)
}

const readingComment = "{{- /* Read its other gauges. A restarted exporter has none until it has loaded the " +
	"series. */}}\n"

// literal is a template that prints text as it is.
func literal(text string) string {
	if strings.Contains(text, "{{") || strings.HasSuffix(text, "{") {
		return "{{ " + strconv.Quote(text) + " }}"
	}
	return text
}

var labelReference = regexp.MustCompile(`\{\{ *\$labels\.[a-zA-Z_]\w* *\}\}`)

// literalWithLabels is like literal, but lets {{ $labels.name }} through, for links to runbooks.
func literalWithLabels(text string) string {
	var template strings.Builder
	done := 0
	for _, match := range labelReference.FindAllStringIndex(text, -1) {
		template.WriteString(literal(text[done:match[0]]) + text[match[0]:match[1]])
		done = match[1]
	}
	return template.String() + literal(text[done:])
}
