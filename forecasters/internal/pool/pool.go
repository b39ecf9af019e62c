// Package pool weighs forecasters by their past absolute errors, for each lead time.
//
// Part of the weight goes by a steep power of each one's loss, which spreads it over
// all that do about equally well. The rest goes by greedy selection with replacement
// (Caruana et al., 2004), which finds those whose errors cancel.
package pool

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/vector"
)

const (
	sharpness   = 16.0
	greedyShare = 0.75
	rounds      = 8
	stages      = 4
	temper      = 1.0
	prune       = 0.1
	shortlist   = 1.5
)

// Contest is what several forecasters said in the same trials.
type Contest struct {
	method.Test
	// Errors holds, for each forecaster and trial, the forecast less the actual value.
	Errors [][]float64
}

// Learn returns weights that add up to 1, and the test of the pool itself. In each
// of its trials the pool is weighted only by errors that were known at the origin.
// It overwrites the contest.
func Learn(space *scratch.Space, c Contest, actual []float64) ([]float64, method.Test) {
	n := len(c.Trials)
	weights := space.Floats(len(c.Errors))
	defer space.Rewind(space.Mark())
	importance := c.importance(space)
	for _, errs := range c.Errors {
		floats.Mul(errs, importance)
	}
	pooled := space.Zeros(n)
	first := n / (stages + 1)
	for stage := 1; stage <= stages; stage++ {
		from, to := stage*n/(stages+1), (stage+1)*n/(stages+1)
		if from == to {
			continue
		}
		earliest := math.MaxInt
		for _, trial := range c.Trials[from:to] {
			earliest = min(earliest, trial.Origin)
		}
		known := c.knownAt(earliest)
		if known == 0 && stage < stages-1 {
			first = to
			continue
		}
		c.weigh(space, weights, known)
		for i, weight := range weights {
			if weight > 0 {
				floats.AddScaled(pooled[from:to], weight, c.Errors[i][from:to])
			}
		}
	}
	for i := first; i < n; i++ {
		trial := &c.Trials[i]
		trial.Median = actual[trial.Target] + pooled[i]/importance[i]
	}
	c.weigh(space, weights, n)
	return weights, method.Test{Lead: c.Lead, Trials: c.Trials[first:]}
}

func (c Contest) importance(space *scratch.Space) []float64 {
	importance := space.Zeros(len(c.Trials))
	if temper > 0 {
		for _, errs := range c.Errors {
			for i, e := range errs {
				importance[i] += math.Abs(e)
			}
		}
	}
	mean := floats.Sum(importance)/float64(len(importance)) + 1e-300
	for i, trial := range c.Trials {
		importance[i] = trial.Weight / (1 + temper*importance[i]/mean)
	}
	return importance
}

// knownAt counts the trials whose outcome was known at that index.
func (c Contest) knownAt(index int) int {
	return sort.Search(len(c.Trials), func(i int) bool { return c.Trials[i].Target > index })
}

// weigh sets weights from the first n trials.
func (c Contest) weigh(space *scratch.Space, weights []float64, n int) {
	defer space.Rewind(space.Mark())
	losses, balance := space.Floats(len(weights)), space.Zeros(n)
	for i, errs := range c.Errors {
		losses[i] = vector.Distance(balance, errs) + 1e-100
	}
	best := floats.Min(losses)
	for i, loss := range losses {
		weights[i] = math.Pow(best/loss, sharpness)
		if weights[i] < prune {
			weights[i] = 0
		}
	}
	floats.Scale((1-greedyShare)/floats.Sum(weights), weights)

	// balance is minus the sum of the errors of those picked so far.
	pick := floats.MinIdx(losses)
	for round := 1; ; round++ {
		weights[pick] += greedyShare / float64(rounds)
		if round == rounds {
			return
		}
		floats.Sub(balance, c.Errors[pick][:n])
		least := math.Inf(1)
		for i, errs := range c.Errors {
			if losses[i] > shortlist*best {
				continue
			}
			if loss := vector.Distance(balance, errs); loss < least*(1-1e-9) {
				pick, least = i, loss
			}
		}
	}
}
