package rules

import (
	"cmp"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/metric"
)

const restartGap = model.Duration(metric.RestartGap)

// lastOverRestart is PromQL for the last value of selector within [metric.RestartGap], without the metric's name. It
// keeps an alert from resolving while the exporter restarts.
func lastOverRestart(selector string) string {
	return fmt.Sprintf("max without () (last_over_time(%s[%s]))", selector, restartGap)
}

// rule is the SLA's alert. It fires when the breach probability reaches the SLA's, and two further clauses keep it
// firing.
func (s SLA) rule(f Forecast) rule {
	forecast := f.Name
	name := cmp.Or(s.Alert, s.Name)
	probability := lastOverRestart(metric.Selector(metric.BreachProbability, metric.ForecastLabel, forecast, metric.SLALabel, s.Name))
	firing := metric.Selector("ALERTS", model.AlertNameLabel, name, "alertstate", "firing", metric.ForecastLabel, forecast, metric.SLALabel, s.Name)
	added := "alertstate, " + strings.Join(s.addedLabels(), ", ")
	// Hysteresis: a firing alert holds until the probability has fallen well below the level at which it fired.
	stillLikely := fmt.Sprintf("  %s >= %.4g\n  and ignoring (%s)\n  %s", probability, s.Probability*metric.ReleaseShare, added, firing)
	// A firing alert also holds while a restarted exporter has yet to forecast its series, however long that takes.
	notYetLoaded := fmt.Sprintf("  %v * max without (%s) (%s)\n  and on () %s == 0\n  unless ignoring (%s)\n  %s",
		s.Probability, added, firing, metric.Selector(metric.LastSuccess, metric.ForecastLabel, forecast), added, probability)
	expr := fmt.Sprintf("%s >= %v\nor\n(\n%s\n)\nor\n(\n%s\n)", probability, s.Probability, stillLikely, notYetLoaded)

	r := s.alert(f, name, expr, model.LabelSet{
		"summary":     model.LabelValue(fmt.Sprintf("%s is likely to go %s its limit within %s.", forecast, s.direction(), s.Within)),
		"description": model.LabelValue(s.description(forecast)),
	})
	// promtool takes rules with the same name and labels for duplicates.
	r.Labels[metric.SLALabel] = model.LabelValue(literal(s.Name))
	return r
}

// rule is the alert for an observed value outside the band that was forecast for it one horizon earlier.
func (a Anomaly) rule(f Forecast) rule {
	forecast := f.Name
	outside := func(operator, edge string) string {
		band := metric.Selector(edge, metric.HorizonLabel, string(a.Horizon), metric.ConfidenceLabel, metric.Confidence(a.Confidence))
		return fmt.Sprintf("  %s\n  %s ignoring (%s, %s)\n  last_over_time(%s[%s] offset %s)",
			lastOverRestart(metric.Observed(forecast)), operator, metric.HorizonLabel, metric.ConfidenceLabel, band, restartGap, a.Horizon)
	}
	var sides []string
	if a.Direction != directionBelow {
		sides = append(sides, outside(">", metric.Upper(forecast)))
	}
	if a.Direction != directionAbove {
		sides = append(sides, outside("<", metric.Lower(forecast)))
	}
	// While a source fails the gauges keep their old values, so a value and its band would belong to different times.
	// The alert is suppressed if the gauges are stale now, or were when the band was forecast.
	stale := func(ago time.Duration, offset string) string {
		of := func(name string) string { return metric.Selector(name, metric.ForecastLabel, forecast) + offset }
		return fmt.Sprintf("  time() - %v - %s > 2 * %s", ago.Seconds(), of(metric.LastSuccess), of(metric.Step))
	}
	expr := fmt.Sprintf("(\n%s\n)\nunless on () (\n%s\nor\n%s\n)",
		strings.Join(sides, "\nor\n"), stale(0, ""), stale(a.Horizon.Duration(), " offset "+string(a.Horizon)))

	side := a.Direction
	if side == directionBoth {
		side = "outside"
	}
	return a.alert(f, a.Alert, expr, model.LabelSet{
		"summary": model.LabelValue(fmt.Sprintf("%s is %s its forecast band.", forecast, side)),
		"description": model.LabelValue(fmt.Sprintf(`%s%s is %s, %s the %.6g%% band that was forecast %s earlier.`,
			forecast, a.seriesTemplate(), amountTemplate(forecast, "$value", 4), side, 100*a.Confidence, a.Horizon)),
	})
}

// alert builds an alerting rule, and adds the user's labels and annotations to the default ones. The user's text is
// escaped, so that Prometheus expands only annotation_templates.
func (a Alerting) alert(f Forecast, name, expr string, annotations model.LabelSet) rule {
	r := rule{Alert: name, Expr: expr, For: a.For, KeepFiringFor: model.Duration(metric.KeepFiring), Annotations: annotations}
	r.Labels = model.LabelSet{metric.ForecastLabel: model.LabelValue(f.Name)}
	if f.ExternalURL != "" {
		r.Annotations["forecast_url"] = model.LabelValue(a.linkTemplate(f))
	}
	for label, text := range a.Labels {
		r.Labels[label] = model.LabelValue(literal(string(text)))
	}
	for annotation, text := range a.Annotations {
		r.Annotations[annotation] = model.LabelValue(literalWithLabels(string(text)))
	}
	maps.Copy(r.Annotations, a.AnnotationTemplates)
	return r
}
