package rules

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

// forSeriesLabels is a template that runs body for each label of the alert's series, as $name and $text. In Prometheus,
// $labels holds just those. vmalert also puts the added and the external labels there, so these are skipped if $labels
// has an alertname.
func (a Alerting) forSeriesLabels(body string) string {
	added := fmt.Sprintf(`or (eq $name "%s") (eq $text (index $externalLabels $name))`, strings.Join(a.addedLabels(), `" "`))
	return fmt.Sprintf(`{{ range $name, $text := $labels }}{{ if not (and $labels.alertname (%s)) }}%s{{ end }}{{ end }}`, added, body)
}

// seriesTemplate prints the labels of the alert's series, each after a space.
func (a Alerting) seriesTemplate() string {
	return a.forSeriesLabels(`{{ if not (eq $name "forecast" "sla") }} {{ $name }}={{ printf "%q" $text }}{{ end }}`)
}

// matchersTemplate prints nothing, but defines two variables. $matchers is the labels of the alert's series as PromQL
// matchers, and $series is the same without the forecast and sla labels.
func (a Alerting) matchersTemplate() string {
	return `{{ $matchers := "" }}{{ $series := "" }}` + a.forSeriesLabels(`{{ $matchers = printf "%s%s=%q," $matchers $name $text }}`+
		`{{ if not (eq $name "forecast" "sla") }}{{ $series = printf "%s%s=%q," $series $name $text }}{{ end }}`)
}

// siblingTemplate queries the metric called name, and runs body on the sample that has the labels of the alert's series
// and no others. matchers is the name of one of the variables that [Alerting.matchersTemplate] defines.
func siblingTemplate(name, matchers, body string) string {
	const compare = `{{ $same := true }}{{ range $name, $text := .Labels }}{{ if ne $text (index $labels $name) }}{{ $same = false }}{{ end }}{{ end }}`
	return fmt.Sprintf(`{{ range query (printf %q %s) }}%s{{ if $same }}%s{{ end }}{{ end }}`, lastOverRestart(name+"{%s}"), matchers, compare, body)
}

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
