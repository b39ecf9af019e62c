package rulefile

import (
	"fmt"
	"strings"

	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/metric"
)

// These templates use only functions that both Prometheus and vmalert have.

// amountTemplate prints the template expression value in the unit that the forecast's name ends in. A number without a
// unit is given that many significant digits.
func amountTemplate(forecast, value string, digits int) string {
	const bytes = `{{ humanize1024 VALUE | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }}`
	template := fmt.Sprintf(`{{ if or (ge VALUE 1e6) (le VALUE -1e6) }}{{ humanize VALUE }}
  {{- else if or (ge VALUE 1e%[1]d) (le VALUE -1e%[1]d) }}{{ printf "%%.0f" VALUE }}
  {{- else }}{{ printf "%%.%[1]dg" VALUE }}{{ end }}`, digits)
	switch chart.UnitOf(forecast) {
	case chart.Bytes:
		template = bytes
	case chart.BytesPerSecond:
		template = bytes + "/s"
	case chart.Seconds:
		template = `{{ humanizeDuration VALUE }}`
	case chart.Ratio:
		template = `{{ humanizePercentage VALUE }}`
	case chart.Percent:
		template += "%"
	case chart.Plain:
	}
	return strings.ReplaceAll(template, "VALUE", value)
}

// description is the template of the alert's description, which reads like this:
//
//	disk_free_bytes instance="db-1" is 85% likely to go below 0 B within 1d. It is at 3.2 GiB now.
//	Time left: about 18 hours.
func (s SLA) description(forecast string) string {
	text := strings.NewReplacer(
		"FORECAST", forecast, "SIDE", s.Side, "WITHIN", s.Within.String(),
		"LIMIT", amountTemplate(forecast, "$limit", 6), "NOW", amountTemplate(forecast, "$now", 4),
	).Replace(`{{- $reached := and $leftKnown (eq $left 0.0) -}}
FORECAST{{ $words }}
{{- if $reached }} has reached its limit of
{{- else if not $leftKnown }} was likely to go SIDE
{{- else if gt $value 0.99 }} is over 99% likely to go SIDE
{{- else }} is {{ printf "%.2f" $value | humanizePercentage }} likely to go SIDE
{{- end }}
{{- if $limitKnown }} LIMIT{{ else }} its limit{{ end }}
{{- if not $reached }} within WITHIN{{ end }}.
{{- if $nowKnown }} It is at NOW now.{{ end }}
{{- if and (gt $left 0.0) (lt $left 1e12) }} Time left: about
  {{- /* Templates cannot divide, so a query does. */}}
  {{- $seconds := 86400 }}{{ $unit := "days" }}
  {{- if lt $left 172800.0 }}{{ $seconds = 3600 }}{{ $unit = "hours" }}{{ end }}
  {{- if lt $left 6000.0 }}{{ $seconds = 60 }}{{ $unit = "minutes" }}{{ end }}
  {{- if lt $left 90.0 }} a minute.
  {{- else }}{{ range query (printf "vector(%f / %d)" $left $seconds) }} {{ printf "%.0f" .Value }} {{ $unit }}.
  {{- end }}
  {{- end }}
{{- end }}`)
	return s.matchersTemplate() + readingComment + readTemplate("$limit", metric.BreachThreshold, "$matchers") +
		readTemplate("$left", metric.TimeToBreach, "$matchers") +
		readTemplate("$now", metric.Observed(forecast), "$series") + text
}

// linkTemplate is the address of the series' page, which the exporter finds by the alert's labels.
func (a Alerting) linkTemplate(f Forecast) string {
	return literal(strings.TrimSuffix(f.ExternalURL, "/")) + "/series/" + f.Name + "\n" +
		strings.TrimSpace(a.seriesTemplate(`$joint := "?"`, `
    {{- if not (eq $name "forecast" "sla") }}
      {{- $joint }}{{ urlquery $name }}={{ urlquery $text }}{{ $joint = "&" }}
    {{- end }}`))
}
