package rules

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"forecast_exporter/internal/setting"
	"forecast_exporter/rules/internal/replicas"
	"forecast_exporter/rules/internal/replicas/mix"
)

// maxMachineTypes keeps the search for a mix quick.
const maxMachineTypes = 50

// Machine is a type of machine that a plan may choose.
type Machine struct {
	// Name is the value of the machine label.
	Name string `yaml:"name"`
	// Serves is how much of each demand one machine serves, by the demand's forecast.
	Serves map[string]Amount `yaml:"serves"`
	// Hour and LicenseHour are its lease and its licences for an hour.
	Hour        float64 `yaml:"hour"`
	LicenseHour float64 `yaml:"license_hour"`
	// Max is nil for no limit.
	Max *int `yaml:"max"`
}

// Mix is the machines that a plan has chosen.
type Mix struct {
	// Counts has an entry for each of the plan's Machines.
	Counts []int
	// Serves is how much of each demand the machines serve together.
	Serves []float64
	// Scarcest is the index of the demand with the least capacity to spare.
	Scarcest int
	// License is the cost of their licences for an hour.
	License float64
}

func (m Machine) maxCount() int {
	if m.Max == nil {
		return replicas.Limit
	}
	return min(*m.Max, replicas.Limit)
}

// perReplica is how much of a demand one replica serves. With machines, demand is measured in units of the first
// machine type that serves any of it.
func (c Capacity) perReplica(demand Demand) float64 {
	for _, m := range c.Machines {
		if serves := m.Serves[demand.Forecast]; serves > 0 {
			return float64(serves)
		}
	}
	return demand.PerReplica
}

func (c Capacity) validateMachines() error {
	if len(c.Machines) > maxMachineTypes {
		return setting.Errorf("machines", "lists %d types, and the limit is %d", len(c.Machines), maxMachineTypes)
	}
	available := 0.0
	for i, m := range c.Machines {
		if err := c.validateMachine(m, c.Machines[:i]); err != nil {
			return setting.UnderItem("machines", i, err)
		}
		available += float64(m.maxCount())
	}
	for i, demand := range c.Demand {
		switch {
		case demand.PerReplica != 0:
			return setting.UnderItem("demand", i,
				setting.Errorf("per_replica", "does not go with machines, each of which says what it serves"))
		case demand.Objective != nil:
			return setting.UnderItem("demand", i,
				setting.Errorf("objective", "does not go with machines, as current does not say which ones there were"))
		case c.perReplica(demand) == 0:
			return setting.UnderItem("demand", i, fmt.Errorf("no machine serves %q", demand.Forecast))
		}
	}
	if available < float64(c.MinReplicas) {
		return setting.Errorf("min_replicas", "%d is more than the machines' max allow together", c.MinReplicas)
	}
	if c.Costs == nil {
		return nil
	}
	switch first := c.Machines[0]; {
	case c.Costs.ReplicaHour != 0:
		return setting.Under("costs",
			setting.Errorf("replica_hour", "does not go with machines, each of which has its own price"))
	case c.Costs.Change != 0:
		return setting.Under("costs",
			setting.Errorf("change", "does not go with machines, as current does not say which ones there are"))
	case !positive(c.Costs.ShortfallHour - first.Hour - first.LicenseHour):
		return setting.Under("costs", setting.Errorf("shortfall_hour",
			"is the cost of one missing %q, and must be above that machine's own", first.Name))
	}
	return nil
}

func (c Capacity) validateMachine(m Machine, earlier []Machine) error {
	switch {
	case m.Name == "":
		return setting.Errorf("name", "is required")
	case slices.ContainsFunc(earlier, func(other Machine) bool { return other.Name == m.Name }):
		return setting.Errorf("name", "another machine is named %q", m.Name)
	case !positive(m.Hour):
		return setting.Errorf("hour", "must be a number above zero: the lease of one machine for an hour")
	case m.LicenseHour != 0 && !positive(m.LicenseHour):
		return setting.Errorf("license_hour", "must be zero or more")
	case m.maxCount() < 0:
		return setting.Errorf("max", "cannot be negative")
	}
	var demands []string
	for _, demand := range c.Demand {
		demands = append(demands, demand.Forecast)
	}
	servesAny := false
	for _, name := range slices.Sorted(maps.Keys(m.Serves)) {
		switch serves := float64(m.Serves[name]); {
		case !slices.Contains(demands, name):
			return setting.Under("serves",
				setting.Errorf(name, "is not a demand of this plan%s", setting.Suggest(name, demands)))
		case serves != 0 && !positive(serves):
			return setting.Under("serves", setting.Errorf(name, "must be zero or more"))
		case serves > 0:
			servesAny = true
		}
	}
	if !servesAny {
		return errors.New("serves none of the demands: write such as serves: {" + demands[0] + ": 8}")
	}
	return nil
}

// planMix is [Capacity.Plan] for a plan with machines.
func (c Capacity) planMix(needs []Need) Plan {
	problem := mix.Problem{MinTotal: c.MinReplicas, MaxTotal: c.maxReplicas()}
	if c.Costs != nil {
		problem.ShortfallPrice = c.Costs.ShortfallHour
	}
	for _, m := range c.Machines {
		machine := mix.Machine{Price: m.Hour + m.LicenseHour, Max: m.maxCount()}
		for _, demand := range c.Demand {
			machine.Serves = append(machine.Serves, float64(m.Serves[demand.Forecast])/c.perReplica(demand))
		}
		problem.Machines = append(problem.Machines, machine)
	}
	for i, s := range c.scenarios() {
		scenario := mix.Scenario{Weight: s.Weight, Demand: make([]float64, len(c.Demand))}
		for r, need := range needs[:min(len(needs), len(c.Demand))] {
			scenario.Demand[r], _ = need.inReplicas(i)
		}
		problem.Scenarios = append(problem.Scenarios, scenario)
	}

	plan := Plan{Mix: &Mix{Counts: problem.Solve()}}
	for j, count := range plan.Mix.Counts {
		plan.Replicas += count
		plan.Lease += c.Machines[j].Hour * float64(count)
		plan.Mix.License += c.Machines[j].LicenseHour * float64(count)
	}
	highestLoad := 0.0
	for r, demand := range c.Demand {
		serves := 0.0
		for j, count := range plan.Mix.Counts {
			serves += float64(c.Machines[j].Serves[demand.Forecast]) * float64(count)
		}
		plan.Mix.Serves = append(plan.Mix.Serves, serves)
		// The middle scenario is the median demand, or the plan's quantile if there are no costs.
		if load := problem.Scenarios[len(problem.Scenarios)/2].Demand[r] * c.perReplica(demand) /
			serves; load > highestLoad {
			plan.Mix.Scarcest, highestLoad = r, load
		}
	}
	plan.Shortfall = problem.ShortfallPrice * problem.Shortfall(plan.Mix.Counts)
	return plan
}
