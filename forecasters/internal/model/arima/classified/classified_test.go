package classified

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/methodtest"
)

func TestContract(t *testing.T) {
	methodtest.RequireContract(t, Default())
	methodtest.RequireOwnDistribution(t, Default())
}

// autoregression simulates AR(1) with GARCH(1,1) errors of variance 1, and passes it through shape.
func autoregression(phi, alpha, beta float64, shape func(float64) float64) func(*rand.Rand) float64 {
	var x, e, v float64
	return func(random *rand.Rand) float64 {
		v = 1 - alpha - beta + alpha*e*e + beta*v
		e = math.Sqrt(v) * random.NormFloat64()
		x = phi*x + e
		return shape(x)
	}
}

func TestNineInTenAreInTheRightClass(t *testing.T) {
	level := func(x float64) float64 { return 100 + x }
	lognormal := func(x float64) float64 { return math.Exp(0.4 * x) }
	for name, c := range map[string]struct {
		phi, alpha, beta float64
		shape            func(float64) float64
		want             Class
	}{
		"autoregression":        {0.7, 0, 0, level, Linear},
		"random walk":           {1, 0, 0, level, Linear},
		"garch":                 {0.5, 0.15, 0.8, level, Nonlinear},
		"lognormal noise":       {0, 0, 0, lognormal, Hybrid},
		"persistent lognormal":  {0.85, 0, 0, lognormal, Hybrid},
		"score-driven variance": {0.6, 0.1, 0.8, lognormal, Hybrid},
	} {
		const runs = 30
		right := 0
		for seed := range uint64(runs) {
			d, err := Default().
				Diagnose(t.Context(), methodtest.Simulate(seed, 1000, autoregression(c.phi, c.alpha, c.beta, c.shape)))
			require.NoError(t, err)
			if d.Class == c.want {
				right++
			}
		}
		t.Logf("%s: %d of %d", name, right, runs)
		require.GreaterOrEqual(t, right, runs*9/10, name)
	}
}

func TestUsesTheModelOfTheClass(t *testing.T) {
	for want, process := range map[string]func(*rand.Rand) float64{
		`^a linear workload: ARIMA\S+$`: autoregression(0.5, 0, 0, func(x float64) float64 {
			return x
		}),
		`^a nonlinear workload: .* GARCH`: autoregression(0.5, 0.15, 0.8, func(x float64) float64 {
			return x
		}),
		`^a hybrid workload: .* logarithm .*score-driven`: autoregression(0.5, 0, 0, math.Exp),
	} {
		fit, _ := methodtest.Forecast(t, Default(), methodtest.Simulate(1, 1000, process), 5)
		require.Regexp(t, want, fit.String())
	}
}

func TestAStraightLineIsLinear(t *testing.T) {
	fit, median := methodtest.Forecast(t, Default(), methodtest.Generate(time.Hour, 100, 0, func(i int) float64 {
		return 0.01 * float64(i)
	}), 10)
	require.Contains(t, fit.String(), "a linear workload")
	require.InDelta(t, 1.09, median[9], 1e-3)
}
