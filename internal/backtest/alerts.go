package backtest

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"forecast_exporter/internal/parallel"
	"forecast_exporter/rules"
)

const thresholdName = "threshold"

// alerting is what one method did with the alerts of one series: a pager for each SLA, and one for anomalies.
type alerting struct {
	method    string
	slas      []*pager
	anomalies *pager
}

func (s *Series) newAlerting(method string) alerting {
	a := alerting{method: method}
	for _, sla := range s.SLAs {
		a.slas = append(a.slas, newPager(sla.Alerting, s.History.Step))
	}
	return a
}

func (r *run) replayAlerts(ctx context.Context, s *Series, c Candidate) alerting {
	a, replay := s.newAlerting(c.Name), r.newReplay(s, c)
	var watch *anomalyWatch
	if s.Anomaly != nil {
		watch = &anomalyWatch{Anomaly: *s.Anomaly, bands: map[int]estimate{}, lead: s.steps(s.Anomaly.Horizon.Duration())}
		a.anomalies = newPager(s.Anomaly.Alerting, s.History.Step)
	}
	for origin := s.firstOrigin(); origin < len(s.History.Values) && ctx.Err() == nil; origin++ {
		at, outlook := s.timeAt(origin), replay.at(ctx, origin)
		for i, sla := range s.SLAs {
			needed := sla.Probability
			if a.slas[i].firing(at) {
				needed *= releaseShare
			}
			var breach rules.Breach
			if limit := sla.Limit(at); finite(limit) {
				breach, _ = sla.Assess(outlook, limit)
			}
			a.slas[i].evaluate(at, breach.Probability >= needed)
		}
		if watch != nil {
			a.anomalies.evaluate(at, watch.isOutside(origin, outlook))
		}
	}
	return a
}

// anomalyWatch keeps each band until the time that it was forecast for.
type anomalyWatch struct {
	rules.Anomaly
	lead  int
	bands map[int]estimate
}

func (w *anomalyWatch) isOutside(origin int, o rules.Outlook) bool {
	if tail := (1 - w.Confidence) / 2; o.Forecast != nil && o.Reach >= w.Horizon.Duration() {
		w.bands[origin+w.lead] = estimate{lower: o.Forecast.Quantile(w.lead, tail), upper: o.Forecast.Quantile(w.lead, 1-tail)}
	}
	band, known := w.bands[origin]
	delete(w.bands, origin)
	return known && (w.Direction != "below" && o.Actual > band.upper || w.Direction != "above" && o.Actual < band.lower)
}

// alertBaselines replays the rules that PromQL alone offers, with each SLA's own
// window and hold. It also gives the times at which each SLA was in breach.
func (s *Series) alertBaselines() (linear, threshold alerting, breached [][]time.Time) {
	linear, threshold = s.newAlerting(predictLinearName), s.newAlerting(thresholdName)
	breached = make([][]time.Time, len(s.SLAs))
	for origin := s.firstOrigin(); origin < len(s.History.Values) && len(s.SLAs) > 0; origin++ {
		at, now := s.timeAt(origin), s.present(origin)
		for i, sla := range s.SLAs {
			limit, then := sla.Limit(at), now
			then.Actual = s.predictLinear(origin, time.Duration(sla.Within))
			linear.slas[i].evaluate(at, sla.Breached(then, limit))
			threshold.slas[i].evaluate(at, sla.Breached(now, limit))
			if sla.Breached(now, limit) {
				breached[i] = append(breached[i], at)
			}
		}
	}
	return linear, threshold, breached
}

func (r *run) scoreAlerts(ctx context.Context, s *Series, out *outcome) error {
	if len(s.SLAs) == 0 && s.Anomaly == nil {
		return nil
	}
	models := slices.Collect(parallel.Map(ctx, slices.Values(s.Candidates), func(c Candidate) alerting { return r.replayAlerts(ctx, s, c) }))
	if err := ctx.Err(); err != nil {
		return err
	}
	linear, threshold, breached := s.alertBaselines()
	period := span{s.timeAt(s.firstOrigin()), s.History.End().Add(s.History.Step)}
	for i, sla := range s.SLAs {
		for _, a := range append(models, linear, threshold) {
			score := judgeAlerts(a.slas[i].alerts, period)
			score.judgeAgainst(a.slas[i].alerts, breached[i], period, time.Duration(sla.Within))
			out.alerts = append(out.alerts, entry[alertScore]{s.key(sla.Name, a.method), score})
		}
	}
	for _, a := range models {
		if a.anomalies != nil {
			out.alerts = append(out.alerts, entry[alertScore]{s.key(s.Anomaly.Alert, a.method), judgeAlerts(a.anomalies.alerts, period)})
		}
	}
	return nil
}

