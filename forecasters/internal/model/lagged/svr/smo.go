package svr

import (
	"context"
	"math"
)

// solution is the dual form f(x) = Σ weights[i] K(x_i, x) + bias.
type solution struct {
	weights []float64
	bias    float64
}

// smo minimises ½ βᵀKβ - yᵀβ + ε Σ|β_i|, with Σβ_i = 0 and |β_i| ≤ C, by sequential
// minimal optimisation. This is the usual dual with β = α - α*, which halves its size.
type smo struct {
	hyperparameters
	weights []float64
	// errors holds Kβ - y.
	errors []float64
	// The objective's slope along weight i is errors[i]+rising[i] just above it,
	// and errors[i]+falling[i] just below. At a bound, that side is infinite.
	rising, falling []float64
}

// maxSweeps bounds the steps per sample. A solution cut short is still feasible.
const maxSweeps = 50

// solve trains on targets. It stops once no pair of weights violates the optimality conditions by more than tolerance.
func solve(ctx context.Context, k *kernel, targets []float64, h hyperparameters, tolerance float64) solution {
	k.setSigma(h.sigma)
	n := len(targets)
	s := smo{h, make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)}
	for i, y := range targets {
		s.errors[i] = -y
		s.set(i, 0)
	}
	for step := 0; ; step++ {
		i, lowest := s.bestToRaise()
		row := k.row(i)
		j, highest := s.bestToLower(row, lowest)
		if highest-lowest < tolerance || step == maxSweeps*n || step%256 == 0 && ctx.Err() != nil {
			return solution{weights: s.weights, bias: -(lowest + highest) / 2}
		}
		s.exchange(i, j, row, k.row(j))
	}
}

func (s *smo) set(i int, weight float64) {
	s.weights[i], s.rising[i], s.falling[i] = weight, s.epsilon, -s.epsilon
	switch {
	case weight > 0:
		s.falling[i] = s.epsilon
	case weight < 0:
		s.rising[i] = -s.epsilon
	}
	switch {
	case weight >= s.c:
		s.rising[i] = math.Inf(1)
	case weight <= -s.c:
		s.falling[i] = math.Inf(-1)
	}
}

func (s *smo) bestToRaise() (best int, lowest float64) {
	lowest = math.Inf(1)
	rising := s.rising[:len(s.errors)]
	for i, e := range s.errors {
		if slope := e + rising[i]; slope < lowest {
			best, lowest = i, slope
		}
	}
	return best, lowest
}

// bestToLower picks the partner that gains most by a second-order estimate. It
// also returns the highest slope, from which convergence is judged.
func (s *smo) bestToLower(row []float32, lowest float64) (best int, highest float64) {
	highest = math.Inf(-1)
	gain := 0.0
	falling, row := s.falling[:len(s.errors)], row[:len(s.errors)]
	for j, e := range s.errors {
		slope := e + falling[j]
		if slope > highest {
			highest = slope
		}
		// Keeping the sign in the square lets one branch, which the processor predicts well, also reject pairs that
		// would raise the objective.
		if square := (slope - lowest) * math.Abs(slope-lowest); square > gain*curvature(row[j]) {
			best, gain = j, square/curvature(row[j])
		}
	}
	return best, highest
}

// curvature is the objective's second derivative along a pair of samples with that kernel value. It stays positive for
// equal samples.
func curvature(k float32) float64 { return 2 + 1e-9 - 2*float64(k) }

// exchange moves weight from j to i: to the minimum, or to the first bound or zero on the way.
func (s *smo) exchange(i, j int, rowI, rowJ []float32) {
	ceiling, floor := s.c, -s.c
	if s.weights[i] < 0 {
		ceiling = 0
	}
	if s.weights[j] > 0 {
		floor = 0
	}
	roomI, roomJ := ceiling-s.weights[i], s.weights[j]-floor
	move := min((s.errors[j]+s.falling[j]-s.errors[i]-s.rising[i])/curvature(rowI[j]), roomI, roomJ)
	s.set(i, ceiling-(roomI-move))
	s.set(j, floor+(roomJ-move))
	rowI, rowJ = rowI[:len(s.errors)], rowJ[:len(s.errors)]
	for t := range s.errors {
		s.errors[t] += move * float64(rowI[t]-rowJ[t])
	}
}
