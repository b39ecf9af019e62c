package stats

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/stat/distuv"
)

// Significance is the p-value below which a test's null hypothesis is rejected.
const Significance = 0.05

// Test is the outcome of a hypothesis test.
type Test struct {
	Statistic, P float64
}

// Rejects reports whether the null hypothesis fails at [Significance].
func (t Test) Rejects() bool { return t.P < Significance }

// Runs is the Wald-Wolfowitz test that values fall above and not above their
// median in random order. The statistic is a normal score, negative for too few runs.
func Runs(x []float64) Test {
	x = Present(x)
	median := Median(x)
	var above, runs float64
	for i, v := range x {
		if v > median {
			above++
		}
		if i == 0 || (v > median) != (x[i-1] > median) {
			runs++
		}
	}
	n := float64(len(x))
	mixed := 2 * above * (n - above)
	variance := mixed * (mixed - n) / (n * n * (n - 1))
	if !(variance > 0) {
		return Test{P: 1}
	}
	z := (runs - 1 - mixed/n) / math.Sqrt(variance)
	return Test{Statistic: z, P: 2 * distuv.UnitNormal.CDF(-math.Abs(z))}
}

// KPSS is the Kwiatkowski-Phillips-Schmidt-Shin test that x is stationary around
// a level. The p-value is read from their table, so it lies between 0.01 and 0.1.
func KPSS(x []float64) Test {
	x = Present(x)
	floats.AddConst(-Mean(x), x)
	n := float64(len(x))
	longRunVariance := floats.Dot(x, x) / n
	lags := min(int(4*math.Pow(n/100, 0.25)), len(x))
	for lag := 1; lag <= lags; lag++ {
		bartlett := 1 - float64(lag)/float64(lags+1)
		longRunVariance += 2 * bartlett * floats.Dot(x[lag:], x[:len(x)-lag]) / n
	}
	statistic := 0.0
	if longRunVariance > 0 {
		sums := floats.CumSum(x, x)
		statistic = floats.Dot(sums, sums) / (n * n * longRunVariance)
	}
	var table interp.PiecewiseLinear
	_ = table.Fit([]float64{0.347, 0.463, 0.574, 0.739}, []float64{0.1, 0.05, 0.025, 0.01}) // Cannot fail.
	return Test{Statistic: statistic, P: table.Predict(statistic)}
}

// LjungBox tests that the first lags autocorrelations of x are zero. For a model's
// residuals, fitted is the number of its ARMA coefficients.
func LjungBox(x []float64, lags, fitted int) Test {
	n := Count(x)
	lags = max(min(lags, n-1), 0)
	q := 0.0
	for i, r := range ACF(x, lags)[1:] {
		q += r * r / float64(n-1-i)
	}
	q *= float64(n) * float64(n+2)
	return Test{Statistic: q, P: distuv.ChiSquared{K: float64(max(lags-fitted, 1))}.Survival(q)}
}
