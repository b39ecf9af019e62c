package rules

import (
	"fmt"
	"strings"

	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/metric"
)

// These templates use only functions that both Prometheus and vmalert have.

// chanceTemplate prints the alert's value as a percentage, and never rounds it up to 100%.
const chanceTemplate = `{{ if gt $value 0.99 }}over 99%{{ else }}{{ printf "%.2f" $value | humanizePercentage }}{{ end }}`

// amountTemplate prints the template expression value in the unit that the forecast's name ends in. A number without a
// unit is given that many significant digits.
func amountTemplate(forecast, value string, digits int) string {
	const bytes = `{{ humanize1024 VALUE | reReplaceAll "k" "K" | reReplaceAll "([A-Z]i)?$" " ${1}B" }}`
	template := fmt.Sprintf(`{{ if or (ge VALUE 1e6) (le VALUE -1e6) }}{{ humanize VALUE }}`+
		`{{ else if or (ge VALUE 1e%[1]d) (le VALUE -1e%[1]d) }}{{ printf "%%.0f" VALUE }}{{ else }}{{ printf "%%.%[1]dg" VALUE }}{{ end }}`, digits)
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

// timeLeftTemplate prints the seconds in $left as whole minutes, hours or days. Templates cannot divide, so a query
// does.
var timeLeftTemplate = func() string {
	in := func(seconds int, unit string) string {
		return fmt.Sprintf(`{{ range query (printf "vector(%%f / %d)" $left) }}{{ printf "%%.0f" .Value }} %s{{ end }}`, seconds, unit)
	}
	return `{{ if lt $left 90.0 }}a minute{{ else if lt $left 6000.0 }}` + in(60, "minutes") +
		`{{ else if lt $left 172800.0 }}` + in(3600, "hours") + `{{ else }}` + in(86400, "days") + `{{ end }}`
}()

// description is the template of the alert's description, which reads like this:
//
//	disk_free_bytes instance="db-1" is 85% likely to go below 0 B within 1d. It is at 3.2 GiB now. Time left: about 18 hours.
func (s SLA) description(forecast string) string {
	// A restarted exporter exposes no threshold, chance or time until it has forecast the series again.
	limit := `{{ $known := false }}` + siblingTemplate(metric.BreachThreshold, "$matchers", `{{ $known = true }}`+amountTemplate(forecast, ".Value", 6)) +
		`{{ if not $known }}its limit{{ end }}`
	return s.matchersTemplate() + `{{ $left := -1.0 }}` + siblingTemplate(metric.TimeToBreach, "$matchers", `{{ $left = .Value }}`) +
		forecast + s.seriesTemplate() +
		`{{ if eq $left 0.0 }} has reached its limit of{{ else }} {{ if lt $left 0.0 }}was{{ else }}is ` + chanceTemplate + `{{ end }} likely to go ` + s.direction() + `{{ end }} ` + limit +
		`{{ if ne $left 0.0 }} within ` + s.Within.String() + `{{ end }}.` +
		siblingTemplate(metric.Observed(forecast), "$series", " It is at "+amountTemplate(forecast, ".Value", 4)+" now.") +
		`{{ if and (gt $left 0.0) (lt $left 1e12) }} Time left: about ` + timeLeftTemplate + `.{{ end }}`
}

// linkTemplate is the address of the series' page, which the exporter finds by the alert's labels.
func (a Alerting) linkTemplate(f Forecast) string {
	return literal(strings.TrimSuffix(f.ExternalURL, "/")) + "/series/" + f.Name + `{{ $joint := "?" }}` +
		a.forSeriesLabels(`{{ if not (eq $name "forecast" "sla") }}{{ $joint }}{{ urlquery $name }}={{ urlquery $text }}{{ $joint = "&" }}{{ end }}`)
}
