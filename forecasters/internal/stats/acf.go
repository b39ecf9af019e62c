package stats

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// ACF returns the autocorrelations at lags 0 to maxLag, indexed by lag. Pairs
// with a gap are left out, as by R's acf with na.pass. A lag without pairs has
// none, and so has every lag above 0 of a constant.
func ACF(x []float64, maxLag int) []float64 {
	c := centre(x)
	acf := make([]float64, maxLag+1)
	for lag := range acf {
		acf[lag] = c.correlation(lag)
	}
	return acf
}

// Autocorrelation is the [ACF] at one lag.
func Autocorrelation(x []float64, lag int) float64 { return centre(x).correlation(lag) }

// PACF returns the partial autocorrelations at lags 0 to maxLag, indexed by lag,
// by the Durbin-Levinson recursion.
func PACF(x []float64, maxLag int) []float64 {
	acf := ACF(x, maxLag)
	pacf := make([]float64, maxLag+1)
	pacf[0] = 1
	ar := make([]float64, 0, maxLag)
	unexplained := 1.0
	for lag := 1; lag <= maxLag && unexplained > 1e-12; lag++ {
		rest := acf[lag]
		for i, coefficient := range ar {
			rest -= coefficient * acf[lag-1-i]
		}
		pacf[lag] = min(max(rest/unexplained, -1), 1) // Gaps can push it outside.
		ar = ExtendAR(ar, pacf[lag])
		unexplained *= 1 - pacf[lag]*pacf[lag]
	}
	return pacf
}

// ExtendAR turns the coefficients of an AR(p) process, in place, into those of the
// AR(p+1) process with that last partial autocorrelation.
func ExtendAR(ar []float64, partial float64) []float64 {
	for i, j := 0, len(ar)-1; i <= j; i, j = i+1, j-1 {
		ar[i], ar[j] = ar[i]-partial*ar[j], ar[j]-partial*ar[i]
	}
	return append(ar, partial)
}

// centred is a series less its mean, with zero in its gaps.
type centred struct {
	values   []float64
	present  []float64 // 1 for a value and 0 for a gap.
	gaps     bool
	variance float64
}

func centre(x []float64) centred {
	c := centred{values: make([]float64, len(x)), present: make([]float64, len(x))}
	mean, n := Mean(x), 0
	for i, v := range x {
		if !math.IsNaN(v) {
			c.values[i], c.present[i] = v-mean, 1
			n++
		}
	}
	c.gaps = n < len(x)
	c.variance = floats.Dot(c.values, c.values) / float64(max(n, 1))
	return c
}

func (c centred) correlation(lag int) float64 {
	n := len(c.values)
	switch {
	case lag == 0:
		return 1
	case lag >= n || c.variance == 0:
		return 0
	}
	pairs := float64(n - lag)
	if c.gaps {
		pairs = floats.Dot(c.present[lag:], c.present[:n-lag])
	}
	covariance := floats.Dot(c.values[lag:], c.values[:n-lag]) / (pairs + float64(lag))
	return min(max(covariance/c.variance, -1), 1)
}

// Delay is the lag, up to maxLag and a quarter of the values used, at which changes of
// cause are most correlated with changes of effect. It is 0 unless that could hardly be chance.
func Delay(effect, cause []float64, maxLag int) int {
	const standardErrors, newest = 4, 20_000
	n := min(len(effect), newest)
	y, x := centre(Difference(effect[len(effect)-n:], 1)), centre(Difference(cause[len(cause)-n:], 1))
	delay, strongest := 0, standardErrors*math.Sqrt(float64(n)*y.variance*x.variance)
	for lag := range min(maxLag, n/4) + 1 {
		if strength := math.Abs(floats.Dot(y.values[lag:], x.values[:n-lag])); strength > strongest {
			delay, strongest = lag, strength
		}
	}
	return delay
}
