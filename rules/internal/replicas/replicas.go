// Package replicas chooses how many replicas of one kind to have for an uncertain demand.
package replicas

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"
)

// Limit keeps an absurd demand from overflowing a count.
const Limit = math.MaxInt32

// Scenario is one level of demand, with the share of the distribution that it stands for.
type Scenario struct{ Quantile, Weight float64 }

// Spread approximates the distribution of demand, for taking expected costs. Its quantiles are evenly spaced in
// z-score. That makes them dense in the upper tail, where the cheapest count lies when a shortfall is expensive.
var Spread = func() []Scenario {
	const count, maxZ = 57, 3.5
	const spacing = 2 * maxZ / (count - 1)
	scenarios, below := make([]Scenario, count), 0.0
	for i := range scenarios {
		z := -maxZ + spacing*float64(i)
		upTo := distuv.UnitNormal.CDF(z + spacing/2)
		if i == count-1 {
			upTo = 1
		}
		scenarios[i], below = Scenario{distuv.UnitNormal.CDF(z), upTo - below}, upTo
	}
	return scenarios
}()

// Problem is a demand, and the counts that may serve it.
type Problem struct {
	// Demands has one for each of the Scenarios, in replicas. They are in ascending order.
	Scenarios []Scenario
	Demands   []float64
	Min, Max  int
	// Current is the count that there is now, or NaN.
	Current float64
}

// Costs are for an hour, but Change is for adding or removing a replica. As prices, they are those of one replica.
type Costs struct{ Lease, Shortfall, Change float64 }

func (c Costs) total() float64 { return c.Lease + c.Shortfall + c.Change }

// Enough is the least count that covers every scenario.
func (p Problem) Enough() int { return p.covering(p.Demands[len(p.Demands)-1]) }

func (p Problem) covering(demand float64) int {
	// The tolerance keeps a rounding error from adding a replica when demand fills a whole number of them.
	return max(int(min(math.Ceil(demand-1e-9), float64(p.Max))), p.Min)
}

// Cheapest is the count with the lowest expected cost.
func (p Problem) Cheapest(prices Costs) (int, Costs) {
	most := p.Enough()
	if p.Current > float64(most) {
		most = p.covering(p.Current)
	}
	// The sum is convex in the count, so the cheapest is where it stops falling.
	count := p.Min + sort.Search(most-p.Min, func(i int) bool {
		return p.costs(p.Min+i+1, prices).total() >= p.costs(p.Min+i, prices).total()
	})
	return count, p.costs(count, prices)
}

func (p Problem) costs(count int, prices Costs) Costs {
	c := Costs{Lease: prices.Lease * float64(count)}
	for i, s := range p.Scenarios {
		c.Shortfall += prices.Shortfall * s.Weight * max(p.Demands[i]-float64(count), 0)
	}
	if !math.IsNaN(p.Current) {
		c.Change = prices.Change * math.Abs(float64(count)-p.Current)
	}
	return c
}
