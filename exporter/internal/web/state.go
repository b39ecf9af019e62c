package web

import (
	"cmp"
	"math"
	"slices"
	"time"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/engine"
	"forecast_exporter/rules"
)

// state is how a series stands against its SLAs. The constants are in order, from the worst.
type state int

const (
	inBreach       state = iota
	atRisk               // The chance is high enough for the SLA's alert.
	breachExpected       // The forecast crosses, but no alert is due yet.
	suppressed           // It would be one of those, but the SLA's only_if does not hold.
	withinLimits
	notAssessed
	noSLA
	noForecast
	ended // It is left out of lists and counts unless it is asked for.
)

// states gives each state its value in a URL, and its look.
var states = [...]struct {
	Value string
	badge
}{
	inBreach:       {"in_breach", badge{"In breach", "bad"}},
	atRisk:         {"at_risk", badge{"At risk", "warn"}},
	breachExpected: {"breach_expected", badge{"Breach expected", "info"}},
	suppressed:     {"suppressed", badge{"Held by only_if", "muted"}},
	withinLimits:   {"within_limits", badge{"Within limits", "good"}},
	notAssessed:    {"not_assessed", badge{"Not assessed", "muted"}},
	noSLA:          {"no_sla", badge{"No SLA", "muted"}},
	noForecast:     {"no_forecast", badge{"No forecast", "muted"}},
	ended:          {"ended", badge{"Ended", "muted"}},
}

func stateOf(b engine.Breach, sla *rules.SLA) state {
	switch {
	case b.State != engine.Assessed:
		return notAssessed
	case b.Suppressed && !math.IsInf(b.Seconds, 1):
		return suppressed
	case b.Seconds == 0:
		return inBreach
	case b.Probability >= sla.Probability:
		return atRisk
	case !math.IsInf(b.Seconds, 1):
		return breachExpected
	}
	return withinLimits
}

// seriesView is a series with its forecast, and its state against its most pressing SLA.
type seriesView struct {
	forecast *snapshot.Forecast
	series   *engine.Series
	state    state
	// sla is the index of that SLA, and of its entry in the series' Breaches. It is valid only if the series is
	// assessed.
	sla int
	// timeLeft is in seconds, and ranks it. It is set if the series is assessed.
	timeLeft float64
}

func viewAgainst(f *snapshot.Forecast, s *engine.Series, sla int) seriesView {
	v := seriesView{forecast: f, series: s, state: stateOf(s.Breaches[sla], &f.Config.SLAs[sla]), sla: sla}
	if v.assessed() {
		v.timeLeft = v.estimateTimeLeft()
	}
	return v
}

func viewOf(f *snapshot.Forecast, s *engine.Series) seriesView {
	if s.Skipped == engine.Ended {
		return seriesView{forecast: f, series: s, state: ended}
	}
	worst := seriesView{forecast: f, series: s, state: noSLA}
	for i := range s.Breaches {
		next := viewAgainst(f, s, i)
		if next.state < worst.state || next.state == worst.state && nearestFirst(next, worst) < 0 {
			worst = next
		}
	}
	if s.Skipped != "" && !worst.assessed() {
		worst.state = noForecast
	}
	return worst
}

func (s seriesView) assessed() bool { return s.state <= withinLimits }

func (s seriesView) breach() *engine.Breach { return &s.series.Breaches[s.sla] }

// breachAt is when a breach that lies ahead is expected.
func (s seriesView) breachAt() (_ time.Time, ok bool) {
	if !s.assessed() || s.breach().Seconds == 0 || math.IsInf(s.breach().Seconds, 1) {
		return time.Time{}, false
	}
	return s.series.End.Add(s.timeToBreach()), true
}

func (s seriesView) timeToBreach() time.Duration {
	return time.Duration(s.breach().Seconds * float64(time.Second))
}

func nearestFirst(a, b seriesView) int {
	if !a.assessed() || !b.assessed() {
		return cmp.Compare(a.state, b.state)
	}
	if (a.state == suppressed) != (b.state == suppressed) {
		return cmp.Compare(a.state, b.state)
	}
	return cmp.Or(cmp.Compare(a.timeLeft, b.timeLeft), cmp.Compare(b.breach().Probability, a.breach().Probability),
		cmp.Compare(a.headroom(), b.headroom()))
}

// headroom is the relative distance from the limit. It orders the many series that have no chance of a breach.
func (s seriesView) headroom() float64 {
	value, limit := s.series.Observed, s.breach().Limit
	if share := math.Abs(value-limit) / max(math.Abs(value), math.Abs(limit)); !math.IsNaN(share) {
		return share
	}
	return 1
}

// rank lists the series that keep accepts, the nearest to a breach first. Ties stay in the snapshot's order.
func rank(forecasts []*snapshot.Forecast, keep func(seriesView) bool) []seriesView {
	var ranked []seriesView
	for _, f := range forecasts {
		for _, series := range f.Series {
			if s := viewOf(f, series); keep(s) {
				ranked = append(ranked, s)
			}
		}
	}
	slices.SortStableFunc(ranked, nearestFirst)
	return ranked
}
