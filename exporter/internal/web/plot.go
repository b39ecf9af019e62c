package web

import (
	"time"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
)

// minChartSteps is the least length that a forecast counts as, so that a
// very short one still has some history before it.
const minChartSteps = 12

// plot draws the series with its limits and its breach. It shows that much history, and at most as much of the
// forecast. If history is zero, it shows the whole forecast and a history three times as long.
func (s seriesView) plot(history time.Duration) chart.Chart {
	c := s.curves(3)
	if history > 0 {
		c = s.curvesWithin(history)
	}
	c.Title = "History and forecast of " + s.forecast.Config.Name
	c.Location = locationOf(s.forecast)
	s.addBaseline(&c, s.forecast.Config.Anomaly)
	for i, b := range s.series.Breaches {
		sla := s.forecast.Config.SLAs[i]
		c.Limits = append(c.Limits, chart.Limit{Name: sla.Name + ": " + config.ThresholdKey(sla), Value: b.Limit})
	}
	if at, ok := s.breachAt(); ok {
		c.Marks = []chart.Mark{{Name: "Breach in " + formatDuration(s.timeToBreach()), Time: at}}
	}
	return c
}

// thumbnail shows only one band, and the most pressing limit.
func (s seriesView) thumbnail() chart.Chart {
	c := s.curves(2)
	c.Bands = c.Bands[:min(len(c.Bands), 1)]
	if s.assessed() {
		c.Limits = []chart.Limit{{Value: s.breach().Limit}}
	}
	return c
}

// curves draws the whole forecast, after a history up to that many times as long.
func (s seriesView) curves(times int) chart.Chart {
	// A series without a forecast shows this many steps.
	const stepsWithoutForecast = 288
	steps := s.series.Median.Len()
	if steps == 0 {
		return s.draw(stepsWithoutForecast, 0)
	}
	return s.draw(times*max(steps, minChartSteps), steps)
}

func (s seriesView) curvesWithin(length time.Duration) chart.Chart {
	steps := int(length / time.Duration(s.forecast.Config.Step))
	return s.draw(steps+1, min(steps, s.series.Median.Len()))
}

// draw makes a chart with up to that many points of the past, and that many steps of the forecast.
func (s seriesView) draw(points, steps int) chart.Chart {
	f, past, step := s.forecast, s.series.History, time.Duration(s.forecast.Config.Step)
	actual := chart.Line{Name: "Actual", Style: chart.Actual, Step: step, Values: past.Last(points)}
	actual.Start = past.Start.Add(time.Duration(past.Len()-len(actual.Values)) * step)
	c := chart.Chart{
		Unit: chart.UnitOf(f.Config.Name), Now: s.series.End, Occasions: f.Config.Forecaster.Occasions,
		Lines: []chart.Line{actual},
	}
	if steps == 0 {
		return c
	}
	start := s.series.End.Add(step)
	c.Lines = append(c.Lines, chart.Line{
		Name: "Forecast", Style: chart.Forecast, Start: start, Step: step, Values: unpack(s.series.Median)[:steps],
	})
	for i, b := range s.series.Bands {
		c.Bands = append(c.Bands, chart.Band{
			Name: formatConfidence(f.Config.Confidence[i]) + " band", Start: start, Step: step,
			Lower: unpack(b.Lower)[:steps], Upper: unpack(b.Upper)[:steps],
		})
	}
	return c
}

// reach is how far ahead the series is forecast.
func (s seriesView) reach() time.Duration {
	return time.Duration(s.series.Median.Len()) * time.Duration(s.forecast.Config.Step)
}

func unpack(p engine.Curve) []float64 {
	values := make([]float64, p.Len())
	for i := range values {
		values[i] = p.At(i)
	}
	return values
}

// locationOf is the zone whose wall clock the forecast's seasons follow.
func locationOf(f *snapshot.Forecast) *time.Location {
	return locationNamed(f.Config.Forecaster.Timezone)
}

// locationNamed loads a time zone, and falls back on UTC for a name that is not known.
func locationNamed(name string) *time.Location {
	location, err := time.LoadLocation(name)
	if err != nil {
		return time.UTC
	}
	return location
}
