package mix

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// costOf is written apart from the solver's own sums. It is infinite for a mix that is not allowed.
func costOf(p Problem, counts []int) (cost float64) {
	total := 0
	for j, m := range p.Machines {
		if counts[j] < 0 || counts[j] > m.Max {
			return math.Inf(1)
		}
		cost, total = cost+m.Price*float64(counts[j]), total+counts[j]
	}
	if total < p.MinTotal || total > p.MaxTotal {
		return math.Inf(1)
	}
	for _, s := range p.Scenarios {
		worst := 0.0
		for r, lack := range s.Demand {
			for j, m := range p.Machines {
				lack -= m.Serves[r] * float64(counts[j])
			}
			worst = max(worst, lack)
		}
		if p.ShortfallPrice == 0 && worst > 1e-9 {
			return math.Inf(1)
		}
		cost += p.ShortfallPrice * s.Weight * worst
	}
	return cost
}

func bruteForce(p Problem, counts []int) float64 {
	if len(counts) == len(p.Machines) {
		return costOf(p, counts)
	}
	least := math.Inf(1)
	for n := range p.Machines[len(counts)].Max + 1 {
		least = min(least, bruteForce(p, append(counts, n)))
	}
	return least
}

func withDemand(p Problem, scenarios int, demand ...float64) Problem {
	for i := range scenarios {
		s := Scenario{Weight: 1 / float64(scenarios)}
		for _, median := range demand {
			s.Demand = append(s.Demand, median*(1+0.4*float64(2*i+1-scenarios)/float64(2*scenarios)))
		}
		p.Scenarios = append(p.Scenarios, s)
	}
	return p
}

func TestSmallMixesAreThoseOfBruteForce(t *testing.T) {
	random, solvable := rand.New(rand.NewPCG(1, 2)), 0
	for i := range 1500 {
		resources, p := 1+random.IntN(3), Problem{MinTotal: random.IntN(3), MaxTotal: 2 + random.IntN(30)}
		demand := make([]float64, resources)
		for range 1 + random.IntN(4) {
			m := Machine{Max: 2 + random.IntN(7)}
			for r := range resources {
				m.Serves = append(m.Serves, float64(random.IntN(5))/2)
				demand[r] += m.Serves[r] * float64(m.Max) * random.Float64() * 0.8
			}
			// Prices in proportion to size, as clouds set them, give the ties that are hardest.
			if m.Price = 0.1 + m.Serves[0]; i%3 > 0 {
				m.Price = 0.1 + random.Float64()
			}
			p.Machines = append(p.Machines, m)
		}
		scenarios := 1
		if i%2 == 0 {
			scenarios, p.ShortfallPrice = 5, 0.5+20*random.Float64()
		}
		p = withDemand(p, scenarios, demand...)
		counts, least := p.Solve(), bruteForce(p, nil)
		if math.IsInf(least, 1) {
			p.ShortfallPrice = 1
			require.False(t, math.IsInf(costOf(p, counts), 1), "it keeps to the limits: %+v", p)
			continue
		}
		solvable++
		require.InDelta(t, least, costOf(p, counts), 1e-7, "%+v gave %v", p, counts)
	}
	require.Greater(t, solvable, 1200)
}

func TestWhatCannotBeCoveredCostsNoOtherResource(t *testing.T) {
	p := Problem{MaxTotal: 100, Machines: []Machine{
		{Serves: []float64{1, 0}, Price: 1, Max: 2}, {Serves: []float64{0, 1}, Price: 1, Max: 50},
	}}
	p = withDemand(p, 1, 30, 7)
	require.Equal(t, []int{2, 7}, p.Solve())
	require.Equal(t, 28.0, p.Shortfall(p.Solve()))
}

// fleet has 10 synthetic types in three families, for demand of about that many machines. Within a family, the price
// is in proportion to the size, give or take that share.
func fleet(random *rand.Rand, machines, scatter float64, scenarios int) Problem {
	p := Problem{MinTotal: 1, MaxTotal: math.MaxInt32}
	for i := range 10 {
		size, memory := math.Exp2(float64(i/3)), math.Exp2(float64(i%3-1))
		price := size * (0.06 + 0.036*memory) * (1 + scatter*random.Float64())
		p.Machines = append(p.Machines, Machine{
			Serves: []float64{size, size * memory}, Price: price, Max: int(machines * (0.1 + 0.2*random.Float64())),
		})
	}
	if scenarios > 1 {
		p.ShortfallPrice = 2
	}
	return withDemand(p, scenarios, machines*(2.5+random.Float64()), machines*(2.5+random.Float64()))
}

func TestLargeMixesAreNearlyTheCheapest(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for i := range 120 {
		p := fleet(random, []float64{30, 300, 10_000}[i%3], float64(i%2)/10, 1+56*(i/2%2))
		bound := newRelaxation(p)
		require.True(t, bound.solve(math.Inf(1)))
		least := 0.0
		for j, x := range bound.x {
			least += bound.cost[j] * x
		}
		cost := costOf(p, p.Solve())
		require.GreaterOrEqual(t, cost, least*(1-1e-9))
		require.Less(t, cost-least, p.Machines[9].Price, "within one large machine of what fractions would cost")
	}
}

func BenchmarkTenTypesAndTenThousandMachines(b *testing.B) {
	for _, scenarios := range []int{1, 57} {
		for _, scatter := range []float64{0, 0.1} {
			b.Run(fmt.Sprintf("scenarios=%d/scatter=%v", scenarios, scatter), func(b *testing.B) {
				random, machines := rand.New(rand.NewPCG(5, 6)), 0
				for b.Loop() {
					for _, n := range fleet(random, 8_500, scatter, scenarios).Solve() {
						machines += n
					}
				}
				b.ReportMetric(float64(machines)/float64(b.N), "machines")
			})
		}
	}
}
