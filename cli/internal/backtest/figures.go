package backtest

import (
	"fmt"
	"math"
	"slices"
	"time"

	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/timeseries"
)

// maxCharted is the number of series, and of plans, that are drawn. More
// would make a report that nobody scrolls through.
const maxCharted = 8

func (s *Series) chart(title string) chart.Chart {
	from := s.firstOrigin()
	actual := chart.Line{
		Name: "actual", Style: chart.Actual, Start: s.timeAt(from), Step: s.History.Step,
		Values: s.History.Values[from:],
	}
	c := chart.Chart{Title: title, Unit: chart.UnitOf(s.Config.Name), Lines: []chart.Line{
		actual,
	}, Occasions: s.Candidates[0].Config.Occasions}
	c.Location, _ = time.LoadLocation(s.Candidates[0].Config.Timezone) // It is valid by now.
	return c
}

func allNaN(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// forecastChart lays each forecast over the time that it was for.
func (s *Series) forecastChart(testPoints []testPoint, horizon int, a predictions) chart.Chart {
	from, spacing := s.firstOrigin(), s.originSpacing()
	n := (len(s.History.Values)-1-from-s.steps(s.Config.Horizons[horizon].Duration()))/spacing + 1
	start, step := s.timeAt(from).Add(s.Config.Horizons[horizon].Duration()), time.Duration(spacing)*s.History.Step
	line := chart.Line{Name: a.method, Style: chart.Forecast, Start: start, Step: step, Values: allNaN(n)}
	band := chart.Band{
		Name: fmt.Sprintf("%.6g%% band", 100*s.Config.Confidence[0]), Start: start, Step: step, Lower: allNaN(n),
		Upper: allNaN(n),
	}
	for i, point := range testPoints {
		if e, at := a.estimates[i], (point.origin-from)/spacing; point.horizon == horizon &&
			timeseries.Finite(e.median) {
			band.Lower[at], line.Values[at], band.Upper[at] = e.lower, e.median, e.upper
		}
	}
	c := s.chart(fmt.Sprintf("Forecast %s earlier", s.Config.Horizons[horizon]))
	c.Lines, c.Bands = append(c.Lines, line), []chart.Band{band}
	return c
}

// alertChart marks the times at which alerts were firing. limit is NaN if they have none.
func (s *Series) alertChart(name string, limit float64, firing ...chart.Strip) chart.Chart {
	c := s.chart("Alert: " + name)
	c.Strips = firing
	if !math.IsNaN(limit) {
		c.Limits = []chart.Limit{{Name: "limit", Value: limit}}
	}
	return c
}

// chart shows the replicas that were serving, not those that were still starting.
func (p *Plan) chart(f fleet, model plannedCounts, reactive []float64) chart.Chart {
	c := p.finestSeries().chart("Replicas needed and serving")
	demand := &c.Lines[0]
	c.Unit, demand.Name, demand.Values = chart.Plain, "needed", f.demand
	serving := func(name string, style chart.Style, requested []float64) chart.Line {
		line := chart.Line{
			Name: name, Style: style, Start: demand.Start, Step: demand.Step, Values: allNaN(len(requested)),
		}
		for i := f.lag(); i < len(requested); i++ {
			line.Values[i] = f.serving(requested, i)
		}
		return line
	}
	c.Lines = append(c.Lines, serving("reactive, same hours", chart.Baseline, reactive),
		serving(model.method, chart.Forecast, model.requested))
	return c
}
