// Package gauges is /metrics: the forecasts and plans, and the exporter's own health.
package gauges

import (
	"math"

	"forecast_exporter/exporter/internal/exposition"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/metric"
	"forecast_exporter/rules"
)

// addKnown leaves out a value that is not known, rather than expose NaN.
func addKnown(f *exposition.Family, identity, ours exposition.Labels, value float64) {
	if !math.IsNaN(value) {
		f.Add(identity, ours, value)
	}
}

// OfForecast encodes what a forecast's series add to /metrics.
func OfForecast(f *config.Forecast, series []*engine.Series) []exposition.Family {
	var (
		observed = exposition.Family{Name: metric.Observed(f.Name), Help: "The newest actual value."}
		median   = exposition.Family{
			Name: metric.Predicted(f.Name), Help: "The forecast median, the horizon after the newest step.",
		}
		lower       = exposition.Family{Name: metric.Lower(f.Name), Help: "The lower edge of the forecast band."}
		upper       = exposition.Family{Name: metric.Upper(f.Name), Help: "The upper edge of the forecast band."}
		threshold   = exposition.Family{Name: metric.BreachThreshold, Help: "The SLA's limit in force."}
		probability = exposition.Family{
			Name: metric.BreachProbability,
			Help: "The chance of crossing the SLA's limit at any step of its window; 1 in breach.",
		}
		timeLeft = exposition.Family{
			Name: metric.TimeToBreach,
			Help: "The time until a breach is likely; 0 in breach, +Inf if never on the forecast.",
		}
		earliest = exposition.Family{
			Name: metric.EarliestBreach, Help: "The lower end of the range of the time to breach.",
		}
		latest = exposition.Family{
			Name: metric.LatestBreach,
			Help: "The upper end of the range of the time to breach; +Inf if it may not come on the forecast.",
		}
		suppressed = exposition.Family{
			Name: metric.BreachSuppressed, Help: "1 while the SLA's only_if does not hold, so that it does not alert.",
		}
		score = exposition.Family{
			Name: metric.AnomalyScore,
			Help: "How far the series is from its normal behaviour; 1 or more in an incident.",
		}
		baseline = exposition.Family{
			Name: metric.AnomalyBaseline, Help: "What the newest value would be if nothing were wrong.",
		}
		since = exposition.Family{Name: metric.AnomalyStart, Help: "When the open incident began."}

		name = exposition.Pair(metric.ForecastLabel, f.Name)

		horizons, bands, slas []exposition.Labels
	)
	for _, horizon := range f.Horizons {
		horizons = append(horizons, exposition.Pair(metric.HorizonLabel, string(horizon)))
	}
	for _, band := range f.Bands() {
		confidence := exposition.Pair(metric.ConfidenceLabel, metric.Confidence(band.Confidence))
		bands = append(bands, exposition.Pair(metric.HorizonLabel, string(band.Horizon)).And(confidence))
	}
	for _, sla := range f.SLAs {
		slas = append(slas, name.And(exposition.Pair(metric.SLALabel, sla.Name)))
	}

	for _, s := range series {
		identity := exposition.Identity(s.Labels)
		if f.Exposes(config.ObservedGauge) {
			addKnown(&observed, identity, "", s.Observed)
		}
		if f.Exposes(config.MedianGauges) {
			for i, value := range s.Medians {
				addKnown(&median, identity, horizons[i], value)
			}
		}
		if f.Exposes(config.BandGauges) {
			for i, band := range s.Edges {
				addKnown(&lower, identity, bands[i], band.Lower)
				addKnown(&upper, identity, bands[i], band.Upper)
			}
		}
		if a := s.Anomaly; a != nil {
			score.Add(identity, name, a.Score)
			addKnown(&baseline, identity, name, a.Baseline)
			if a.IsOpen() {
				since.Add(identity, name, float64(a.Since.Unix()))
			}
		}
		// A forecast with SLAs always exposes these.
		for i, breach := range s.Breaches {
			addKnown(&threshold, identity, slas[i], breach.Limit)
			if breach.State == engine.Assessed {
				probability.Add(identity, slas[i], breach.Probability)
				timeLeft.Add(identity, slas[i], breach.Seconds)
				if breach.Suppressed {
					suppressed.Add(identity, slas[i], 1)
				} else if f.SLAs[i].OnlyIf != "" {
					suppressed.Add(identity, slas[i], 0)
				}
				if f.SLAs[i].Confidence > 0 {
					earliest.Add(identity, slas[i], breach.Earliest)
					latest.Add(identity, slas[i], breach.Latest)
				}
			}
		}
	}
	return exposition.Seal(observed, median, lower, upper, threshold, probability, timeLeft, earliest, latest,
		suppressed, score, baseline, since)
}

// OfPlan encodes what a plan's series add to /metrics.
func OfPlan(plan rules.Capacity, series []engine.PlanSeries) []exposition.Family {
	var (
		required = exposition.Family{Name: metric.RequiredReplicas, Help: "The replicas to ask for now."}
		change   = exposition.Family{Name: metric.ReplicaChange, Help: "The required replicas less the current ones."}
		cost     = exposition.Family{
			Name: metric.CostPerHour, Help: "The expected cost of the coming hour with the required replicas.",
		}
		machines = exposition.Family{Name: metric.RequiredMachines, Help: "The machines of each type to ask for now."}
		capacity = exposition.Family{
			Name: metric.ReplicaCapacity, Help: "The demand that one replica can serve within its objective.",
		}

		name = exposition.Pair(metric.PlanLabel, plan.Name)
	)
	costType := func(value string) exposition.Labels { return name.And(exposition.Pair(metric.CostTypeLabel, value)) }
	for _, s := range series {
		if s.State != engine.Planned && s.State != engine.CurrentMissing {
			continue
		}
		identity := exposition.Identity(s.Labels)
		required.Add(identity, name, float64(s.Replicas))
		addKnown(&change, identity, name, float64(s.Replicas)-s.Current)
		for i, demand := range plan.Demand {
			if demand.Objective != nil {
				capacity.Add(identity, exposition.Pair(metric.ForecastLabel, demand.Forecast).And(name),
					s.Capacities[i].PerReplica)
			}
		}
		if plan.Costs != nil || s.Mix != nil {
			cost.Add(identity, costType("lease"), s.Lease)
		}
		if s.Mix != nil {
			cost.Add(identity, costType("license"), s.Mix.License)
			identity := exposition.Identity(metric.Yield(s.Labels, metric.MachineLabel))
			for j, count := range s.Mix.Counts {
				machines.Add(identity, name.And(exposition.Pair(metric.MachineLabel, plan.Machines[j].Name)),
					float64(count))
			}
		}
		if plan.Costs != nil {
			cost.Add(identity, costType("shortfall"), s.Shortfall)
			cost.Add(identity, costType("change"), s.Change)
		}
	}
	return exposition.Seal(required, change, cost, machines, capacity)
}
