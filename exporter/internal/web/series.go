package web

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// detail is all that is known of one series.
type detail struct {
	row
	Series *engine.Series
	Health health
	// Links lead from each label to the series that share it.
	Links []labelLink
	// Ranges lead to the chart with less or more history.
	Ranges []tab
	// History says how much there really is.
	History string
	// Reason says in full why there is no forecast.
	Reason string
	Tiles  []tile
	SLAs   []slaRow
	Scores []score
	// Scored is whether any forecast has come due.
	Scored          bool
	Model           string
	Scenarios       []scenarioRow
	Query, Selector string
	// ExploreURL opens it in Explore, if that is possible.
	ExploreURL string
}

type scenarioRow struct {
	Weight float64
	Text   string
}

type labelLink struct{ Name, Value, URL string }

func showSeries(v visit) page {
	f := v.forecast(v.request.PathValue("forecast"))
	if f == nil {
		return v.forecastNotFound()
	}
	id := v.request.PathValue("id")
	i := slices.IndexFunc(f.Series, func(s *engine.Series) bool { return idOf(s) == id })
	if i < 0 {
		return v.seriesNotFound(f)
	}
	d := v.detailOf(viewOf(f, f.Series[i]))
	if address := v.exploreURL(f.Config); address != "" {
		d.ExploreURL = address + "&series=" + idOfLabels(metric.OutputLabels(d.Series.Source, nil))
	}
	return page{visit: v, template: seriesPage, Title: f.Config.Name + " " +
		hidePasswords(d.Labels.String()), Section: "series", Body: d}
}

// findSeries serves the links in alerts, whose templates cannot compute an ID. The URL's parameters are the alert's
// labels. Among the series whose labels are all given there, it redirects to the one with the most. Failing that, a
// few labels will do, if only one series has them.
func findSeries(v visit) page {
	f := v.forecast(v.request.PathValue("forecast"))
	if f == nil {
		return v.forecastNotFound()
	}
	given := v.request.URL.Query()
	var found *engine.Series
	for _, s := range f.Series {
		fits := found == nil || s.Labels.Len() > found.Labels.Len()
		s.Labels.Range(func(l labels.Label) {
			// Without honor_labels, Prometheus renames the labels that its target has too.
			fits = fits && (given.Get(l.Name) == l.Value || given.Get(model.ExportedLabelPrefix+l.Name) == l.Value)
		})
		if fits {
			found = s
		}
	}
	if found = cmp.Or(found, onlySeriesWith(f, given)); found == nil {
		return v.seriesNotFound(f)
	}
	return page{Redirect: v.seriesURL(f, found)}
}

// onlySeriesWith is nil unless exactly one series that has not ended has all the given labels.
func onlySeriesWith(f *snapshot.Forecast, given url.Values) (found *engine.Series) {
	for _, s := range f.Series {
		fits := s.Skipped != engine.Ended
		for name := range given {
			fits = fits && s.Labels.Get(name) == given.Get(name)
		}
		if fits && found != nil {
			return nil
		} else if fits {
			found = s
		}
	}
	return found
}

func (v visit) forecastNotFound() page {
	return v.notFound("There is no forecast of this name. It may have been renamed, or belong to another shard.", "")
}

func (v visit) seriesNotFound(f *snapshot.Forecast) page {
	switch name := f.Config.Name; {
	case f.LastAttempt.IsZero():
		p := v.notFound("The history of "+name+" is still being read. This page reloads until that is done.", name)
		p.Refresh = true
		return p
	case f.Err != nil && len(f.Series) == 0:
		return v.notFound("The query of "+name+" is failing: "+redact(f.Err.Error()), name)
	default:
		return v.notFound("The forecast "+name+" has no such series. It may have ended, or belong to another shard.",
			name)
	}
}

func (v visit) detailOf(s seriesView) detail {
	f, series := s.forecast, s.series
	d := detail{
		row:      v.row(s, s.plot(v.chosenRange())),
		Ranges:   v.rangeTabs(s),
		History:  historyInWords(f, series),
		Series:   series,
		Health:   v.healthOf(f),
		Scores:   scores(f, series.Accuracy),
		Query:    hidePasswords(f.Config.Query),
		Selector: metric.Predicted(f.Config.Name) + hidePasswords(series.Labels.String()),
	}
	d.Scored = slices.ContainsFunc(d.Scores, func(s score) bool { return s.Scored > 0 })
	if series.Skipped != "" {
		d.Reason = sentence(series.Detail, reasonInWords(series.Skipped))
		if wait := v.untilFirstForecast(series); wait > 0 {
			d.Reason += " Its first forecast comes in about " + formatDuration(wait) + "."
		}
	} else {
		d.Model = sentence(series.Model, f.Config.Forecaster.Model.Type())
	}
	for _, l := range displayLabels(series.Labels) {
		d.Links = append(d.Links,
			labelLink{l.Name, l.Value, v.listURL(filter{Search: metric.Selector("", l.Name, l.Value)})})
	}
	for _, s := range series.Scenarios {
		d.Scenarios = append(d.Scenarios, scenarioRow{s.Weight, sentence(s.Describe(d.Chart.Unit.Format))})
	}
	format := d.Chart.Formatter()
	d.Tiles = s.horizonTiles(format)
	for i := range series.Breaches {
		d.SLAs = append(d.SLAs, viewAgainst(f, series, i).slaRow(format))
	}
	return d
}

// historyInWords is empty for a series that has ended, of which nothing is kept.
func historyInWords(f *snapshot.Forecast, s *engine.Series) string {
	points, gaps := s.History.Len(), 0
	if points == 0 {
		return ""
	}
	for _, v := range s.History.Last(points) {
		if !timeseries.Finite(v) {
			gaps++
		}
	}
	step, asked := time.Duration(f.Config.Step), time.Duration(f.Config.History)
	text := formatDuration(time.Duration(points)*step) + " of the " + formatDuration(asked) + " asked for"
	if points >= int(asked/step) {
		text = "All of the " + formatDuration(asked) + " asked for"
	}
	text += ", at a step of " + formatDuration(step)
	if gaps > 0 {
		text += fmt.Sprintf(". %s of its %s points are missing", count(gaps), count(points))
	}
	return text + "."
}

// horizonTiles shows the newest value, and the forecast at each horizon.
func (s seriesView) horizonTiles(format func(float64) string) []tile {
	f, series := s.forecast, s.series
	if series.Skipped != "" {
		return nil
	}
	tiles := []tile{
		{Name: "Now", Value: format(series.Observed), Notes: []string{series.End.In(locationOf(f)).Format(timeLayout)}},
	}
	horizons := slices.Clone(f.Config.Horizons)
	slices.SortFunc(horizons, func(a, b rules.Horizon) int { return cmp.Compare(a.Duration(), b.Duration()) })
	for _, horizon := range horizons {
		t := tile{Name: "In " + string(horizon)}
		i := int(horizon.Duration()/time.Duration(f.Config.Step)) - 1
		if i >= series.Median.Len() {
			t.Value, t.Notes = "–", []string{
				"needs " + formatDuration(f.Config.HistoryNeeded(horizon.Duration())) + " of history",
			}
			tiles = append(tiles, t)
			continue
		}
		t.Value = format(series.Median.At(i))
		for j, b := range series.Bands {
			t.Notes = append(t.Notes, fmt.Sprintf("%s band: %s – %s", formatConfidence(f.Config.Confidence[j]),
				format(b.Lower.At(i)), format(b.Upper.At(i))))
		}
		tiles = append(tiles, t)
	}
	return tiles
}
