package gauges

import (
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/metric"
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc(name, help, labels, nil)
}

const (
	byForecast = metric.ForecastLabel
	byHorizon  = metric.HorizonLabel
)

var (
	reloadSuccess   = describe(metric.ReloadSuccess, "Whether the last configuration that was read is in use.")
	reloadTimestamp = describe(metric.ReloadTimestamp, "When the configuration in use was read.")
	seriesCount     = describe(metric.Series, "Series by whether they have a forecast, and why not.", byForecast,
		"state", "reason")
	slaSeries = describe(metric.SLASeries, "Series by whether an SLA was assessed for them, or why not.",
		byForecast, metric.SLALabel, "state")
	slaUnwatched = describe(metric.SLAUnwatched,
		"Series for which an SLA was not assessed, though they are not new and have not ended.", byForecast,
		metric.SLALabel)
	planSeries = describe(metric.PlanSeries, "Series of demand by whether they have a plan, or why not.",
		metric.PlanLabel, "state")
	planSuccess = describe(metric.PlanQuerySuccess,
		"Whether the last query for the plan's current replicas was answered.", metric.PlanLabel)
	shards       = describe(metric.Shards, "The number of shards, of which this exporter is one.", "shard")
	stepSeconds  = describe(metric.Step, "How often the forecast is renewed.", byForecast)
	lastSuccess  = describe(metric.LastSuccess, "When the forecast was last renewed, or 0.", byForecast)
	querySuccess = describe(metric.QuerySuccess, "Whether all queries of the forecast's last attempt were answered.",
		byForecast, "source")
	queryDuration = describe(metric.QueryDuration, "The time that the last attempt waited for the source.",
		byForecast)
	modelDuration = describe(metric.ModelDuration, "The time that the last step took to fit and forecast.",
		byForecast)
	queryErrors = describe(metric.QueryErrors, "Attempts at which a query failed or returned nothing.",
		byForecast, "reason")
	queryWarnings  = describe(metric.QueryWarnings, "Warnings that came with the source's answers.", byForecast)
	historyMissing = describe(metric.HistoryMissing,
		"The share of the history that could not be read, and that the forecast does without.", byForecast, "reason")
	fits       = describe(metric.Fits, "Models fitted.", byForecast)
	failedFits = describe(metric.FailedFits, "Fits that failed or ran out of time.", byForecast)
	waited     = describe(metric.Waited,
		"The time spent waiting behind other forecasts for the source, or for a core.", byForecast, "resource")
	skippedSteps = describe(metric.SkippedSteps, "Steps left out because the one before was still running.",
		byForecast)
	loadProgress  = describe(metric.LoadProgress, "Replies read and batches published by the first load.", byForecast)
	scored        = describe(metric.Scored, "Forecasts compared with what then happened.", byForecast, byHorizon)
	absoluteError = describe(metric.AbsoluteError, "The recent mean distance of the median from what then happened.",
		byForecast, byHorizon)
	naiveError   = describe(metric.NaiveError, "The same error for repeating the day before.", byForecast, byHorizon)
	bandCoverage = describe(metric.BandCoverage, "The recent share of actual values inside the band.", byForecast,
		byHorizon, metric.ConfidenceLabel)
)

// collectHealth reads the exporter's own metrics from a snapshot, so those of a removed forecast go with it.
func collectHealth(s *snapshot.Snapshot, out healthWriter) {
	out.gauge(reloadSuccess, oneIf(s.ReloadErr == nil))
	out.gauge(reloadTimestamp, unixSeconds(s.LoadedAt))
	out.gauge(shards, float64(max(s.Shard.Total, 1)), strconv.Itoa(s.Shard.Index))
	for _, f := range s.Forecasts {
		out.activity(f)
		out.states(f)
		out.accuracy(f)
	}
	for _, plan := range s.Plans {
		out.gauge(planSuccess, oneIf(plan.Err == nil), plan.Config.Name)
		counts := map[engine.PlanState]int{}
		for _, series := range plan.Series {
			counts[series.State]++
		}
		for _, state := range engine.PlanStates {
			out.gauge(planSeries, float64(counts[state]), plan.Config.Name, string(state))
		}
	}
}

type healthWriter chan<- prometheus.Metric

func (out healthWriter) gauge(desc *prometheus.Desc, value float64, labels ...string) {
	out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
}

func (out healthWriter) counter(desc *prometheus.Desc, count int, labels ...string) {
	out <- prometheus.MustNewConstMetric(desc, prometheus.CounterValue, float64(count), labels...)
}

func (out healthWriter) seconds(desc *prometheus.Desc, total time.Duration, labels ...string) {
	out <- prometheus.MustNewConstMetric(desc, prometheus.CounterValue, total.Seconds(), labels...)
}

func (out healthWriter) activity(f *snapshot.Forecast) {
	name := f.Config.Name
	out.gauge(stepSeconds, time.Duration(f.Config.Step).Seconds(), name)
	out.gauge(lastSuccess, unixSeconds(f.LastSuccess), name)
	if !f.LastAttempt.IsZero() {
		out.gauge(querySuccess, oneIf(f.Err == nil), name, f.Config.Source)
	}
	out.gauge(queryDuration, f.QueryDuration.Seconds(), name)
	out.gauge(modelDuration, f.ModelDuration.Seconds(), name)
	for _, reason := range snapshot.QueryErrorReasons {
		out.counter(queryErrors, f.QueryErrors[reason], name, reason)
	}
	out.counter(queryWarnings, f.QueryWarnings, name)
	for _, reason := range snapshot.MissingReasons {
		out.gauge(historyMissing, f.MissingShare(f.Missing[reason]), name, reason)
	}
	out.counter(fits, f.Fits, name)
	out.counter(failedFits, f.FailedFits, name)
	out.seconds(waited, f.SourceWait, name, "source")
	out.seconds(waited, f.CoreWait, name, "cpu")
	out.counter(loadProgress, f.LoadProgress, name)
	out.counter(skippedSteps, f.SkippedSteps, name)
}

func (out healthWriter) states(f *snapshot.Forecast) {
	out.gauge(seriesCount, float64(f.Forecasted), f.Config.Name, "forecast", "")
	for _, reason := range engine.Reasons {
		out.gauge(seriesCount, float64(f.Skipped[reason]), f.Config.Name, "skipped", string(reason))
	}
	for i, counts := range f.SLAs {
		for _, state := range engine.SLAStates {
			out.gauge(slaSeries, float64(counts.States[state]), f.Config.Name, f.Config.SLAs[i].Name, string(state))
		}
		out.gauge(slaUnwatched, float64(counts.Unwatched), f.Config.Name, f.Config.SLAs[i].Name)
	}
}

func (out healthWriter) accuracy(f *snapshot.Forecast) {
	for i, accuracy := range f.Accuracy {
		name, horizon := f.Config.Name, string(f.Config.Horizons[i])
		out.counter(scored, accuracy.Scored, name, horizon)
		if accuracy.Scored == 0 {
			continue
		}
		out.gauge(absoluteError, accuracy.Error, name, horizon)
		out.gauge(naiveError, accuracy.NaiveError, name, horizon)
		for band, coverage := range accuracy.Coverage {
			out.gauge(bandCoverage, coverage, name, horizon, metric.Confidence(f.Config.Confidence[band]))
		}
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func unixSeconds(t time.Time) float64 {
	if t.IsZero() {
		return 0
	}
	return float64(t.UnixMilli()) / 1000
}
