// Package metric names what the exporter exposes, for /metrics, the rule file and the dashboard to agree on.
package metric

import "strconv"

// Metrics that all forecasts and plans share.
const (
	BreachProbability = "predicted_breach_probability"
	TimeToBreach      = "predicted_time_to_breach_seconds"
	BreachThreshold   = "predicted_breach_threshold"
	RequiredReplicas  = "predicted_required_replicas"
	ReplicaChange     = "predicted_replica_change"
	CostPerHour       = "predicted_cost_per_hour"
)

// Shared lists the metrics above, which no forecast's own may collide with.
var Shared = []string{BreachProbability, TimeToBreach, BreachThreshold, RequiredReplicas, ReplicaChange, CostPerHour}

// These metrics exist only with some settings. Without those settings, a forecast's own metrics may have these names.
const (
	EarliestBreach   = "predicted_earliest_breach_seconds"
	LatestBreach     = "predicted_latest_breach_seconds"
	RequiredMachines = "predicted_required_machines"
)

// These metrics exist with only_if, the anomaly score or an objective. A forecast's own may have the same names, as
// only these have a forecast label.
const (
	BreachSuppressed = "predicted_breach_suppressed"
	ReplicaCapacity  = "predicted_replica_capacity"
	AnomalyScore     = "predicted_anomaly_score"
	AnomalyBaseline  = "predicted_anomaly_baseline"
	AnomalyStart     = "predicted_anomaly_start_timestamp_seconds"
)

// The exporter's own health.
const (
	Namespace = "forecast_exporter"

	BuildInfo        = Namespace + "_build_info"
	ReloadSuccess    = Namespace + "_config_last_reload_successful"
	ReloadTimestamp  = Namespace + "_config_last_reload_success_timestamp_seconds"
	Series           = Namespace + "_series"
	SLASeries        = Namespace + "_sla_series"
	SLAUnwatched     = Namespace + "_sla_unwatched_series"
	PlanSeries       = Namespace + "_plan_series"
	PlanQuerySuccess = Namespace + "_plan_last_query_successful"
	Shards           = Namespace + "_shards"
	Step             = Namespace + "_step_seconds"
	LastSuccess      = Namespace + "_last_success_timestamp_seconds"
	QuerySuccess     = Namespace + "_last_query_successful"
	QueryDuration    = Namespace + "_last_query_duration_seconds"
	ModelDuration    = Namespace + "_last_model_duration_seconds"
	QueryErrors      = Namespace + "_query_errors_total"
	QueryWarnings    = Namespace + "_query_warnings_total"
	HistoryMissing   = Namespace + "_history_missing_ratio"
	Fits             = Namespace + "_fits_total"
	FailedFits       = Namespace + "_failed_fits_total"
	Waited           = Namespace + "_wait_seconds_total"
	LoadProgress     = Namespace + "_load_progress_total"
	SkippedSteps     = Namespace + "_skipped_steps_total"
	Scored           = Namespace + "_scored_forecasts_total"
	AbsoluteError    = Namespace + "_mean_absolute_error"
	NaiveError       = Namespace + "_seasonal_naive_mean_absolute_error"
	BandCoverage     = Namespace + "_band_coverage_ratio"
)

// SLARule is recorded by the rule file, for each SLA that it has an alert for.
const SLARule = Namespace + ":sla_rule:info"

// Labels that the exporter adds.
const (
	HorizonLabel    = "horizon"
	ConfidenceLabel = "confidence"
	ForecastLabel   = "forecast"
	SLALabel        = "sla"
	PlanLabel       = "plan"
	CostTypeLabel   = "cost_type"
)

// Reserved lists the labels above. A source's label of such a name is exposed with the prefix "exported_".
var Reserved = []string{HorizonLabel, ConfidenceLabel, ForecastLabel, SLALabel, PlanLabel, CostTypeLabel}

// MachineLabel is reserved only on [RequiredMachines], as node_exporter has a label of that name.
const MachineLabel = "machine"

// CurveHorizon is the horizon label of whole curves.
const CurveHorizon = "curve"

// CurveInfo has one series for each series that has curves. Its SelectorLabel holds the PromQL matchers
// that pick that series, which Grafana can neither build nor quote for itself.
const (
	CurveInfo     = Namespace + "_curve_info"
	SelectorLabel = "selector"
)

// Predicted names a forecast's median.
func Predicted(forecast string) string { return "predicted_" + forecast }

// Lower names the lower edge of a forecast's band.
func Lower(forecast string) string { return Predicted(forecast) + "_lower" }

// Upper names the upper edge of a forecast's band.
func Upper(forecast string) string { return Predicted(forecast) + "_upper" }

// Observed names a forecast's newest actual value.
func Observed(forecast string) string { return "observed_" + forecast }

// Confidence spells a confidence as a label value.
func Confidence(confidence float64) string { return strconv.FormatFloat(confidence, 'f', -1, 64) }
