package web

import (
	"slices"
	"strings"
	"time"

	"forecast_exporter/internal/engine"
)

// overviewRows is how many series of a list the overview has room for.
const overviewRows = 8

type overview struct {
	Headline string
	Tiles    []tile
	// Featured is the series whose breach comes next, or else the first, with its whole chart.
	Featured *row
	Table    table
	Total    int
	// Incidents has the worst of the series with an open incident, and AllIncidents links to the list of them.
	Incidents    []row
	AllIncidents link
	// Ended links to the series that have ended, if there are any.
	Ended   link
	HasSLAs bool
	Health  []health
	Plans   []plan
}

// tile is a card that shows one figure in large type.
type tile struct {
	Name, Value, Tone, URL string
	Notes                  []string
}

// tally counts the series by state, and the forecasts by their health.
type tally struct {
	states              [len(states)]int
	forecasted, skipped int
	failing, notStarted int
	anomalous           int
	partlyWatched       int
	lackingHistory      int
	hasSLAs             bool
	firstForecastIn     time.Duration
}

func showOverview(v visit) page {
	var t tally
	var anomalous []seriesView
	ranked := rank(v.Forecasts, func(s seriesView) bool {
		t.states[s.state]++
		if s.series.Anomaly.IsOpen() {
			anomalous = append(anomalous, s)
		}
		return s.state != ended
	})
	o := overview{Table: v.table(ranked[:min(len(ranked), overviewRows)]), Total: len(ranked)}
	t.anomalous, o.Incidents = len(anomalous), v.table(byScore(anomalous)[:min(len(anomalous), overviewRows)]).Rows
	o.AllIncidents = link{"All " + count(t.anomalous), v.listURL(filter{State: anomalousFilter})}
	if n := t.states[ended]; n > 0 {
		o.Ended = link{
			pluralize(n, "series has", "series have") + " ended", v.listURL(filter{State: states[ended].Value}),
		}
	}
	if len(ranked) > 0 {
		next := ranked[max(slices.IndexFunc(ranked, func(s seriesView) bool { _, ok := s.breachAt(); return ok }), 0)]
		o.Featured = new(v.row(next, next.plot(0)))
		o.Featured.Labels = withoutLabels(next.series.Labels, sharedLabels(next.forecast.Series))
	}
	for _, f := range v.Forecasts {
		h := v.healthOf(f)
		t.add(h)
		o.Health = append(o.Health, h)
	}
	for _, p := range v.Plans {
		shown := v.planOf(p)
		shown.Series = shown.Series[:min(len(shown.Series), overviewRows)]
		o.Plans = append(o.Plans, shown)
	}
	o.Headline, o.Tiles, o.HasSLAs = t.headline(), v.tiles(t), t.hasSLAs
	return page{visit: v, template: overviewPage, Title: "Overview", Section: "overview", Refresh: !v.Ready(), Body: o}
}

func (t *tally) add(h health) {
	t.hasSLAs = t.hasSLAs || len(h.Config.SLAs) > 0
	t.forecasted += h.Forecasted
	for reason, n := range h.Skipped {
		if reason != engine.Ended {
			t.skipped += n
		}
	}
	if h.FirstForecastIn > 0 && (t.firstForecastIn == 0 || h.FirstForecastIn < t.firstForecastIn) {
		t.firstForecastIn = h.FirstForecastIn
	}
	if h.Err != nil {
		t.failing++
	}
	if slices.ContainsFunc(h.SLAs, manyUnwatched) {
		t.partlyWatched++
	}
	if lacksMuchHistory(h.Forecast) {
		t.lackingHistory++
	}
	if h.LastAttempt.IsZero() {
		t.notStarted++
	}
}

func (t tally) headline() string {
	var news []string
	if n := t.states[inBreach]; n > 0 {
		news = append(news, pluralize(n, "series is", "series are")+" in breach")
	}
	if n := t.states[atRisk] + t.states[breachExpected]; n > 0 {
		news = append(news, pluralize(n, "series is", "series are")+" heading for a breach")
	}
	if t.anomalous > 0 {
		news = append(news, pluralize(t.anomalous, "series is", "series are")+" anomalous")
	}
	if t.failing > 0 {
		news = append(news, pluralize(t.failing, "forecast is", "forecasts are")+" failing")
	}
	if t.partlyWatched > 0 {
		news = append(news, pluralize(t.partlyWatched, "forecast leaves", "forecasts leave")+" series unwatched")
	}
	if t.lackingHistory > 0 {
		news = append(news, pluralize(t.lackingHistory, "forecast lacks", "forecasts lack")+" history")
	}
	switch {
	case len(news) > 0:
		return strings.Join(news, ", ")
	case t.notStarted > 0:
		return "Reading history and fitting models"
	case t.forecasted == 0 && t.firstForecastIn > 0:
		return "The first forecast comes in about " + formatDuration(t.firstForecastIn)
	case t.forecasted == 0:
		return "No series has a forecast"
	case t.states[suppressed] > 0:
		return "No alert is due"
	case t.states[withinLimits] > 0:
		return "No breach is expected"
	}
	return "Forecasting " + count(t.forecasted) + " series"
}

func (v visit) tiles(t tally) []tile {
	ofState := func(s state, note string) tile {
		shown := tile{
			Name: states[s].Text, Value: count(t.states[s]), URL: v.listURL(filter{State: states[s].Value}),
			Notes: []string{note},
		}
		if t.states[s] > 0 {
			shown.Tone = states[s].Tone
		}
		return shown
	}
	return []tile{
		ofState(inBreach, "past a limit now"),
		ofState(atRisk, "likely enough to alert"),
		ofState(breachExpected, "no alert due yet"),
		{Name: "Series forecast", Value: count(t.forecasted), URL: v.listURL(filter{}), Notes: []string{
			count(t.skipped) + " left out",
		}},
	}
}
