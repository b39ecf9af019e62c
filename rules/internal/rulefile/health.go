package rulefile

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/metric"
)

// ForecastBandsMissing fires only if a band's coverage is coverageSlack below its confidence, over at least minScored
// forecasts. Errors at neighbouring steps are correlated, so over a few days even a sound band can fall well short.
const (
	coverageSlack = 0.2
	minScored     = 200
)

// healthRules are the alerts on the exporter itself, which tell users when it cannot warn them.
func healthRules(forecasts []Forecast) []rule {
	// The job is found through build_info, and then through the alert itself, so the rules fit any scrape
	// configuration.
	down := fmt.Sprintf(`up == 0 and on (job) (last_over_time(%s[1h]) or ALERTS{alertname="ForecastExporterDown"})`,
		metric.BuildInfo)
	unwatched := fmt.Sprintf("sum by (forecast, sla) (%s)", metric.SLAUnwatched)
	assessed := fmt.Sprintf(`sum by (forecast, sla) (%s{state="assessed"})`, metric.SLASeries)
	rules := []rule{
		warning("ForecastExporterDown", 5*time.Minute,
			fmt.Sprintf("(%[1]s)\nor absent(%[2]s) unless on () (%[1]s)", down, metric.BuildInfo),
			"forecast_exporter is down, so nothing warns of a coming breach."),
		warning("ForecastShardMissing", 15*time.Minute,
			fmt.Sprintf("count by (job) (group by (job, shard) (%[1]s)) < max by (job) (%[1]s)", metric.Shards),
			"Only {{ $value }} of forecast_exporter's shards are scraped, so some series have no forecast."),
		warning("ForecastStale", 10*time.Minute,
			fmt.Sprintf("time() - %s > 3 * %s + 60\nunless changes(%s[10m]) > 0", metric.LastSuccess, metric.Step,
				metric.LoadProgress),
			"The forecast {{ $labels.forecast }} has not been renewed for more than three of its steps."),
		warning("ForecastSourceFailing", 10*time.Minute,
			metric.QuerySuccess+" == 0",
			"A query of the forecast {{ $labels.forecast }} keeps failing. The exporter's log has the cause."),
		warning("ForecastHistoryMissing", time.Hour,
			fmt.Sprintf("sum without (reason) (%s{reason!=%q}) >= %v", metric.HistoryMissing, metric.Retention,
				metric.MissingShare),
			"The forecast {{ $labels.forecast }} lacks {{ humanizePercentage $value }} of its history, which its "+
				"source fails to give. The exporter's page says why."),
		warning("ForecastEmpty", time.Hour,
			fmt.Sprintf(`sum by (forecast) (%s{state="forecast"}) == 0`, metric.Series),
			"The forecast {{ $labels.forecast }} has no series. The exporter's page says why."),
		warning("ForecastOverMaxSeries", time.Hour,
			metric.Series+`{reason="max_series"} > 0`,
			"{{ $value }} series of the forecast {{ $labels.forecast }} are left out by max_series."),
		warning("ForecastThresholdMissing", time.Hour,
			fmt.Sprintf("%s == 0\n"+`and sum by (forecast, sla) (%s{state=~"threshold_.+"}) > 0`, assessed,
				metric.SLASeries),
			"The SLA {{ $labels.sla }} of {{ $labels.forecast }} can never fire, as no series has a usable threshold."),
		warning("ForecastSeriesUnwatched", time.Hour,
			fmt.Sprintf("%[1]s / (%[1]s + %[2]s) >= %[3]v", unwatched, assessed, metric.UnwatchedShare),
			"The SLA {{ $labels.sla }} of {{ $labels.forecast }} cannot warn of {{ humanizePercentage "+
				"$value }} of its "+
				"series. The exporter's page says why."),
		warning("ForecastRuleMissing", 15*time.Minute,
			fmt.Sprintf("group by (forecast, sla) (%s) unless on (forecast, sla) last_over_time(%s[%s])",
				metric.SLASeries, metric.SLARule, restartGap),
			"The SLA {{ $labels.sla }} of {{ $labels.forecast }} can never fire, as no rule is loaded for it. Run "+
				"forecast_exporter rules again, and load what it prints."),
		warning("ForecastPlanFailing", 30*time.Minute,
			fmt.Sprintf(`sum by (plan) (%s{state="planned"}) == 0`+"\nor min by (plan) (%s) == 0", metric.PlanSeries,
				metric.PlanQuerySuccess),
			"The plan {{ $labels.plan }} lacks its demand or its current replicas. The exporter's page says why."),
		warning("ForecastConfigReloadFailed", 10*time.Minute,
			metric.ReloadSuccess+" == 0",
			"forecast_exporter refused its new configuration, and still runs the old one."),
	}
	if misses := lowCoverageExpr(forecasts); misses != "" {
		rules = append(rules, warning("ForecastBandsMissing", 6*time.Hour, misses,
			"Only {{ humanizePercentage $value }} of actual values fall in the {{ $labels.confidence }} band of {{ "+
				"$labels.forecast }}, {{ $labels.horizon }} ahead."))
	}
	return rules
}

// loadedRule is a recording rule whose series shows that the SLA's alert is loaded. ForecastRuleMissing looks for it. A
// fixed list of SLAs in that alert would not do, as it could not know of other teams' rule files.
func (s SLA) loadedRule(forecast string) rule {
	return rule{Record: metric.SLARule, Expr: "vector(1)", Labels: model.LabelSet{
		metric.ForecastLabel: model.LabelValue(forecast), metric.SLALabel: model.LabelValue(s.Name),
	}}
}

// lowCoverageExpr is PromQL for the bands that hold far fewer actual values than they should. It is empty if there are
// no bands.
func lowCoverageExpr(forecasts []Forecast) string {
	var confidences []float64
	for _, forecast := range forecasts {
		confidences = append(confidences, forecast.Confidence...)
	}
	if len(confidences) == 0 {
		return ""
	}
	slices.Sort(confidences)
	var misses []string
	for _, confidence := range slices.Compact(confidences) {
		coverage := metric.Selector(metric.BandCoverage, metric.ConfidenceLabel, metric.Confidence(confidence))
		misses = append(misses, fmt.Sprintf("%s < %.4g", coverage, confidence-coverageSlack))
	}
	return fmt.Sprintf("(%s)\nand ignoring (%s) %s >= %d", strings.Join(misses, " or "), metric.ConfidenceLabel,
		metric.Scored, minScored)
}

func warning(name string, after time.Duration, expr string, summary model.LabelValue) rule {
	return rule{
		Alert: name, Expr: expr, For: model.Duration(after),
		Labels: model.LabelSet{"severity": "warning"}, Annotations: model.LabelSet{"summary": summary},
	}
}
