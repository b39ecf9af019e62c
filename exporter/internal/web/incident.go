package web

import (
	"cmp"
	"math"
	"slices"
	"time"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// anomalousFilter narrows the list to the series with an open incident, which may be in any state.
const anomalousFilter = "anomalous"

// incident says what is wrong with the series, or is empty if nothing is.
func (s seriesView) incident() string {
	a := s.series.Anomaly
	if !a.IsOpen() {
		return ""
	}
	since, now := ", since "+a.Since.In(locationOf(s.forecast)).Format(timeLayout), s.series.Observed
	if math.IsNaN(now + a.Baseline) {
		return "No samples" + since
	}
	size, side := "Far", " above"
	if share := math.Abs(now/a.Baseline - 1); share < 100 {
		size = percent(share)
	}
	if now < a.Baseline {
		side = " below"
	}
	return size + side + " its usual " + chart.UnitOf(s.forecast.Config.Name).
		Format(a.Baseline) + " for this time" + since
}

// byScore puts the worst incident first.
func byScore(views []seriesView) []seriesView {
	slices.SortStableFunc(views, func(a, b seriesView) int {
		return cmp.Compare(b.series.Anomaly.Score, a.series.Anomaly.Score)
	})
	return views
}

// addBaseline draws the baseline beside the history of c, and shades the incidents. Keeping those for every series
// would double its memory, and they take a millisecond to work out again.
func (s seriesView) addBaseline(c *chart.Chart, a *rules.Anomaly) {
	if !a.Scored() || s.series.History.Len() == 0 {
		return
	}
	actual, past := c.Lines[0], s.series.History
	detector, _ := forecasters.NewDetector(s.forecast.Config.Forecaster, a.Options()) // The configuration is valid.
	verdict, ok := detector.Judge(forecasters.History{
		Start: past.Start, Step: actual.Step, Values: past.Last(past.Len()),
	}, len(actual.Values))
	if !ok {
		return
	}
	c.Lines = append(c.Lines, chart.Line{
		Name: "Baseline", Style: chart.Normal, Start: actual.Start, Step: actual.Step, Values: verdict.Baseline,
	})
	end := actual.Start.Add(time.Duration(len(actual.Values)-1) * actual.Step)
	for _, i := range verdict.Incidents {
		c.Incidents = append(c.Incidents, timeseries.Span{From: i.Start, To: cmp.Or(i.End, end)})
	}
}
