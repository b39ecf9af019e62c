package rulefile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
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
// firing. They do the work of Prometheus's keep_firing_for, which would freeze the text at a chance that has since
// fallen.
func (s SLA) rule(f Forecast) rule {
	forecast, name := f.Name, cmp.Or(s.Alert, s.Name)
	gauge := func(name string) string {
		return metric.Selector(name, metric.ForecastLabel, forecast, metric.SLALabel, s.Name)
	}
	chance, suppressed, hold := gauge(metric.BreachProbability), gauge(metric.BreachSuppressed),
		model.Duration(metric.Hold(f.Step))
	firing, added := s.firing(name, forecast, s.Name)
	// Every rule heeds only_if, so that adding one takes no new rule file.
	likely := fmt.Sprintf("%s >= %v\nunless last_over_time(%s[%s]) == 1", lastOverRestart(chance), s.Probability,
		suppressed, restartGap)
	// Hysteresis: a firing alert holds until the probability has stayed well below the level at which it fired.
	stillLikely := fmt.Sprintf("  max without () (last_over_time(%[1]s[%[2]s]))\n  and ignoring (%[3]s)\n  %[4]s\n"+
		"  unless max_over_time(%[1]s[%[5]s]) < %.4[6]g\n  unless min_over_time(%[7]s[%[8]s]) == 1",
		chance, 2*restartGap, added, firing, max(hold, s.KeepFiringFor), s.Probability*metric.ReleaseShare,
		suppressed, hold)
	unavailable := metric.Selector(metric.SLASeries, metric.ForecastLabel, forecast, metric.SLALabel, s.Name, "state",
		"threshold_unavailable")
	unknown := whileUnknown(s.Probability, firing, added, lastOverRestart(chance),
		fmt.Sprintf("(%s or %s > 0)", loading(forecast), unavailable))
	expr := fmt.Sprintf("%s\nor\n(\n%s\n)\nor\n(\n%s\n)", likely, stillLikely, unknown)

	r := s.alert(f, name, expr, model.LabelSet{
		"summary": model.LabelValue(fmt.Sprintf("%s is likely to go %s its limit within %s.", forecast, s.Side,
			s.Within)),
		"description": model.LabelValue(s.description(forecast)),
	})
	// promtool takes rules with the same name and labels for duplicates.
	r.Labels[metric.SLALabel] = model.LabelValue(literal(s.Name))
	return r
}

// firing is PromQL for the alerts that are firing. added lists the labels by which those differ from their gauges.
func (a Alerting) firing(name, forecast, sla string) (expr, added string) {
	expr = metric.Selector("ALERTS", model.AlertNameLabel, name, "alertstate", "firing", metric.ForecastLabel, forecast,
		metric.SLALabel, sla)
	added = "alertstate"
	for _, label := range a.addedLabels() {
		// PromQL cannot list a label that is named like one of these words, but a function can remove it.
		if slices.Contains([]string{"inf", "nan", "without"}, strings.ToLower(label)) {
			expr = fmt.Sprintf(`label_replace(%s, %q, "", "", "")`, expr, label)
		} else {
			added += ", " + label
		}
	}
	return expr, added
}

// loading is PromQL that returns something while a restarted exporter has yet to finish the forecast.
func loading(forecast string) string {
	return metric.Selector(metric.LastSuccess, metric.ForecastLabel, forecast) + " == 0"
}

// whileUnknown is PromQL with that value for each firing alert that has no gauge, for as long as reason returns
// anything.
func whileUnknown(value float64, firing, added, gauge, reason string) string {
	return fmt.Sprintf("  %v * max without (%s) (%s)\n  and on () %s\n  unless ignoring (%s)\n  %s", value, added,
		firing, reason, added, gauge)
}

// alert builds an alerting rule, and adds the user's labels and annotations to the default ones. The user's text is
// escaped, so that Prometheus expands only annotation_templates.
func (a Alerting) alert(f Forecast, name, expr string, annotations model.LabelSet) rule {
	r := rule{Alert: name, Expr: expr, For: a.For, Annotations: annotations}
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
