package web

import (
	"fmt"
	"math"
	"slices"

	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/engine"
	"forecast_exporter/rules"
)

// objectiveChart is what a plan has learned of one demand.
type objectiveChart struct {
	Summary string
	// Chart is nil without samples.
	Chart *chart.Scatter
}

// objectiveChartOf is nil if the demand has no objective.
func objectiveChartOf(demand rules.Demand, c engine.Capacity) *objectiveChart {
	if demand.Objective == nil {
		return nil
	}
	unit, shown := chart.UnitOf(demand.Forecast), &objectiveChart{}
	switch each := unit.Format(c.PerReplica); {
	case c.Unlearned != nil:
		shown.Summary = fmt.Sprintf("The objective %v, so per_replica stands in.", c.Unlearned)
	case c.Fit.Reached:
		shown.Summary = fmt.Sprintf("One replica keeps the objective up to %s.", each)
	default:
		shown.Summary = fmt.Sprintf(
			"One replica is taken to serve %s, a little more than it has been seen to. It may well serve more.", each)
	}
	if len(c.Fit.Samples) == 0 {
		return shown
	}
	s := &chart.Scatter{
		Title: "The objective's metric against the load on a replica", Axis: demand.Forecast + " for each replica",
		XUnit: unit, PointsName: "Steps of the history",
		XLimit: chart.Limit{Name: "Capacity", Value: c.PerReplica},
		YLimit: chart.Limit{Name: "Objective: below", Value: demand.Objective.Below},
	}
	for _, sample := range c.Fit.Samples {
		s.X, s.Y = append(s.X, sample.Load), append(s.Y, sample.Metric)
	}
	if curve := c.Fit.Curve; curve != nil {
		lowest := slices.Min(s.X)
		s.CurveName, s.Curve = "Upper quantile, by a "+curve.String()+" curve", func(load float64) float64 {
			if load < lowest {
				return math.NaN()
			}
			return curve.At(load)
		}
	}
	shown.Chart = s
	return shown
}
