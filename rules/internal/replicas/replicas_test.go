package replicas

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
)

// With no cost of change this is the newsvendor problem, whose answer is a known quantile.
func TestTheCheapestCountIsTheCriticalFractile(t *testing.T) {
	demand := distuv.Normal{Mu: 1000, Sigma: 100}
	p := Problem{Scenarios: Spread, Max: Limit, Current: math.NaN()}
	for _, s := range Spread {
		p.Demands = append(p.Demands, demand.Quantile(s.Quantile))
	}
	for _, shortfall := range []float64{1.5, 2, 20, 200} {
		count, _ := p.Cheapest(Costs{Lease: 1, Shortfall: shortfall})
		require.InDelta(t, demand.Quantile(1-1/shortfall), count, 8, "%v", shortfall)
	}
	require.Equal(t, 1350, p.Enough())
	p.Max = 7
	require.Equal(t, 7, p.Enough())
}
