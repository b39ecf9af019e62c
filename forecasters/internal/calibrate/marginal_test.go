package calibrate

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters/internal/replay"
)

// normalForecast has one element, with normal errors of that size.
func normalForecast(sigma float64) *Forecast {
	var r row
	for k, z := range Knots {
		r.below.quantiles[k], r.above.quantiles[k] = float32(z), float32(z)
	}
	return &Forecast{
		table: &Table{rows: []row{r}}, median: []float64{0}, spread: []float64{sigma}, blends: []replay.Blend{{}},
		extent: extent{low: math.Inf(-1), high: math.Inf(1)},
	}
}

func TestAMarginalIsTheSameFromEveryKnot(t *testing.T) {
	for knot := -OuterKnot; knot <= OuterKnot; knot++ {
		m := normalForecast(2).Marginal(0, knot)
		for _, p := range []float64{0.999, 0.0001, 0.5, 0.05, 0.8} {
			v := m.Quantile(p)
			require.InDelta(t, p, distuv.UnitNormal.CDF(v/2), 0.02)
			below, density := m.At(v)
			require.InDelta(t, p, below, 1e-9)
			require.Positive(t, density)
		}
		below, _ := m.At(-10)
		above, _ := m.At(10)
		require.Equal(t, [2]float64{0, 1}, [2]float64{below, above})
	}
}

func TestAMarginalWithoutSpreadCanBeInverted(t *testing.T) {
	m := normalForecast(0).Marginal(0, 0)
	v := m.Quantile(0.9)
	below, _ := m.At(v)
	require.InDelta(t, 0, v, 1e-20)
	require.InDelta(t, 0.9, below, 1e-9)
}
