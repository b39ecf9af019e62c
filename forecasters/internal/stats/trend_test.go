package stats

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTrend(t *testing.T) {
	for name, c := range map[string]struct {
		signal func(i float64) float64
		want   float64
	}{
		"flat":            {func(float64) float64 { return 5 }, 0},
		"season":          {func(i float64) float64 { return math.Sin(i * math.Pi / 50) }, 0},
		"level shift":     {func(i float64) float64 { return math.Floor(i / 900) }, 0},
		"falling":         {func(i float64) float64 { return math.Sin(i*math.Pi/50) - 0.002*i }, -0.002},
		"growth and drop": {func(i float64) float64 { return 0.01*i - 40*math.Floor(i/1200) }, 0.01},
	} {
		random, x := rand.New(rand.NewPCG(1, 1)), make([]float64, 1400)
		for i := range x {
			x[i] = c.signal(float64(i)) + 0.05*random.NormFloat64()
		}
		require.InDelta(t, c.want, Trend(x, 100), 0.1*math.Abs(c.want), name)
	}
}
