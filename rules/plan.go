package rules

import (
	"math"
	"sort"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
)

// replicaLimit keeps an absurd demand from overflowing a count.
const replicaLimit = math.MaxInt32

// scenario is one level of demand, with the share of the distribution that it stands for.
type scenario struct{ quantile, weight float64 }

// costScenarios approximate the distribution of demand, for taking expected costs. Their quantiles are evenly spaced in
// z-score. That makes them dense in the upper tail, where the cheapest count lies when a shortfall is expensive.
var costScenarios = func() []scenario {
	const count, maxZ = 57, 3.5
	const spacing = 2 * maxZ / (count - 1)
	scenarios, below := make([]scenario, count), 0.0
	for i := range scenarios {
		z := -maxZ + spacing*float64(i)
		upTo := distuv.UnitNormal.CDF(z + spacing/2)
		if i == count-1 {
			upTo = 1
		}
		scenarios[i], below = scenario{distuv.UnitNormal.CDF(z), upTo - below}, upTo
	}
	return scenarios
}()

func (c Capacity) scenarios() []scenario {
	if c.Costs != nil {
		return costScenarios
	}
	return []scenario{{c.Quantile, 1}}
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

// replicas gives both demands of a scenario in replicas. A zero Need calls for none.
func (n Need) replicas(scenario int) (highest, last float64) {
	if scenario >= len(n.highest) || !(n.perReplica > 0) {
		return 0, 0
	}
	return min(n.highest[scenario]/n.perReplica, replicaLimit), min(n.last[scenario]/n.perReplica, replicaLimit)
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
			if last = o.Forecast.Quantile(step, s.quantile); last < o.Negligible {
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
	scenarios := c.scenarios()
	// Resources are taken to peak together, as they do when one load drives them all.
	scarcest := make([]float64, len(scenarios))
	for _, need := range needs {
		for i := range scenarios {
			replicas, last := need.replicas(i)
			// A peak that is over before a new replica could serve is worth keeping replicas for, but not paying for new ones.
			if c.Costs != nil && replicas > current {
				replicas = max(current, last)
			}
			scarcest[i] = max(scarcest[i], replicas)
		}
	}
	// The tolerance keeps a rounding error from adding a replica when demand fills a whole number of them.
	enough := c.clamp(int(math.Ceil(scarcest[len(scarcest)-1] - 1e-9)))
	if c.Costs == nil {
		return Plan{Replicas: enough}
	}

	priced := func(replicas int) Plan {
		plan := Plan{Replicas: replicas, Lease: c.Costs.ReplicaHour * float64(replicas)}
		for i, s := range scenarios {
			plan.Shortfall += c.Costs.ShortfallHour * s.weight * max(scarcest[i]-float64(replicas), 0)
		}
		if !math.IsNaN(current) {
			plan.Change = c.Costs.Change * math.Abs(float64(replicas)-current)
		}
		return plan
	}
	most := enough
	if current > float64(most) {
		most = c.clamp(int(math.Ceil(min(current, replicaLimit))))
	}
	// The sum is convex in the count, so the cheapest is where it stops falling.
	return priced(c.MinReplicas + sort.Search(most-c.MinReplicas, func(i int) bool {
		return priced(c.MinReplicas+i+1).total() >= priced(c.MinReplicas+i).total()
	}))
}

func (p Plan) total() float64 { return p.Lease + p.Shortfall + p.Change }

func (c Capacity) clamp(replicas int) int {
	if c.MaxReplicas > 0 {
		replicas = min(replicas, c.MaxReplicas)
	}
	return max(replicas, c.MinReplicas)
}
