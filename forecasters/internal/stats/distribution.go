package stats

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Distribution is a distribution of errors with mean 0 and variance 1: Student's t with
// that many degrees of freedom, or the normal distribution if it is 0.
type Distribution float64

// Normal is the zero Distribution.
const Normal Distribution = 0

// studentDistributions are close enough together that a finer choice gains nothing.
var studentDistributions = []Distribution{2.5, 3, 4, 6, 10, 20}

// Quantile is the inverse of the distribution function.
func (l Distribution) Quantile(p float64) float64 {
	if l == Normal {
		return distuv.UnitNormal.Quantile(p)
	}
	return l.student().Quantile(p)
}

// Weight is what an error of that size counts for in weighted least squares,
// when the aim is the maximum of the likelihood. square is the error squared, over its variance.
func (l Distribution) Weight(square float64) float64 {
	if l == Normal {
		return 1
	}
	return float64(l+1) / (float64(l-2) + square)
}

// LogLikelihood is that of errors whose squares and variances are given.
func (l Distribution) LogLikelihood(squares, variances []float64) float64 {
	n, nu := float64(len(squares)), float64(l)
	var chunk [256]float64
	misfit := SumOfLogs(variances)
	for from := 0; from < len(squares); from += len(chunk) {
		to := min(from+len(chunk), len(squares))
		ratios := floats.DivTo(chunk[:to-from], squares[from:to], variances[from:to])
		if l == Normal {
			misfit += floats.Sum(ratios)
			continue
		}
		floats.Scale(1/(nu-2), ratios)
		floats.AddConst(1, ratios)
		misfit += (nu + 1) * SumOfLogs(ratios)
	}
	if l == Normal {
		return n*distuv.UnitNormal.LogProb(0) - misfit/2
	}
	return n*l.student().LogProb(0) - misfit/2
}

func (l Distribution) student() distuv.StudentsT {
	return distuv.StudentsT{Sigma: math.Sqrt(float64((l - 2) / l)), Nu: float64(l)}
}

// DistributionFit is a distribution with the variance at which it explains some errors best.
type DistributionFit struct {
	Distribution            Distribution
	Variance, LogLikelihood float64
}

// Fit finds the variance of errors from their squares, by expectation-maximisation.
func (l Distribution) Fit(squares []float64) DistributionFit {
	const rounds, least = 50, 1e-12
	variance := max(Mean(squares), least)
	for round := 0; l != Normal && round < rounds; round++ {
		// Dividing by the weights, whose mean is known at the maximum, converges sooner.
		sum, weights := 0.0, 0.0
		for _, square := range squares {
			weight := l.Weight(square / variance)
			sum, weights = sum+weight*square, weights+weight
		}
		previous := variance
		if variance = max(sum/weights*float64(l/(l-2)), least); math.Abs(variance/previous-1) < 0.01 {
			break
		}
	}
	variances := make([]float64, len(squares))
	for t := range variances {
		variances[t] = variance
	}
	return DistributionFit{Distribution: l, Variance: variance, LogLikelihood: l.LogLikelihood(squares, variances)}
}

// FitStudent finds the degrees of freedom too.
func FitStudent(squares []float64) DistributionFit {
	best := studentDistributions[0].Fit(squares)
	for _, distribution := range studentDistributions[1:] {
		fit := distribution.Fit(squares)
		if fit.LogLikelihood < best.LogLikelihood {
			break
		}
		best = fit
	}
	return best
}

// SumOfLogs adds up the logarithms of positive numbers. It multiplies them instead
// while it can, as logarithms would be most of the cost of a likelihood.
func SumOfLogs(x []float64) float64 {
	sum, product := 0.0, 1.0
	for _, v := range x {
		if product *= v; product < 1e-150 || product > 1e150 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return sum + math.Log(product)
}

// tailsPerUnit normal scores are tabled for each unit, up to lastTail on both sides.
const tailsPerUnit, lastTail = 64, 8

var normalTails = func() (tails [2*lastTail*tailsPerUnit + 1]float64) {
	for i := range tails {
		tails[i] = math.Erfc((float64(i)/tailsPerUnit-lastTail)/math.Sqrt2) / 2
	}
	return tails
}()

// NormalTail is the chance that a standard normal value is above z. It is read from a table, and is right to 0.00001
// and to 0.2%.
func NormalTail(z float64) float64 {
	at := (z + lastTail) * tailsPerUnit
	switch {
	case at <= 0:
		return 1
	case !(at < float64(len(normalTails)-1)):
		return 0
	}
	i := int(at)
	return normalTails[i] + (at-float64(i))*(normalTails[i+1]-normalTails[i])
}
