// Package pool weighs forecasters by their past absolute errors, at each lead time.
//
// Most of the weight goes by greedy selection with replacement (Caruana et al.,
// "Ensemble selection from libraries of models", 2004), which finds forecasters whose
// errors cancel. The rest is spread over all that do nearly as well as the best.
package pool

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/vector"
)

const (
	greedyShare  = 0.75
	greedyRounds = 8
	// A forecaster is selected only if its loss is within this factor of the least.
	selectable = 1.5
	// The rest of the weight falls with the loss, to nothing at this factor. A poor
	// forecaster gets none, as even a sliver of a wild forecast would show.
	tolerable = 1.15
	// stages is how many parts the trials are split into. The pool is weighed anew for each but the first.
	stages  = 5
	byLeast = 0.2
	temper  = 1.0
)

// Contest is what several forecasters said in the same trials.
type Contest struct {
	method.Test
	// Errors holds, for each forecaster and trial, the forecast less the actual value.
	Errors [][]float64
}

// Learn returns the weights, and the tests of the pool itself. In each of their trials the
// pool is weighed only by errors that were known at the origin. There must be a contest,
// and the contests are used up: each error is left multiplied by its importance.
func Learn(space *scratch.Space, contests []Contest, actual []float64) (Weights, []method.Test) {
	var (
		all   Weights
		tests []method.Test
	)
	for i, c := range contests {
		if len(c.Trials) == 0 && i > 0 {
			continue
		}
		mark := space.Mark()
		importance := c.importance(space)
		for _, errs := range c.Errors {
			floats.Mul(errs, importance)
		}
		tests = append(tests, c.replay(space, importance, actual))
		all.add(c.Lead, c.weigh(space, len(c.Trials)))
		space.Rewind(mark)
	}
	return all, tests
}

// importance is the weight of each trial, lowered where most forecasters were far off.
// Otherwise one incident that nobody could foresee would decide the contest.
func (c Contest) importance(space *scratch.Space) []float64 {
	const witnesses = 12
	importance, usual, stride := space.Floats(len(c.Trials)), 0.0, 1+len(c.Errors)/witnesses
	for i, trial := range c.Trials {
		least, most, sum, count := math.Inf(1), 0.0, 0.0, 0.0
		for f := 0; f < len(c.Errors); f += stride {
			size := math.Abs(c.Errors[f][i])
			least, most, sum, count = min(least, size), max(most, size), sum+size, count+1
		}
		trouble := least + byLeast*max(0, most-2*sum/count)
		usual += (math.Sqrt(sum/count) - usual) / float64(i+1)
		importance[i] = trial.Weight / (1 + temper*trouble/(usual*usual+negligible))
	}
	return importance
}

// replay forecasts each stage of the trials with weights learned before it.
func (c Contest) replay(space *scratch.Space, importance, actual []float64) method.Test {
	n := len(c.Trials)
	first, pooled := n/stages, space.Zeros(n)
	for stage := 1; stage < stages; stage++ {
		from, to := stage*n/stages, (stage+1)*n/stages
		known := c.knownBefore(c.Trials[from:to])
		// With nothing known the weights are equal, which is worth testing only if there is little else.
		if known == 0 && stage < stages/2+1 {
			first = to
			continue
		}
		for f, weight := range c.weigh(space, known) {
			if weight > 0 {
				floats.AddScaled(pooled[from:to], weight, c.Errors[f][from:to])
			}
		}
	}
	for i := first; i < n; i++ {
		c.Trials[i].Median, c.Trials[i].Spread = actual[c.Trials[i].Target]+pooled[i]/importance[i], 0
	}
	return method.Test{Lead: c.Lead, Trials: c.Trials[first:]}
}

// knownBefore counts the trials whose outcome was known at every origin of later.
func (c Contest) knownBefore(later []method.Trial) int {
	if len(later) == 0 {
		return 0
	}
	earliest := later[0].Origin
	for _, trial := range later {
		earliest = min(earliest, trial.Origin)
	}
	return sort.Search(len(c.Trials), func(i int) bool { return c.Trials[i].Target > earliest })
}

// negligible is an error that rounding could have made. It keeps a perfect forecast from causing a division by zero.
const negligible = 1e-13

// weigh returns weights that add up to 1, from the first n trials.
func (c Contest) weigh(space *scratch.Space, n int) []float64 {
	weights, losses := space.Floats(len(c.Errors)), space.Floats(len(c.Errors))
	// balance is minus the sum of the errors of those selected so far.
	balance := space.Zeros(n)
	for f, errs := range c.Errors {
		losses[f] = vector.Distance(balance, errs) + negligible
	}
	least := floats.Min(losses)
	for f, loss := range losses {
		margin := max(tolerable-loss/least, 0)
		weights[f] = margin * margin
	}
	floats.Scale((1-greedyShare)/floats.Sum(weights), weights)

	joint := space.Copy(losses)
	for round := 1; ; round++ {
		pick := firstBest(joint)
		weights[pick] += greedyShare / float64(greedyRounds)
		if round == greedyRounds {
			return weights
		}
		floats.Sub(balance, c.Errors[pick][:n])
		for f, errs := range c.Errors {
			joint[f] = math.Inf(1)
			if losses[f] <= selectable*least {
				joint[f] = vector.Distance(balance, errs)
			}
		}
	}
}

// firstBest is the index of the least loss. Rounding must not break a tie, or scaling a series would change its forecast.
func firstBest(losses []float64) int {
	good := floats.Min(losses)*(1+1e-9) + negligible
	return max(0, slices.IndexFunc(losses, func(loss float64) bool { return loss <= good }))
}
