package rules

import (
	"time"

	"forecast_exporter/rules/internal/replicas"
)

func (c Capacity) scenarios() []replicas.Scenario {
	if c.Costs != nil {
		return replicas.Spread
	}
	return []replicas.Scenario{{Quantile: c.Quantile, Weight: 1}}
}

// Need is how many replicas one demand may call for, as a small summary of its forecast.
type Need struct {
	// Both have an entry for each scenario. highest is the peak demand up to the look-ahead, and last is the demand at
	// its end.
	highest, last []float64
	perReplica    float64
}

// WithPerReplica is the same demand on replicas that each serve that much of it.
func (n Need) WithPerReplica(perReplica float64) Need {
	n.perReplica = perReplica
	return n
}

// inReplicas gives both demands of a scenario in replicas. A zero Need calls for none.
func (n Need) inReplicas(scenario int) (highest, last float64) {
	if scenario >= len(n.highest) || !(n.perReplica > 0) {
		return 0, 0
	}
	return min(n.highest[scenario]/n.perReplica, replicas.Limit), min(n.last[scenario]/n.perReplica, replicas.Limit)
}

// LookAhead is how far ahead demand must be forecast: the start-up time rounded up to whole steps, plus one step. A
// replica that is asked for at the next step is not ready before then, so this step's plan must last that long. Without
// a step, it is the start-up time.
func (c Capacity) LookAhead(step time.Duration) time.Duration {
	if step <= 0 {
		return time.Duration(c.Startup)
	}
	return (time.Duration(c.Startup)+step-1)/step*step + step
}

// Need summarises the highest demand from now to [Capacity.LookAhead], so that a plan never scales down just before a
// peak. ok is false if the forecast does not reach that far.
func (c Capacity) Need(demand Demand, o Outlook) (_ Need, ok bool) {
	if o.steps() < 1 || c.LookAhead(o.Step) > time.Duration(o.steps())*o.Step {
		return Need{}, false
	}
	steps := int(c.LookAhead(o.Step) / o.Step)
	need := Need{perReplica: c.perReplica(demand)}
	for _, s := range c.scenarios() {
		var highest, last float64
		if o.Actual > 0 {
			highest = o.Actual
		}
		for step := 1; step <= steps; step++ {
			if last = o.Forecast.Quantile(step, s.Quantile); last < o.Negligible {
				last = 0
			}
			highest = max(highest, last)
		}
		need.highest, need.last = append(need.highest, highest), append(need.last, last)
	}
	return need, true
}

// Plan is the number of replicas to ask for now.
type Plan struct {
	Replicas int
	// The expected costs of the coming hour at that count. They are zero without [Costs], except a mix's lease.
	Lease, Shortfall, Change float64
	// Mix is nil unless the plan has machines.
	Mix *Mix
}

// Plan chooses the replicas for needs, which has the result of [Capacity.Need] for each demand. current is the number
// of replicas that there are now, or NaN if that is not known.
func (c Capacity) Plan(needs []Need, current float64) Plan {
	if len(c.Machines) > 0 {
		return c.planMix(needs)
	}
	// Resources are taken to peak together, as they do when one load drives them all.
	problem := replicas.Problem{Scenarios: c.scenarios(), Min: c.MinReplicas, Max: c.maxReplicas(), Current: current}
	problem.Demands = make([]float64, len(problem.Scenarios))
	for _, need := range needs {
		for i := range problem.Demands {
			highest, last := need.inReplicas(i)
			// A peak that is over before a new replica could serve is worth keeping replicas for, but not buying new
			// ones.
			if c.Costs != nil && highest > current {
				highest = max(current, last)
			}
			problem.Demands[i] = max(problem.Demands[i], highest)
		}
	}
	if c.Costs == nil {
		return Plan{Replicas: problem.Enough()}
	}
	count, cost := problem.Cheapest(replicas.Costs{
		Lease: c.Costs.ReplicaHour, Shortfall: c.Costs.ShortfallHour, Change: c.Costs.Change,
	})
	return Plan{Replicas: count, Lease: cost.Lease, Shortfall: cost.Shortfall, Change: cost.Change}
}

func (c Capacity) maxReplicas() int {
	if c.MaxReplicas > 0 {
		return max(min(c.MaxReplicas, replicas.Limit), c.MinReplicas)
	}
	return replicas.Limit
}
