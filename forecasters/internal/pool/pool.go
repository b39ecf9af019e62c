// Package pool weighs forecasters by their past absolute errors, at each lead time.
//
// Most of the weight goes by greedy selection with replacement (Caruana et al., "Ensemble selection
// from libraries of models", 2004): each round adds the forecaster that most lowers
//
//	sum over trials of importance * |sum of the errors of those selected|
//
// so it finds forecasters whose errors cancel. The rest is spread over all that do nearly as well as the best.
package pool

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/vector"
)

const (
	greedyShare  = 0.88
	greedyRounds = 6
	// maxSelectedLoss is the most that a selected forecaster's loss may be, as a multiple of the least.
	maxSelectedLoss = 1.5
	// The rest of the weight falls with the loss, to nothing at maxSharingLoss times the least. A poor
	// forecaster gets none, as even a sliver of a wild forecast would show.
	maxSharingLoss = 1.15
	// stages is how many parts the trials are split into. The pool is weighed anew for each but the first.
	stages = 5
	// negligible is an error that rounding could have made. It keeps a perfect forecast from causing a division by
	// zero.
	negligible = 1e-13
)

// ErrorMatrix holds the errors of several forecasters in the same trials.
type ErrorMatrix struct {
	method.Test
	// Losses has an element for each forecaster, which [Learn] sets to its sum of importance * |error|.
	Losses []float64

	errors, importance []float32
	// stride is the length of a row of errors, which is padded with zeros.
	stride int
}

// NewErrorMatrix has room for the errors of that many forecasters.
func NewErrorMatrix(space *scratch.Space, test method.Test, forecasters int) ErrorMatrix {
	m := ErrorMatrix{Test: test, Losses: space.Zeros(forecasters), stride: vector.Padded(len(test.Trials))}
	m.errors = scratch.Make[float32](space, forecasters*m.stride)
	for f := range forecasters {
		clear(m.row(f)[len(test.Trials):])
	}
	return m
}

// Errors is a forecaster's row, for the caller to fill with its forecast less the actual value in each trial.
func (m *ErrorMatrix) Errors(forecaster int) []float32 { return m.row(forecaster)[:len(m.Trials)] }

func (m *ErrorMatrix) row(forecaster int) []float32 { return m.errors[forecaster*m.stride:][:m.stride] }

// Learn returns the weights, and the tests of the pool itself. In each of their trials the
// pool is weighed only by errors that were known at the origin. There must be a matrix.
func Learn(space *scratch.Space, matrices []ErrorMatrix, actual []float64) (Weights, []method.Test) {
	leads, rows, tests := make(replay.Leads, 0, len(matrices)), make([][]float64, 0, len(matrices)),
		make([]method.Test, 0, len(matrices))
	for i := range matrices {
		m := &matrices[i]
		if len(m.Trials) == 0 && i > 0 {
			continue
		}
		m.setImportance(space)
		tests = append(tests, m.replay(space, actual))
		leads, rows = append(leads, m.Lead), append(rows, m.weigh(space, len(m.Trials)))
	}
	return newWeights(leads, rows), tests
}

// setImportance lowers the weight of a trial where an incident would otherwise decide it all:
//
//	importance = weight / (1 + (least error + greatest error / 4) / usual error)
//
// So it counts less where any forecaster was wildly off, and far less where all were.
func (m *ErrorMatrix) setImportance(space *scratch.Space) {
	// The errors are those of a sample of the forecasters.
	const sampled = 12
	// The usual error is the square of a running mean of roots, which one incident cannot rule.
	// Each root is clipped to maxRootRatio times that mean, plus minRoot so that the mean can leave zero.
	const maxRootRatio, minRoot = 3, 1e-3
	rows := make([][]float32, 0, sampled)
	for f := 0; f < len(m.Losses); f += 1 + len(m.Losses)/sampled {
		rows = append(rows, m.Errors(f))
	}
	m.importance = scratch.Make[float32](space, len(m.Trials))
	usualRoot := 0.0
	for i := range m.importance {
		least, most, mean := sizesInTrial(rows, i)
		usualRoot += (min(math.Sqrt(mean), maxRootRatio*usualRoot+minRoot) - usualRoot) * (1 / float64(i+1))
		m.importance[i] = float32(m.Trials[i].Weight / (1 + (least+most/4)/(usualRoot*usualRoot+negligible)))
	}
}

