package rulefile

import (
	"fmt"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/metric"
)

func (a Anomaly) rule(f Forecast) (r rule) {
	if a.Scored {
		r = a.scoreRule(f)
	} else {
		r = a.bandRule(f)
	}
	r.KeepFiringFor = model.Duration(metric.Hold(f.Step))
	return r
}

func (a Anomaly) scoreRule(f Forecast) rule {
	score := lastOverRestart(metric.Selector(metric.AnomalyScore, metric.ForecastLabel, f.Name))
	firing, added := a.firing(a.Alert, f.Name, "")
	return a.alert(f, a.Alert, fmt.Sprintf("%s >= 1\nor\n(\n%s\n)", score,
		whileUnknown(1, firing, added, score, loading(f.Name))), model.LabelSet{
		"summary":     model.LabelValue(f.Name + " is not behaving as usual."),
		"description": model.LabelValue(a.description(f.Name)),
	})
}

// description is the template of the alert's description, which reads like one of these:
//
//	orders service="web" is 62% below its usual 840 for this time, since 13:05 UTC. It is at 319 now.
//	orders service="web" has had no samples, since 13:05 UTC.
func (a Anomaly) description(forecast string) string {
	text := strings.NewReplacer(
		"FORECAST", forecast, "USUAL", amountTemplate(forecast, "$usual", 3), "NOW", amountTemplate(forecast,
			"$now", 3),
	).Replace(`{{- /* Templates cannot divide, so a query does. */ -}}
FORECAST{{ $words }}
{{- if and $nowKnown $usualKnown }} is
  {{- range query (printf "abs(vector(%g / (%g) - 1))" $now $usual) }}
    {{- if lt .Value 99.0 }} {{ printf "%.2g" .Value | humanizePercentage }}{{ end }}
  {{- end }}
  {{- if lt $now $usual }} below{{ else }} above{{ end }} its usual USUAL for this time
{{- else if and $startKnown (not $nowKnown) }} has had no samples
{{- else }} is not behaving as usual
{{- end }}
{{- if $startKnown }}, since {{ humanizeTimestamp $start | reReplaceAll "^\\S+ (\\d+:\\d+).*" "$1 UTC" }}{{ end }}.
{{- if $nowKnown }} It is at NOW now.{{ end }}`)
	return a.matchersTemplate() + readingComment + readTemplate("$now", metric.Observed(forecast), "$series") +
		readTemplate("$usual", metric.AnomalyBaseline, "$matchers") +
		readTemplate("$start", metric.AnomalyStart, "$matchers") + text
}

// bandRule is the alert for an observed value outside the band that was forecast for it one horizon earlier.
func (a Anomaly) bandRule(f Forecast) rule {
	forecast := f.Name
	band := func(edge string) string {
		return metric.Selector(edge, metric.HorizonLabel, a.Horizon, metric.ConfidenceLabel,
			metric.Confidence(a.Confidence))
	}
	observed, ignoring := lastOverRestart(metric.Observed(forecast)),
		fmt.Sprintf("ignoring (%s, %s)", metric.HorizonLabel, metric.ConfidenceLabel)
	outside := func(operator, edge string) string {
		return fmt.Sprintf("  %s\n  %s %s\n  last_over_time(%s[%s] offset %s)", observed, operator, ignoring,
			band(edge), restartGap, a.Horizon)
	}
	var sides []string
	if a.Direction != "below" {
		sides = append(sides, outside(">", metric.Upper(forecast)))
	}
	if a.Direction != "above" {
		sides = append(sides, outside("<", metric.Lower(forecast)))
	}
	// While a source fails the gauges keep their old values, so a value and its band would belong to different times.
	// The alert is suppressed if the gauges are stale now, or were when the band was forecast. Series do not name
	// their shard, so those of the others are known by a band that still moves.
	stale := func(ago time.Duration, offset string) string {
		of := func(name string) string { return metric.Selector(name, metric.ForecastLabel, forecast) + offset }
		return fmt.Sprintf("  (%s unless %s changes(%s[%s]%s) > 0)\n  and on () time() - %v - %s > 2 * %s",
			observed, ignoring, band(metric.Upper(forecast)), model.Duration(max(2*f.Step, time.Second)), offset,
			ago.Seconds(), of(metric.LastSuccess), of(metric.Step))
	}
	expr := fmt.Sprintf("(\n%s\n)\nunless (\n%s\nor\n%s\n)",
		strings.Join(sides, "\nor\n"), stale(0, ""), stale(a.Ahead, " offset "+a.Horizon))

	side := a.Direction
	if side == "both" {
		side = "outside"
	}
	return a.alert(f, a.Alert, expr, model.LabelSet{
		"summary": model.LabelValue(fmt.Sprintf("%s is %s its forecast band.", forecast, side)),
		"description": model.LabelValue(
			fmt.Sprintf(`%s{{- %q }}{{ $words }} is %s, %s the %.6g%% band that was forecast %s earlier.`,
				a.matchersTemplate(), forecast, amountTemplate(forecast, "$value", 4), side, 100*a.Confidence,
				a.Horizon)),
	})
}
