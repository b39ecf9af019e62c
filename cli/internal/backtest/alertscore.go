package backtest

import (
	"fmt"
	"math"
	"slices"
	"time"
)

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

// alertScore sums up one method's alerts. Anomaly alerts are only
// counted, as there are no breaches to match them with.
type alertScore struct {
	series, weeks, alerts, weeksFiring float64

	// judged is set if the alerts were matched with breaches.
	judged                    bool
	late, missed, falseAlarms float64
	// leadSeconds holds, for each breach that was caught, how long before it the alert began to fire.
	leadSeconds []float64
}

func weeksOf(d time.Duration) float64 { return float64(d) / float64(7*day) }

// countAlerts counts the alerts and their time firing within the period.
func countAlerts(alerts []span, period span) alertScore {
	score := alertScore{series: 1, weeks: weeksOf(period.To.Sub(period.From))}
	for _, alert := range alerts {
		if alert.To.After(period.From) {
			score.alerts++
			score.weeksFiring += weeksOf(min(alert.To.Sub(alert.From), alert.To.Sub(period.From)))
		}
	}
	return score
}

// breachesOf joins the samples in breach that are no further apart than the SLA's window.
func breachesOf(breached []time.Time, within time.Duration) (breaches []span) {
	for _, at := range breached {
		if n := len(breaches); n > 0 && at.Sub(breaches[n-1].To) <= within {
			breaches[n-1].To = at
		} else {
			breaches = append(breaches, span{From: at, To: at})
		}
	}
	return breaches
}

// matchBreaches classes each breach as caught, late or missed, and counts the false alarms. Every breach that
// reaches into the period counts, however little history came before it.
func (a *alertScore) matchBreaches(alerts, breaches []span, period span, within time.Duration) {
	a.judged = true
	for _, breach := range breaches {
		if breach.To.Before(period.From) {
			continue
		}
		// An alert that has resolved by the time of the breach warns nobody.
		switch i := slices.IndexFunc(alerts, func(alert span) bool { return alert.To.After(breach.From) }); {
		case i >= 0 && alerts[i].From.Before(breach.From):
			a.leadSeconds = append(a.leadSeconds, breach.From.Sub(alerts[i].From).Seconds())
		case i >= 0 && alerts[i].From.Before(breach.To.Add(within)):
			a.late++
		default:
			a.missed++
		}
	}
	for _, alert := range alerts {
		// An alert is no false alarm if the series was in breach while it fired, or within the window on
		// either side. One whose window runs past the end of the period cannot be judged.
		until := alert.To.Add(within)
		overlaps := func(breach span) bool {
			return breach.From.Before(until) && breach.To.Add(within).After(alert.From)
		}
		if alert.To.After(period.From) && !until.After(period.To) && !slices.ContainsFunc(breaches, overlaps) {
			a.falseAlarms++
		}
	}
}

func (a alertScore) plus(b alertScore) alertScore {
	return alertScore{
		series: a.series + b.series, weeks: a.weeks + b.weeks, alerts: a.alerts + b.alerts,
		weeksFiring: a.weeksFiring + b.weeksFiring,
		judged:      a.judged, late: a.late + b.late, missed: a.missed + b.missed,
		falseAlarms: a.falseAlarms + b.falseAlarms,
		leadSeconds: append(a.leadSeconds, b.leadSeconds...),
	}
}

// loss is NaN, as only the reader can weigh a missed breach against a false alarm.
func (alertScore) loss() float64 { return math.NaN() }

func (alertScore) capSign() string { return "" }

func (a alertScore) breaches() float64 { return float64(len(a.leadSeconds)) + a.late + a.missed }

func (a alertScore) values() []float64 {
	judgement := slices.Repeat([]float64{math.NaN()}, 6)
	if a.judged {
		warning := math.NaN()
		if sorted := slices.Sorted(slices.Values(a.leadSeconds)); len(sorted) > 0 {
			warning = sorted[(len(sorted)-1)/2]
		}
		judgement = []float64{
			a.breaches(), float64(len(a.leadSeconds)), a.late, a.missed, warning, a.falseAlarms / a.weeks,
		}
	}
	return slices.Concat([]float64{a.series}, judgement, []float64{a.alerts / a.weeks, a.weeksFiring / a.weeks})
}

func alertTable(entries []entry[alertScore], perSeries bool) Table {
	t := Table{
		Key: "alerts", Title: "Alerts", SubjectKey: "alert", Columns: alertColumns,
		Note: `A breach is "caught" if the alert was firing before it began. "warning" is the median lead. Rates ` +
			`are per series.`,
		main: []string{"caught", "late", "missed", "false_alarms_per_week"},
	}
	var all alertScore
	for _, comparison := range tabulate(&t, entries, perSeries) {
		model := comparison[0]
		verdict := fmt.Sprintf("%s: %s raises %.2f alerts a week per series", model.Subject, model.Method,
			model.score.alerts/model.score.weeks)
		if i := slices.IndexFunc(comparison, func(e entry[alertScore]) bool {
			return e.Method == predictLinearName
		}); i >= 0 {
			a, b := model.score, comparison[i].score
			verdict = fmt.Sprintf(
				"%s: of %.0f breaches, %s catches %d with %.0f false alarms, and predict_linear %d with %.0f",
				model.Subject, a.breaches(), model.Method, len(a.leadSeconds), a.falseAlarms, len(b.leadSeconds),
				b.falseAlarms)
			all = all.plus(a)
			t.headline = fmt.Sprintf("%s warned ahead of %d of %.0f breaches, with %.0f false alarms", model.Method,
				len(all.leadSeconds), all.breaches(), all.falseAlarms)
		}
		t.addVerdict(model.Key, verdict)
	}
	return t
}
