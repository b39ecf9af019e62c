package rules

import (
	"cmp"
	"fmt"
	"maps"
	"strings"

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
	notYetLoaded := s.whileLoading(forecast, s.Probability, firing, probability)
	expr := fmt.Sprintf("%s >= %v\nor\n(\n%s\n)\nor\n(\n%s\n)", probability, s.Probability, stillLikely, notYetLoaded)

	r := s.alert(f, name, expr, model.LabelSet{
		"summary":     model.LabelValue(fmt.Sprintf("%s is likely to go %s its limit within %s.", forecast, s.direction(), s.Within)),
		"description": model.LabelValue(s.description(forecast)),
	})
	// promtool takes rules with the same name and labels for duplicates.
	r.Labels[metric.SLALabel] = model.LabelValue(literal(s.Name))
	return r
}

// whileLoading is PromQL that has that value for the alerts that are firing, as long as a restarted exporter has yet to
// expose their gauge again, however long that takes.
func (a Alerting) whileLoading(forecast string, value float64, firing, gauge string) string {
	added := "alertstate, " + strings.Join(a.addedLabels(), ", ")
	return fmt.Sprintf("  %v * max without (%s) (%s)\n  and on () %s == 0\n  unless ignoring (%s)\n  %s",
		value, added, firing, metric.Selector(metric.LastSuccess, metric.ForecastLabel, forecast), added, gauge)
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
