// Package mix finds the cheapest whole numbers n of some types of machine:
//
//	minimise  sum of price[j] n[j]
//	          + shortfallPrice * E[ max over resources r of (demand[r] - sum of serves[j][r] n[j])+ ]
//
// It is an integer program, solved by branch and bound on its linear relaxation.
//
// The search stops after 1,000 branches. On synthetic fleets of 30 to 10,000 machines, that cost at most 0.22% more
// than a search 50 times as long.
package mix

import (
	"math"
	"slices"
)

// maxNodes bounds the time that a search takes. A search that reaches it returns the best mix so far.
const maxNodes = 1000

// demandTolerance is the relative shortfall that is ignored, so that a rounding error in a forecast does not add a
// machine when demand fills a whole number of them.
const demandTolerance = 1e-9

// Machine is a type of machine.
type Machine struct {
	// Serves is how much of each resource one machine provides.
	Serves []float64
	Price  float64
	Max    int
}

// Scenario is one level of demand for each resource, and its probability.
type Scenario struct {
	Demand []float64
	Weight float64
}

// Problem is one choice of machines. It must have at least one scenario and one machine with a price above zero, and
// the machines' Max must add up to at least MinTotal.
type Problem struct {
	Machines  []Machine
	Scenarios []Scenario
	// ShortfallPrice is the cost of each missing unit of the scarcest resource. If it is zero, all demand must be
	// covered.
	ShortfallPrice     float64
	MinTotal, MaxTotal int
}

// Solve returns the count of each machine. Where the limits keep it from covering demand, it covers what it can.
func (p Problem) Solve() []int {
	if counts := p.search(); counts != nil {
		return counts
	}
	// No mix covers everything. Cap each demand at what can be had, so that one scarce resource does not leave the
	// others short too.
	p.Scenarios = []Scenario{{Demand: slices.Clone(p.Scenarios[0].Demand), Weight: 1}}
	for r, demand := range p.Scenarios[0].Demand {
		most := 0.0
		for _, m := range p.Machines {
			most += m.Serves[r] * float64(min(m.Max, p.MaxTotal))
		}
		p.Scenarios[0].Demand[r] = min(demand, most)
	}
	// Price a shortfall so high that any machine that reduces it is worth having.
	for _, m := range p.Machines {
		for _, serves := range m.Serves {
			if serves > 0 {
				p.ShortfallPrice = max(p.ShortfallPrice, 1000*m.Price/serves)
			}
		}
	}
	return p.search()
}

// Shortfall is the expected amount by which counts fall short of the scarcest resource.
func (p Problem) Shortfall(counts []int) float64 {
	x := make([]float64, len(counts))
	for j, n := range counts {
		x[j] = float64(n)
	}
	return p.shortfall(x, make([]float64, len(p.Scenarios[0].Demand)))
}

// shortfall is Shortfall for fractional counts. It also sets slopes[r] to the rate at which the shortfall falls as
// capacity of resource r is added.
func (p Problem) shortfall(counts, slopes []float64) (expected float64) {
	capacity := make([]float64, 0, 8)
	for r := range slopes {
		sum := 0.0
		for j, m := range p.Machines {
			sum += m.Serves[r] * counts[j]
		}
		capacity, slopes[r] = append(capacity, sum), 0
	}
	for _, s := range p.Scenarios {
		scarcest, most := -1, 0.0
		for r, demand := range s.Demand {
			if lack := demand - capacity[r]; lack > most && lack > demandTolerance*(1+demand) {
				scarcest, most = r, lack
			}
		}
		if scarcest >= 0 {
			expected, slopes[scarcest] = expected+s.Weight*most, slopes[scarcest]+s.Weight
		}
	}
	return expected
}

// maxUseful is the most machines of a type that any scenario could call for.
func (p Problem) maxUseful(m Machine) float64 {
	most := float64(p.MinTotal)
	for _, s := range p.Scenarios {
		for r, demand := range s.Demand {
			if m.Serves[r] > 0 {
				most = max(most, math.Ceil(demand/m.Serves[r]))
			}
		}
	}
	return min(most, float64(m.Max), float64(p.MaxTotal))
}
