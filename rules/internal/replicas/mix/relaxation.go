package mix

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// countTolerance is how far a rounding error may put a count from a whole number, or past a constraint.
	countTolerance = 1e-7
	// costTolerance is the relative difference below which two costs are the same.
	costTolerance = 1e-9
	// maxPivots stops the simplex method if it cycles. The cost that it has reached by then is still a lower bound.
	maxPivots = 200
)

// relaxation is the linear program that allows fractions of machines, solved by the dual simplex method. Its variables
// are the count of each machine, followed by the expected shortfall. The constraints on the shortfall are added as they
// are found to be violated (Kelley's cutting-plane method).
//
// A change of bounds leaves the basis dual feasible, so each solution starts from the previous one and takes only a few
// pivots. That is why gonum's simplex, which starts afresh each time, is not used.
type relaxation struct {
	Problem
	cost, lower, upper, x []float64
	// basis holds the constraints that meet at x, and inverse the columns of the inverse of their matrix.
	basis   []constraint
	inverse [][]float64

	// These are scratch space.
	row, slopes, weights []float64
}

// constraint is the inequality row · x >= sign × bound. The bound is a pointer so that branching can move it while the
// constraint is in the basis.
type constraint struct {
	bound *float64
	sign  float64
}

func newRelaxation(p Problem) *relaxation {
	n := len(p.Machines) + 1
	vector := func() []float64 { return make([]float64, n) }
	l := &relaxation{
		Problem: p, cost: vector(), lower: vector(), upper: vector(), x: vector(), row: vector(), weights: vector(),
		slopes: make([]float64, len(p.Scenarios[0].Demand)),
	}
	for j, m := range p.Machines {
		l.cost[j], l.upper[j] = m.Price, p.maxUseful(m)
	}
	if l.cost[n-1] = p.ShortfallPrice; p.ShortfallPrice > 0 {
		l.upper[n-1] = math.Inf(1)
	}
	for j := range n {
		l.basis, l.inverse = append(l.basis, constraint{&l.lower[j], 1}), append(l.inverse, vector())
		l.inverse[j][j] = 1
	}
	return l
}

// solve sets x to the optimum. It reports false if there is no feasible x that costs less than cutoff.
func (l *relaxation) solve(cutoff float64) bool {
	for range maxPivots {
		clear(l.x)
		for k, c := range l.basis {
			floats.AddScaled(l.x, c.sign**c.bound, l.inverse[k])
		}
		if floats.Dot(l.cost, l.x) >= cutoff {
			return false
		}
		violated, ok := l.violatedConstraint()
		if !ok {
			break
		}
		if !l.pivot(violated) {
			return false
		}
	}
	return true
}

// violatedConstraint returns a constraint that x violates, if any, and sets row to its coefficients. It tries the
// bounds of each variable first, then the limits on the total, and then a new cutting plane.
func (l *relaxation) violatedConstraint() (constraint, bool) {
	last := len(l.x) - 1
	worst, by, at := constraint{}, countTolerance, 0
	for j, v := range l.x {
		if l.lower[j]-v > by {
			worst, by, at = constraint{&l.lower[j], 1}, l.lower[j]-v, j
		} else if v-l.upper[j] > by || j == last && v-l.upper[j] > demandTolerance {
			worst, by, at = constraint{&l.upper[j], -1}, v-l.upper[j], j
		}
	}
	clear(l.row)
	if worst.bound != nil {
		l.row[at] = worst.sign
		return worst, true
	}

	switch total := floats.Sum(l.x[:last]); {
	case total < float64(l.MinTotal)-countTolerance:
		worst = constraint{new(float64(l.MinTotal)), 1}
	case total > float64(l.MaxTotal)+countTolerance:
		worst = constraint{new(float64(l.MaxTotal)), -1}
	}
	if worst.bound != nil {
		floats.AddConst(worst.sign, l.row[:last])
		return worst, true
	}

	// The shortfall is convex, so it lies above its tangent here.
	shortfall := l.shortfall(l.x, l.slopes)
	for j, m := range l.Machines {
		l.row[j] = floats.Dot(l.slopes, m.Serves)
	}
	bound := shortfall + floats.Dot(l.row, l.x)
	l.row[last] = 1
	return constraint{&bound, 1}, shortfall-l.x[last] > demandTolerance*(1+bound)
}

// pivot takes the constraint whose coefficients are in row into the basis. It reports false if that makes the problem
// infeasible.
func (l *relaxation) pivot(entering constraint) bool {
	leaving, least := -1, math.Inf(1)
	for k, column := range l.inverse {
		if l.weights[k] = floats.Dot(l.row, column); l.weights[k] > 1e-9 {
			if ratio := floats.Dot(l.cost, column) / l.weights[k]; ratio < least {
				leaving, least = k, ratio
			}
		}
	}
	if leaving < 0 {
		return false
	}
	floats.Scale(1/l.weights[leaving], l.inverse[leaving])
	for k, column := range l.inverse {
		if k != leaving && l.weights[k] != 0 {
			floats.AddScaled(column, -l.weights[k], l.inverse[leaving])
		}
	}
	l.basis[leaving] = entering
	return true
}
