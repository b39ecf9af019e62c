package simulate

import (
	"math"
	"math/rand/v2"
)

// dice draws from the distributions that the mechanisms need.
type dice struct{ *rand.Rand }

func newDice(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 0))} }

func (d dice) chance(p float64) bool { return d.Float64() < p }

func (d dice) uniform(low, high float64) float64 { return low + (high-low)*d.Float64() }

func (d dice) logUniform(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

// logNormal has a mean of 1.
func (d dice) logNormal(sigma float64) float64 {
	return math.Exp(sigma*d.NormFloat64() - sigma*sigma/2)
}

// maybe is v with probability p, and otherwise 0.
func (d dice) maybe(p, v float64) float64 {
	if d.chance(p) {
		return v
	}
	return 0
}

// wait is the number of steps, at least 1, until an event that comes at random every so many steps.
func (d dice) wait(mean float64) int { return 1 + int(d.ExpFloat64()*max(mean-0.5, 0)) }

// wander returns a source of an Ornstein-Uhlenbeck process with unit variance, and a memory of that many steps.
func (d dice) wander(memory float64) func() float64 {
	keep, v := math.Exp(-1/memory), d.NormFloat64()
	kick := math.Sqrt(1 - keep*keep)
	return func() float64 {
		v = keep*v + kick*d.NormFloat64()
		return v
	}
}

// option is a value with a relative frequency.
type option[T any] struct {
	weight float64
	value  T
}

func pick[T any](d dice, options []option[T]) T {
	var chosen T
	total := 0.0
	for _, o := range options {
		if total += o.weight; d.chance(o.weight / total) {
			chosen = o.value
		}
	}
	return chosen
}
