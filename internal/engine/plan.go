package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/metric"
	"forecast_exporter/rules"
)

// PlanSeries is the plan for one series of demand.
type PlanSeries struct {
	Labels labels.Labels
	State  PlanState
	// Detail says in words why State is not Planned.
	Detail string
	// Current is the replicas that there are now, or NaN.
	Current float64
	// Demands has the matching series of each demand, Capacities what a replica serves of each, and Needs what each
	// calls for, wherever Plan is set.
	Demands    []*Series
	Capacities []Capacity
	Needs      []rules.Need
	// Plan is set if State is Planned or CurrentMissing.
	rules.Plan
}

// PlanState says whether a series has a plan, or why not. It is the value of a label.
type PlanState string

// The states.
const (
	Planned         PlanState = "planned"
	CurrentMissing  PlanState = "current_missing"
	DemandMissing   PlanState = "demand_missing"
	DemandAmbiguous PlanState = "demand_ambiguous"
)

// PlanStates lists them all.
var PlanStates = []PlanState{Planned, CurrentMissing, DemandMissing, DemandAmbiguous}

// Demand is the newest step of a forecast that a plan names.
type Demand struct {
	Config *config.Forecast
	Series []*Series
	// Learner is nil without an objective.
	Learner *Learner
}

// Current finds the replicas that serve a series now, or gives NaN and the reason.
type Current func(source labels.Labels) (float64, error)

// Plan gives a count for each live series of the first demand. current is nil if the plan has none.
func Plan(capacity rules.Capacity, demands []Demand, current Current) []PlanSeries {
	p := planner{Capacity: capacity, current: current}
	for _, d := range demands {
		p.demands = append(p.demands, indexDemand(capacity, d))
	}
	var planned []PlanSeries
	for _, s := range p.demands[0].series {
		planned = append(planned, p.plan(s))
	}
	slices.SortStableFunc(planned, func(a, b PlanSeries) int { return labels.Compare(a.Labels, b.Labels) })
	return slices.CompactFunc(planned, func(a, b PlanSeries) bool { return labels.Equal(a.Labels, b.Labels) })
}

type planner struct {
	rules.Capacity
	demands []indexedDemand
	current Current
}

// indexedDemand is the live series of one demand.
type indexedDemand struct {
	name   string
	series []*Series
	index  *history.Index
	// need is this plan's place in each series' Needs.
	need    int
	learner *Learner
}

func indexDemand(capacity rules.Capacity, from Demand) indexedDemand {
	d := indexedDemand{name: from.Config.Name, learner: from.Learner}
	d.need = slices.IndexFunc(from.Config.Demands, func(use config.Demand) bool {
		return use.Plan.Name == capacity.Name
	})
	var candidates []labels.Labels
	for _, s := range from.Series {
		if s.Skipped != Ended {
			d.series, candidates = append(d.series, s), append(candidates, s.Source)
		}
	}
	d.index = history.NewIndex(candidates, capacity.On)
	return d
}

// plan joins a series of the first demand with its matches in the others.
func (p planner) plan(first *Series) PlanSeries {
	out := PlanSeries{Labels: metric.OutputLabels(first.Source, p.Labels), State: DemandMissing, Current: math.NaN()}
	for i, d := range p.demands {
		s := first
		if i > 0 {
			at, err := d.index.One(first.Source)
			if errors.Is(err, history.ErrAmbiguous) {
				out.State = DemandAmbiguous
			}
			if err != nil {
				out.Detail = fmt.Sprintf("the demand %s %v", d.name, err)
				return out
			}
			s = d.series[at]
		}
		if s.Needs[d.need] == nil {
			out.Detail = fmt.Sprintf("the demand %s has no forecast that far ahead", d.name)
			return out
		}
		need, capacity := *s.Needs[d.need], Capacity{PerReplica: p.Demand[i].PerReplica}
		if d.learner != nil {
			if capacity = d.learner.Learn(s); math.IsNaN(capacity.PerReplica) {
				out.Detail = fmt.Sprintf("the objective of %s %v, and there is no per_replica", d.name,
					capacity.Unlearned)
				return out
			}
			need = need.WithPerReplica(capacity.PerReplica)
		}
		out.Demands, out.Capacities, out.Needs = append(out.Demands, s), append(out.Capacities, capacity),
			append(out.Needs, need)
	}

	out.State = Planned
	if p.current != nil {
		var err error
		if out.Current, err = p.current(first.Source); err != nil {
			out.State, out.Detail = CurrentMissing, fmt.Sprintf("current %v", err)
		}
	}
	out.Plan = p.Plan(out.Needs, out.Current)
	return out
}
