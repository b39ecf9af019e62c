// Package ruleeval works out when alerts would have fired, had a Prometheus been running the rule file.
package ruleeval

import (
	"iter"
	"math"
	"time"

	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// Evaluator does what Prometheus does with alerting rules, if it scrapes and evaluates once a minute.
type Evaluator struct {
	period timeseries.Span
	// step is the time between changes of the gauges, and interval the time between scrapes and between evaluations.
	step, interval time.Duration
}

// New evaluates rules on gauges that are renewed at every step of period.
func New(period timeseries.Span, step time.Duration) Evaluator {
	// The interval is a minute, but shorter if a step would otherwise be missed, and longer for a step of over a day,
	// which would otherwise take tens of thousands of evaluations.
	const maxEvaluationsPerStep = 24 * 60
	return Evaluator{period: period, step: step, interval: max(min(step, time.Minute), step/maxEvaluationsPerStep)}
}

// Gauge has a value for each step of an evaluator's period, and NaN where it is not exposed.
type Gauge []float64

func (e Evaluator) stepAt(at time.Time) int { return int(at.Sub(e.period.From) / e.step) }

// lastOverTime is the rule file's last_over_time: the newest scrape of g within [metric.RestartGap], or NaN.
func (e Evaluator) lastOverTime(g Gauge, at time.Time) float64 {
	for v := range e.scrapes(g, at, metric.RestartGap) {
		return v
	}
	return math.NaN()
}

// scrapes yields the values of g within a range, the newest first.
func (e Evaluator) scrapes(g Gauge, at time.Time, within time.Duration) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		for scrape := at; at.Sub(scrape) < within && !scrape.Before(e.period.From); scrape = scrape.Add(-e.interval) {
			if v := g[e.stepAt(scrape)]; !math.IsNaN(v) && !yield(v) {
				return
			}
		}
	}
}

// alerts returns the periods in which a rule fires, applying its for and keep_firing_for. expression is the rule's
// condition. Its second argument says whether the alert was firing at the previous evaluation.
func (e Evaluator) alerts(
	a rules.Alerting, keepFiring time.Duration, expression func(at time.Time, firing bool) bool,
) (alerts []timeseries.Span) {
	firing, held, since := false, false, e.period.From
	for at := e.period.From; at.Before(e.period.To); at = at.Add(e.interval) {
		if holds := expression(at, firing); holds != held {
			held, since = holds, at
		}
		switch {
		case !firing && held && at.Sub(since) >= time.Duration(a.For):
			firing, alerts = true, append(alerts, timeseries.Span{From: at, To: e.period.To})
		case firing && !held && at.Sub(since) >= keepFiring:
			firing, alerts[len(alerts)-1].To = false, at
		}
	}
	return alerts
}

// SLAAlerts are the times at which an SLA's alert fires. suppressed is 1 where only_if does not hold, and may be nil.
func (e Evaluator) SLAAlerts(sla rules.SLA, probability, suppressed Gauge) []timeseries.Span {
	if suppressed == nil {
		suppressed = make(Gauge, len(probability))
	}
	// always reports whether g has values within the hold, and all of them pass the test.
	always := func(g Gauge, at time.Time, hold time.Duration, test func(float64) bool) bool {
		some := false
		for v := range e.scrapes(g, at, max(hold, metric.Hold(e.step))) {
			if some = true; !test(v) {
				return false
			}
		}
		return some
	}
	isLow := func(v float64) bool { return v < sla.Probability*metric.ReleaseShare }
	isScraped := func(at time.Time) bool {
		for range e.scrapes(probability, at, 2*metric.RestartGap) {
			return true
		}
		return false
	}
	return e.alerts(sla.Alerting, 0, func(at time.Time, firing bool) bool {
		if e.lastOverTime(probability, at) >= sla.Probability && e.lastOverTime(suppressed, at) != 1 {
			return true
		}
		return firing && isScraped(at) &&
			!always(probability, at, time.Duration(sla.KeepFiringFor), isLow) &&
			!always(suppressed, at, 0, func(v float64) bool { return v == 1 })
	})
}

// ScoreAlerts are the times at which an anomaly alert on the score fires.
func (e Evaluator) ScoreAlerts(a rules.Anomaly, score Gauge) []timeseries.Span {
	return e.alerts(a.Alerting, metric.Hold(e.step), func(at time.Time, _ bool) bool {
		return e.lastOverTime(score, at) >= 1
	})
}

// BandAlerts are the times at which an anomaly alert on a band fires.
func (e Evaluator) BandAlerts(a rules.Anomaly, observed, lower, upper Gauge) []timeseries.Span {
	horizon := a.Horizon.Duration()
	return e.alerts(a.Alerting, metric.Hold(e.step), func(at time.Time, _ bool) bool {
		actual, then := e.lastOverTime(observed, at), at.Add(-horizon)
		return a.Direction != "below" && actual > e.lastOverTime(upper, then) ||
			a.Direction != "above" && actual < e.lastOverTime(lower, then)
	})
}

// PlainAlerts are the times at which an alert on the series itself fires, given whether its condition holds at each
// step.
func (e Evaluator) PlainAlerts(a rules.Alerting, condition []bool) []timeseries.Span {
	return e.alerts(a, metric.Hold(e.step), func(at time.Time, _ bool) bool { return condition[e.stepAt(at)] })
}
