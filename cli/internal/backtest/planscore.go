package backtest

import (
	"fmt"
	"math"
	"slices"
)

var planColumns = []Column{
	{"series_count", "series", asCount},
	{"time_in_violation", "in violation", asShare},
	{"shortfall_hours", "shortfall hours", asNumber},
	{"replica_hours", "replica-hours", asNumber},
	{"changes", "changes", asCount},
	{"headroom", "headroom", asShare},
	{"cost", "cost", asNumber},
	{"relative_cost", "relative", asRatio},
}

// planScore sums up how one method served a demand.
type planScore struct {
	series, hours, hoursShort    float64
	shortfallHours, replicaHours float64
	// changes counts replicas added or removed.
	changes float64
	// cost is NaN for a plan without costs.
	cost float64
	// logMultiple is the log of the multiple of demand that a reactive autoscaler requests.
	logMultiple mean
	// logRelative is the log of the cost relative to the cheapest reactive
	// autoscaler's, so that every series weighs the same.
	logRelative mean
}

func (a planScore) plus(b planScore) planScore {
	a.logMultiple.merge(b.logMultiple)
	a.logRelative.merge(b.logRelative)
	return planScore{
		series: a.series + b.series, hours: a.hours + b.hours, hoursShort: a.hoursShort + b.hoursShort,
		shortfallHours: a.shortfallHours + b.shortfallHours, replicaHours: a.replicaHours + b.replicaHours,
		changes: a.changes + b.changes, cost: a.cost + b.cost, logMultiple: a.logMultiple, logRelative: a.logRelative,
	}
}

func (a planScore) loss() float64 { return a.cost }

func (planScore) capSign() string { return "" }

func (a planScore) values() []float64 {
	return []float64{
		a.series, a.hoursShort / a.hours, a.shortfallHours, a.replicaHours, a.changes,
		math.Expm1(a.logMultiple.value()), a.cost, math.Exp(a.logRelative.value()),
	}
}

func planTable(entries []entry[planScore], perSeries bool) Table {
	t := Table{
		Key: "plans", Title: "Capacity plans", SubjectKey: "plan", Columns: planColumns,
		Note: "The reactive autoscaler's headroom and the fixed fleet are chosen with hindsight. " +
			`"relative" is the cost as a multiple of the cheapest reactive one, averaged geometrically over series.`,
		main: []string{"time_in_violation", "replica_hours"},
	}
	for _, comparison := range tabulate(&t, entries, perSeries) {
		scoreOf := func(method string) (planScore, bool) {
			i := slices.IndexFunc(comparison, func(e entry[planScore]) bool { return e.Method == method })
			return comparison[max(i, 0)].score, i >= 0
		}
		for _, model := range comparison {
			matched, isModel := scoreOf(matchedName(model.Method))
			if !isModel {
				continue
			}
			verdict := fmt.Sprintf(
				"%s: %s spends %s time in violation as the reactive autoscaler at equal replica-hours",
				model.Subject, model.Method, multipleOf(model.score.hoursShort, matched.hoursShort))
			if cheapest, ok := scoreOf(cheapestName); ok {
				verdict += fmt.Sprintf(", and costs %s as it does at its best headroom",
					multipleOf(model.score.cost, cheapest.cost))
			}
			t.addVerdict(model.Key, verdict)
		}
	}
	return t
}

// multipleOf words a as a multiple of b, to go before "as".
func multipleOf(a, b float64) string {
	switch {
	case a == b:
		return "just as much"
	case b == 0:
		return "many times as much"
	}
	return fmt.Sprintf("%.2f times as much", a/b)
}
