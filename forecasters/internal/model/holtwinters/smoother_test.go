package holtwinters

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/methodtest"
	"forecast_exporter/forecasters/internal/seasons"
)

func TestRecursionsAgreeWithR(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.json")
	require.NoError(t, err)
	var cases map[string]struct {
		Values, Index, Forecast                 []float64
		Level, Trend, Beta, Multiplicative, SSE float64
	}
	require.NoError(t, json.Unmarshal(text, &cases))
	require.Len(t, cases, 4)
	for name, want := range cases {
		t.Run(name, func(t *testing.T) {
			from := start{level: want.Level, trend: want.Trend}
			if want.Index != nil {
				from.indices, from.slots = [][]float64{want.Index}, []int{0}
			}
			if want.Multiplicative == 1 {
				from.form = seasons.Multiplicative
			}
			c := constants{alpha: 0.3, beta: want.Beta, gammas: []float64{0.4}, damping: 1, clip: math.Inf(1)}
			var m smoother
			m.reset(from, c)
			leads, sse := c.leads(len(want.Forecast)), 0.0
			for _, y := range want.Values {
				sse += math.Pow(y-m.forecast(leads[0]), 2)
				m.observe(y)
			}
			require.InEpsilon(t, want.SSE, sse, 1e-8)
			for i, k := range leads {
				require.InEpsilon(t, want.Forecast[i], m.forecast(k), 1e-8)
			}
		})
	}
}

// simulate follows the paper's equations as printed, for two multiplicative seasons.
func simulate(from start, c constants, n int) []float64 {
	random := rand.New(rand.NewPCG(3, 4))
	short, long := append([]float64{}, from.indices[0]...), append([]float64{}, from.indices[1]...)
	level, trend := from.level, from.trend
	values := make([]float64, n)
	for t := range values {
		a, b := &short[t%len(short)], &long[t%len(long)]
		factor, previous := *a**b, level
		y := (level + trend) * factor * (1 + 0.002*random.NormFloat64())
		level = c.alpha*y/factor + (1-c.alpha)*(level+trend)
		trend = c.beta*(level-previous) + (1-c.beta)*trend
		*a = c.gammas[0]*y**a/(level*factor) + (1-c.gammas[0])**a
		*b = c.gammas[1]*y**b/(level*factor) + (1-c.gammas[1])**b
		values[t] = y
	}
	return values
}

func TestOptimizersRecoverKnownConstants(t *testing.T) {
	from := start{
		form: seasons.Multiplicative, level: 10, trend: 0.01, slots: []int{0, 0}, indices: make([][]float64, 2),
	}
	for i, period := range []int{6, 24} {
		for slot := range period {
			from.indices[i] = append(from.indices[i], 1+0.2*methodtest.Wave(slot, period))
		}
	}
	want := constants{alpha: 0.3, beta: 0.02, gammas: []float64{0.15, 0.35}}
	values := simulate(from, want, 4000)
	for _, optimizer := range []Optimizer{local, bees} {
		got := Settings{Trend: linear, Optimizer: optimizer}.newProblem(from, values, leadRange{1, 1}).
			solve(t.Context())
		require.InDelta(t, want.alpha, got.alpha, 0.04, optimizer)
		require.InDelta(t, want.beta, got.beta, 0.015, optimizer)
		require.InDeltaSlice(t, want.gammas, got.gammas, 0.05, optimizer)
	}
}
