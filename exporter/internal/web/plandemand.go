package web

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"forecast_exporter/internal/chart"
)

// lookAheadsShown is the length of a chart on each side of now, as a multiple of the plan's look-ahead.
const lookAheadsShown = 12

// planDetail is one series of a plan, with each of its demands against the capacity.
type planDetail struct {
	planRow
	// Verdict says which resource decided.
	Verdict string
	Demands []demandChart
}

type demandChart struct {
	link
	// Needs says what this demand calls for by itself.
	Needs    string
	Deciding bool
	Chart    chart.Chart
	// Peak says what its whole forecast calls for. It is empty for a mix of machines.
	Peak      string
	Objective *objectiveChart
}

// replicasPerDemand is the count that each demand would need by itself, without the plan's minimum and maximum.
func (r planRow) replicasPerDemand() (counts []int) {
	unbounded := r.plan.Config
	unbounded.MinReplicas, unbounded.MaxReplicas = 0, 0
	for i := range r.Needs {
		counts = append(counts, unbounded.Plan(r.Needs[i:i+1], r.Current).Replicas)
	}
	return counts
}

// DecidedBy names the bound or the demands that set the count. It is empty without a count.
func (r planRow) DecidedBy() string {
	if !r.Planned() || len(r.Needs) == 0 {
		return ""
	}
	c := r.plan.Config
	if r.Mix != nil {
		return c.Demand[r.Mix.Scarcest].Forecast
	}
	counts := r.replicasPerDemand()
	most := slices.Max(counts)
	switch {
	case most < r.Replicas && r.Replicas == c.MinReplicas:
		return "min_replicas"
	case most > r.Replicas && r.Replicas == c.MaxReplicas:
		return "max_replicas"
	}
	var names []string
	for i, n := range counts {
		if n == most {
			names = append(names, c.Demand[i].Forecast)
		}
	}
	return strings.Join(names, " and ")
}

// Machines names the mix, or is empty if the plan has none.
func (r planRow) Machines() string {
	if r.Mix == nil {
		return ""
	}
	var parts []string
	for j, n := range r.Mix.Counts {
		if n > 0 {
			parts = append(parts, count(n)+" × "+r.plan.Config.Machines[j].Name)
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "No machine")
}

// capacityOf is how much of one demand the required replicas serve, as a number and in words.
func (r planRow) capacityOf(demand int, unit chart.Unit) (float64, string) {
	if r.Mix != nil {
		return r.Mix.Serves[demand], "gets " + unit.Format(r.Mix.Serves[demand])
	}
	each := r.Capacities[demand].PerReplica
	return float64(r.Replicas) * each, fmt.Sprintf("calls for %s, at %s a replica",
		count(r.replicasPerDemand()[demand]), unit.Format(each))
}

// peakOf gives the replicas for the highest point of a demand's first band.
func (r planRow) peakOf(demand int, s seriesView) string {
	if r.Mix != nil || len(s.series.Bands) == 0 {
		return ""
	}
	peak := slices.Max(unpack(s.series.Bands[0].Upper))
	return fmt.Sprintf("The peak of the next %s is at most about %s, which calls for %s.", formatDuration(s.reach()),
		chart.UnitOf(s.forecast.Config.Name).
			Format(peak), chart.Plain.FormatTo(math.Ceil(max(peak, 0)/r.Capacities[demand].PerReplica), 1))
}

// planDetailOf charts the demands of one series. It returns nil if the series has no replica count.
func (v visit) planDetailOf(r planRow) *planDetail {
	decidedBy := r.DecidedBy()
	if decidedBy == "" {
		return nil
	}
	d := &planDetail{planRow: r, Verdict: fmt.Sprintf("%s required, as decided by %s.",
		pluralize(r.Replicas, "replica is", "replicas are"), decidedBy)}
	if r.Mix != nil {
		d.Verdict = fmt.Sprintf("%s, as decided by %s.", r.Machines(), decidedBy)
	}
	for i, demand := range r.plan.Config.Demand {
		f := v.forecast(demand.Forecast)
		if f == nil || len(r.Demands[i].Bands) != len(f.Config.Confidence) {
			continue // A reload has changed the forecast, and the plan has yet to follow.
		}
		step := time.Duration(f.Config.Step)
		ahead := r.plan.Config.LookAhead(step)
		c := seriesView{forecast: f, series: r.Demands[i]}.curvesWithin(lookAheadsShown * ahead)
		c.Title, c.Location = "Demand and capacity of "+demand.Forecast, locationOf(f)
		capacity, needs := r.capacityOf(i, c.Unit)
		if !math.IsNaN(r.Current) && r.Mix == nil {
			c.Limits = []chart.Limit{
				{Name: "Capacity of the " + chart.Plain.Format(r.Current) +
					" there are:", Value: r.Current * r.Capacities[i].PerReplica},
			}
		}
		c.Lines = append(c.Lines, chart.Line{
			Name:  "Capacity of the " + count(r.Replicas) + " required for the next " + formatDuration(ahead),
			Style: chart.Planned, Start: r.Demands[i].End, Step: step,
			Values: slices.Repeat([]float64{capacity}, int(ahead/step)+1),
		})
		d.Demands = append(d.Demands, demandChart{
			link: link{demand.Forecast, v.seriesURL(f, r.Demands[i])}, Chart: c,
			Deciding: slices.Contains(strings.Split(decidedBy, " and "), demand.Forecast),
			Needs:    needs, Peak: r.peakOf(i, seriesView{forecast: f, series: r.Demands[i]}),
			Objective: objectiveChartOf(demand, r.Capacities[i]),
		})
	}
	return d
}