// sizesInTrial sums up the absolute errors in one trial.
func sizesInTrial(errs [][]float32, trial int) (least, most, mean float64) {
	// The bits of positive floats are in the order of their values, and are quicker to compare.
	leastBits, mostBits, sum := uint32(math.MaxUint32), uint32(0), float32(0)
	for _, row := range errs {
		bits := math.Float32bits(row[trial]) &^ (1 << 31)
		leastBits, mostBits, sum = min(leastBits, bits), max(mostBits, bits), sum+math.Float32frombits(bits)
	}
	return float64(math.Float32frombits(leastBits)), float64(math.Float32frombits(mostBits)),
		float64(sum) / float64(len(errs))
}

// replay forecasts each stage of the trials with weights learned before it.
func (m *ErrorMatrix) replay(space *scratch.Space, actual []float64) method.Test {
	defer space.Rewind(space.Mark())
	n := len(m.Trials)
	first, pooled := n/stages, scratch.MakeZeroed[float32](space, n)
	for stage := 1; stage < stages; stage++ {
		from, to := stage*n/stages, (stage+1)*n/stages
		known := m.knownBefore(m.Trials[from:to])
		// With nothing known the weights are equal, which is worth testing only if there is little else.
		if known == 0 && stage <= stages/2 {
			first = to
			continue
		}
		for f, weight := range m.weigh(space, known) {
			addScaled(pooled[from:to], weight, m.Errors(f)[from:to])
		}
	}
	for i := first; i < n; i++ {
		m.Trials[i].Median, m.Trials[i].Spread = actual[m.Trials[i].Target]+float64(pooled[i]), 0
	}
	return method.Test{Lead: m.Lead, Trials: m.Trials[first:]}
}

// knownBefore counts the trials whose outcome was known at every origin of later.
func (m *ErrorMatrix) knownBefore(later []method.Trial) int {
	if len(later) == 0 {
		return 0
	}
	earliest := later[0].Origin
	for i := range later {
		earliest = min(earliest, later[i].Origin)
	}
	return sort.Search(len(m.Trials), func(i int) bool { return m.Trials[i].Target > earliest })
}

// weigh returns weights that add up to 1, from the first n trials. It sets the losses to those in these trials.
func (m *ErrorMatrix) weigh(space *scratch.Space, n int) []float64 {
	// balance is minus the sum of the errors of those selected so far.
	balance := scratch.MakeZeroed[float32](space, vector.Padded(n))
	weights, importance := space.Floats(len(m.Losses)), scratch.MakeZeroed[float32](space, len(balance))
	copy(importance, m.importance[:n])
	for f := range m.Losses {
		m.Losses[f] = vector.Distance(balance, m.row(f), importance) + negligible
	}
	least, candidates := floats.Min(m.Losses), make([]int, 0, 128)
	for f, loss := range m.Losses {
		margin := max(maxSharingLoss-loss/least, 0)
		weights[f] = margin * margin
		if loss <= maxSelectedLoss*least {
			candidates = append(candidates, f)
		}
	}
	floats.Scale((1-greedyShare)/floats.Sum(weights), weights)

	for round := range greedyRounds {
		pick, best := 0, math.Inf(1)
		for _, f := range candidates {
			loss := m.Losses[f]
			if round > 0 {
				loss = vector.Distance(balance, m.row(f), importance)
			}
			// Rounding must not break a tie, or scaling a series would change its forecast.
			if loss < best*(1-1e-6)-negligible {
				pick, best = f, loss
			}
		}
		weights[pick] += greedyShare / float64(greedyRounds)
		addScaled(balance, -1, m.row(pick))
	}
	return weights
}

// addScaled adds factor * x to dst.
func addScaled(dst []float32, factor float64, x []float32) {
	if factor != 0 {
		blas32.Implementation().Saxpy(len(dst), float32(factor), x, 1, dst, 1)
	}
}
