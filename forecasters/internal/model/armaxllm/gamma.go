package armaxllm

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters/internal/stats"
)

// gamma is the distribution of e = g - softness²/g, where g ~ gamma(shape, scale).
// Errors well above the softness are plain gamma. Below it the density falls away
// without ever reaching zero. That is the penalty on negative errors, and as it is part
// of a true density the likelihood is bounded, even at exact zeros or a shape below 1.
// The softness is fitted too, and vanishes when the errors are really gamma.
type gamma struct {
	shape, scale, softness float64
}

func (d gamma) quantile(p float64) float64 {
	g := distuv.Gamma{Alpha: d.shape, Beta: 1 / d.scale}.Quantile(p)
	return g - d.softness*d.softness/g
}

// gammaFitter holds memory for fitting a gamma to errors again and again.
type gammaFitter struct {
	g, roots []float64
}

// fit returns the most likely shape and scale at that softness, the log-likelihood, and its derivative with respect to
// the softness. It sets slopes to the derivatives with respect to each error.
func (f gammaFitter) fit(
	errors []float64, softness float64, slopes []float64,
) (d gamma, logLikelihood, bySoftness float64) {
	square := softness * softness
	for t, e := range errors {
		root := math.Sqrt(e*e + 4*square)
		g := (root + math.Abs(e)) / 2
		if e < 0 {
			g = square / g
		}
		f.g[t], f.roots[t] = g, root
	}
	n, logs := float64(len(errors)), stats.SumOfLogs(f.g)
	mean := floats.Sum(f.g) / n
	shape := shapeFor(math.Log(mean) - logs/n)
	d = gamma{shape: shape, scale: mean / shape, softness: softness}

	// The density of e is that of g times the Jacobian dg/de, which is g/root.
	logGamma, _ := math.Lgamma(shape)
	logLikelihood = shape*logs - stats.SumOfLogs(f.roots) - n*(shape+logGamma+shape*math.Log(d.scale))
	rate := 1 / d.scale
	for t, e := range errors {
		perRoot, pull := 1/f.roots[t], shape-f.g[t]*rate
		slopes[t] = (pull - e*perRoot) * perRoot
		bySoftness += (pull/f.g[t] - 2*perRoot) * perRoot
	}
	return d, logLikelihood, 2 * softness * bySoftness
}

// shapeFor solves ln k - digamma(k) = spread, the logarithm of the arithmetic over the geometric mean.
func shapeFor(spread float64) float64 {
	const minSpread = 1e-8 // Beyond it rounding takes over.
	spread = max(spread, minSpread)
	shape := 0.5 / spread
	for range 12 {
		shape *= (math.Log(shape) - mathext.Digamma(shape)) / spread
	}
	return shape
}
