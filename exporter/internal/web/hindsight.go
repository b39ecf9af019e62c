package web

import (
	"fmt"
	"math"
	"slices"
	"time"

	"forecast_exporter/exporter/internal/explore"
	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/timeseries"
)

// hindsight compares a forecast from an earlier moment with what then happened.
type hindsight struct {
	// Made is that moment, and Held says how much of what happened lay inside the band.
	Made, Held string
	// Breach says whether the limit was breached, and when. It is empty if no alerts were replayed.
	Breach  string
	Methods []methodRow
}

// methodRow is how the forecast, or predict_linear, did.
type methodRow struct {
	Name, Note, Error string
	Alert             badge
	AlertNote         string
}

func (e *exploredSeries) addHindsight(result *explore.Result, chosen seriesView, listed []seriesView) {
	outcome, location := result.Outcomes[chosen.series], locationOf(chosen.forecast)
	// Only a series with a forecast has a tile for its newest value.
	if chosen.series.Skipped == "" {
		e.Tiles[0].Name = "Then"
	}
	for i := range e.Table.Rows {
		row := &e.Table.Rows[i]
		row.Chart.Lines = append(row.Chart.Lines,
			listed[i].lineAfterOrigin("", chart.Actual, result.Outcomes[listed[i].series].Actual))
	}
	e.Table.Past = true

	// The chart may show less than the whole forecast.
	steps := len(outcome.Actual)
	if len(e.Chart.Bands) > 0 && len(e.Chart.Lines[1].Values) < chosen.series.Median.Len() {
		steps = min(steps, len(e.Chart.Lines[1].Values))
	}
	linear := chosen.lineAfterOrigin("predict_linear", chart.Baseline, outcome.Linear[:steps])
	linear.Unframed = true
	e.Chart.Lines, e.Chart.Marks = append(e.Chart.Lines, linear,
		chosen.lineAfterOrigin("What happened", chart.Outcome, outcome.Actual[:steps])), nil

	median, unit := unpack(chosen.series.Median), e.Chart.Unit
	judged := outcome.Actual
	if len(median) > 0 {
		judged = judged[:min(len(judged), len(median))]
	}
	h := &hindsight{Made: result.End.In(location).
		Format(timeLayout), Held: chosen.describeCoverage(judged), Methods: []methodRow{
		{Name: "The forecast", Note: result.Config.Forecaster.Model.Type(), Error: unit.Format(meanError(median,
			judged))},
		{Name: "predict_linear", Note: "over " +
			formatDuration(outcome.LinearRange), Error: unit.Format(meanError(outcome.Linear, judged))},
	}}
	if e.Hindsight = h; result.Alerts != nil {
		h.addAlerts(result.Alerts, result.End, location, &e.Chart)
	}
}

// lineAfterOrigin is a line that starts a step after the moment of the forecast.
func (s seriesView) lineAfterOrigin(name string, style chart.Style, values []float64) chart.Line {
	step := time.Duration(s.forecast.Config.Step)
	return chart.Line{Name: name, Style: style, Start: s.series.End.Add(step), Step: step, Values: values}
}

// meanError is the mean absolute error, or NaN if nothing can be compared.
func meanError(forecast, actual []float64) float64 {
	var sum, n float64
	for i := range min(len(forecast), len(actual)) {
		if miss := math.Abs(forecast[i] - actual[i]); timeseries.Finite(miss) {
			sum, n = sum+miss, n+1
		}
	}
	return sum / n
}

func (s seriesView) describeCoverage(actual []float64) string {
	if len(s.series.Bands) == 0 {
		return ""
	}
	band, inside, known := s.series.Bands[0], 0, 0
	for i, v := range actual {
		if timeseries.Finite(v) {
			// Curves are stored with a little rounding.
			slack := 1e-9 * math.Abs(v)
			if known++; band.Lower.At(i)-slack <= v && v <= band.Upper.At(i)+slack {
				inside++
			}
		}
	}
	if known == 0 {
		return "The series had no values after that."
	}
	return fmt.Sprintf("The %s band held %s of what happened in the next %s.",
		formatConfidence(s.forecast.Config.Confidence[0]), percent(float64(inside)/float64(known)),
		formatDuration(time.Duration(len(actual))*time.Duration(s.forecast.Config.Step)))
}

// addAlerts judges the alerts against the first breach after the origin, or else the last one before it.
func (h *hindsight) addAlerts(a *explore.Alerts, origin time.Time, location *time.Location, c *chart.Chart) {
	clock := func(t time.Time) string { return t.In(location).Format(timeLayout) }
	var breach timeseries.Span
	for _, breach = range a.Breaches {
		if breach.From.After(origin) {
			break
		}
	}
	switch {
	case len(a.Breaches) == 0:
		h.Breach = fmt.Sprintf("There was no breach in the %s from %s.",
			formatDuration(a.Period.To.Sub(a.Period.From).Round(time.Minute)), clock(a.Period.From))
	case breach.From.Equal(a.Period.From):
		h.Breach = "It was in breach already on " + clock(breach.From) + ", where the replay of alerts begins."
	default:
		h.Breach = "It went past the limit on " + clock(breach.From) + "."
		c.Marks = []chart.Mark{{Name: "Breach", Time: breach.From}}
	}
	for i, alerts := range [][]timeseries.Span{a.Forecast, a.Linear} {
		h.Methods[i].Alert, h.Methods[i].AlertNote = judgeAlerts(alerts, breach, a, clock)
	}
	c.Strips = []chart.Strip{
		{Name: "Forecast's alert", Style: chart.Forecast, Spans: a.Forecast},
		{Name: "predict_linear's alert", Style: chart.Baseline, Spans: a.Linear},
	}
}

// judgeAlerts says how the alerts did against a breach. A zero breach means that there was none.
func judgeAlerts(
	alerts []timeseries.Span, breach timeseries.Span, replay *explore.Alerts, clock func(time.Time) string,
) (_ badge, note string) {
	last := len(alerts) - 1
	switch {
	case !breach.From.IsZero():
	case len(alerts) == 0:
		return badge{"Stayed quiet", "good"}, ""
	case alerts[last].To.Before(replay.Period.To):
		return badge{"Fired " + formatTimes(len(alerts)) + ", with no breach so far", "warn"}, "first on " +
			clock(alerts[0].From)
	case last == 0:
		return badge{"Still firing at the end", "info"}, "since " + clock(alerts[last].From)
	default:
		return badge{"Still firing at the end", "info"}, "since " + clock(alerts[last].From) + ", and " +
			formatTimes(last) + " before"
	}
	i := slices.IndexFunc(alerts, func(alert timeseries.Span) bool { return alert.To.After(breach.From) })
	if i < 0 || alerts[i].From.After(breach.To) {
		if len(alerts) > 0 {
			note = "it fired " + formatTimes(len(alerts)) + " at other times"
		}
		return badge{"Missed it", "bad"}, note
	}
	if note = "on " + clock(alerts[i].From); len(alerts) > 1 {
		note += ", and " + formatTimes(last) + " besides"
	}
	if lead := breach.From.Sub(alerts[i].From); lead > 0 && !alerts[i].From.After(replay.Earliest) {
		return badge{"Fired " + formatDuration(lead) + " or more before", "good"}, "from the start of the replay"
	} else if lead > 0 {
		return badge{"Fired " + formatDuration(lead) + " before", "good"}, note
	}
	return badge{"Fired " + formatDuration(alerts[i].From.Sub(breach.From)) + " after", "warn"}, note
}

func formatTimes(n int) string {
	if n == 1 {
		return "once"
	}
	return count(n) + " times"
}