var alertColumns = []Column{
	{"series_count", "series", asCount},
	{"breaches", "breaches", asCount},
	{"caught", "caught", asCount},
	{"late", "late", asCount},
	{"missed", "missed", asCount},
	{"warning_seconds", "warning", asDuration},
	{"false_alarms_per_week", "false/week", asRatio},
	{"alerts_per_week", "alerts/week", asRatio},
	{"time_firing", "firing", asShare},
}

// alertScore sums up one method's alerts. Those of anomalies have no breaches to be judged by.
type alertScore struct {
	series, weeks, alerts, weeksFiring float64

	judged                    bool
	late, missed, falseAlarms float64
	// warnings has the seconds by which each breach was caught ahead.
	warnings []float64
}

func weeksOf(d time.Duration) float64 { return float64(d) / float64(7*day) }

func judgeAlerts(alerts []span, period span) alertScore {
	score := alertScore{series: 1, weeks: weeksOf(period.to.Sub(period.from)), alerts: float64(len(alerts))}
	for _, alert := range alerts {
		score.weeksFiring += weeksOf(min(alert.to.Sub(alert.from), period.to.Sub(alert.from)))
	}
	return score
}

// judgeAgainst takes samples in breach that follow each other within the SLA's window as one breach.
func (a *alertScore) judgeAgainst(alerts []span, breached []time.Time, period span, within time.Duration) {
	a.judged = true
	var breaches []span
	for _, at := range breached {
		if n := len(breaches); n > 0 && at.Sub(breaches[n-1].to) <= within {
			breaches[n-1].to = at
		} else {
			breaches = append(breaches, span{at, at})
		}
	}
	for _, breach := range breaches {
		earliest := breach.from.Add(-within)
		if earliest.Before(period.from) {
			continue // No method had its full chance.
		}
		// An alert that has resolved by the time of the breach warns nobody.
		switch i := slices.IndexFunc(alerts, func(alert span) bool { return alert.to.After(breach.from) }); {
		case i >= 0 && alerts[i].from.Before(breach.from):
			a.warnings = append(a.warnings, breach.from.Sub(alerts[i].from).Seconds())
		case i >= 0 && alerts[i].from.Before(breach.to.Add(within)):
			a.late++
		default:
			a.missed++
		}
	}
	for _, alert := range alerts {
		// An alert is true if a breach was under way when it became pending, or came while it stood or within the window after.
		until := alert.to.Add(within)
		overlaps := func(breach span) bool { return breach.from.Before(until) && breach.to.Add(within).After(alert.from) }
		if !until.After(period.to) && !slices.ContainsFunc(breaches, overlaps) {
			a.falseAlarms++
		}
	}
}

func (a alertScore) plus(b alertScore) alertScore {
	return alertScore{
		series: a.series + b.series, weeks: a.weeks + b.weeks, alerts: a.alerts + b.alerts, weeksFiring: a.weeksFiring + b.weeksFiring,
		judged: a.judged, late: a.late + b.late, missed: a.missed + b.missed, falseAlarms: a.falseAlarms + b.falseAlarms,
		warnings: append(a.warnings, b.warnings...),
	}
}

// loss is NaN, as only the reader can weigh a missed breach against a false alarm.
func (alertScore) loss() float64 { return math.NaN() }

func (a alertScore) breaches() float64 { return float64(len(a.warnings)) + a.late + a.missed }

func (a alertScore) values() []float64 {
	judgement := slices.Repeat([]float64{math.NaN()}, 6)
	if a.judged {
		warning := math.NaN()
		if sorted := slices.Sorted(slices.Values(a.warnings)); len(sorted) > 0 {
			warning = sorted[(len(sorted)-1)/2]
		}
		judgement = []float64{a.breaches(), float64(len(a.warnings)), a.late, a.missed, warning, a.falseAlarms / a.weeks}
	}
	return slices.Concat([]float64{a.series}, judgement, []float64{a.alerts / a.weeks, a.weeksFiring / a.weeks})
}

func alertTable(entries []entry[alertScore], perSeries bool) Table {
	t := Table{
		Key: "alerts", Title: "Alerts", SubjectKey: "alert", Columns: alertColumns,
		Note: `A breach is "caught" if the alert was firing before it began. "warning" is the median lead. Rates are per series.`,
	}
	for _, contest := range tabulate(&t, entries, perSeries) {
		model := contest[0]
		verdict := fmt.Sprintf("%s fires %.2g times a week per series with %s", model.Subject, model.score.alerts/model.score.weeks, model.Method)
		if i := slices.IndexFunc(contest, func(e entry[alertScore]) bool { return e.Method == predictLinearName }); i >= 0 {
			a, b := model.score, contest[i].score
			verdict = fmt.Sprintf("%s catches %d of %.0f breaches with %s, at %.0f false alarms; predict_linear catches %d, at %.0f",
				model.Subject, len(a.warnings), a.breaches(), model.Method, a.falseAlarms, len(b.warnings), b.falseAlarms)
		}
		t.addVerdict(model.Key, verdict)
	}
	return t
}
