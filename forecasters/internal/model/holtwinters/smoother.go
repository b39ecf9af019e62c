package holtwinters

import (
	"math"

	"forecast_exporter/forecasters/internal/seasons"
)

// constants are the smoothing parameters.
type constants struct {
	alpha, beta float64
	gammas      []float64
	// damping is the share of the trend that lasts another step. At 0 there is no trend.
	damping float64
	// carry is the share of the newest residual that lasts another step.
	carry float64
	// clip limits an error to this many times the usual error before the state learns from it.
	clip float64
}

// start is the state from which the recursions set out.
type start struct {
	form                 seasons.Form
	level, trend, spread float64
	indices              [][]float64
	// slots holds the place of the first value in each season.
	slots []int
}

// smoother runs the recursions over one value after another.
type smoother struct {
	constants
	multiplicative bool
	level, trend   float64
	// residual is what the state leaves unexplained of the newest value.
	residual float64
	// spread is the usual size of a one-step error.
	spread float64
	cycles []cycle
}

type cycle struct {
	index []float64
	// slot is the place of the next value.
	slot int
}

const (
	// spreadRate is how fast the usual error follows new errors.
	spreadRate = 0.05
	// minSpread lets a series that has been constant move again.
	minSpread = 1e-3
)

// reset reuses the memory of m for a new run.
func (m *smoother) reset(from start, c constants) {
	*m = smoother{
		constants: c, multiplicative: from.form == seasons.Multiplicative,
		level: from.level, trend: from.trend, spread: from.spread, cycles: m.cycles,
	}
	if m.cycles == nil {
		m.cycles = make([]cycle, len(from.indices))
	}
	for i, index := range from.indices {
		m.cycles[i] = cycle{index: append(m.cycles[i].index[:0], index...), slot: from.slots[i]}
	}
}

// observe moves one step on. Over a gap the state follows its own forecast.
func (m *smoother) observe(y float64) {
	m.trend *= m.damping
	m.level += m.trend
	switch {
	case math.IsNaN(y):
		m.residual *= m.carry
	case m.multiplicative:
		m.updateMultiplicative(y)
	default:
		m.updateAdditive(y)
	}
	for i := range m.cycles {
		c := &m.cycles[i]
		if c.slot++; c.slot == len(c.index) {
			c.slot = 0
		}
	}
}

// updateAdditive is the additive recursions, in error-correction form.
func (m *smoother) updateAdditive(y float64) {
	e := y - m.level - m.sum(1)
	clipped := m.clipError(e)
	m.level += m.alpha * clipped
	m.trend += m.alpha * m.beta * clipped
	for i, c := range m.cycles {
		c.index[c.slot] += m.gammas[i] * (1 - m.alpha) * clipped
	}
	m.residual = e - m.alpha*clipped
}

// updateMultiplicative is the multiplicative recursions, in error-correction form.
func (m *smoother) updateMultiplicative(y float64) {
	factor := atLeast(m.product(1), seasons.MinFactor)
	clipped := m.clipError(y-m.level*factor) / factor
	m.level = atLeast(m.level+m.alpha*clipped, seasons.MinFactor)
	m.trend += m.alpha * m.beta * clipped
	surprise := (1 - m.alpha) * clipped / m.level
	for i, c := range m.cycles {
		c.index[c.slot] = atLeast(c.index[c.slot]*(1+m.gammas[i]*surprise), seasons.MinFactor)
	}
	m.residual = y - m.level*factor
}

// clipError clips the error e. The limit widens while errors keep reaching it, so
// a spike is ignored and a lasting shift is followed.
func (m *smoother) clipError(e float64) float64 {
	spread, size := atLeast(m.spread, minSpread), math.Abs(e)
	m.spread += spreadRate * (-atLeast(-size, -3*spread) - spread)
	if limit := m.clip * spread; size > limit {
		return math.Copysign(limit, e)
	}
	return e
}

// atLeast is max without the handling of NaN and signed zeros, which is slow for the inner loop.
func atLeast(v, floor float64) float64 {
	if v < floor {
		return floor
	}
	return v
}

func (m *smoother) sum(steps int) float64 {
	sum := 0.0
	for i := range m.cycles {
		sum += m.cycles[i].ahead(steps)
	}
	return sum
}

func (m *smoother) product(steps int) float64 {
	product := 1.0
	for i := range m.cycles {
		product *= m.cycles[i].ahead(steps)
	}
	return product
}

func (c *cycle) ahead(steps int) float64 {
	slot := c.slot + steps - 1
	if slot >= len(c.index) {
		slot %= len(c.index)
	}
	return c.index[slot]
}

// lead is a number of steps ahead, with how much of the trend and the residual reach that far.
type lead struct {
	steps           int
	trend, residual float64
}

// leads returns the leads of 1 to n steps.
func (c constants) leads(n int) []lead {
	leads := make([]lead, n)
	damped, trend, residual := 1.0, 0.0, 1.0
	for i := range leads {
		damped *= c.damping
		trend += damped
		residual *= c.carry
		leads[i] = lead{steps: i + 1, trend: trend, residual: residual}
	}
	return leads
}

func (m *smoother) forecast(k lead) float64 {
	level := m.level + k.trend*m.trend
	if m.multiplicative {
		return level*m.product(k.steps) + k.residual*m.residual
	}
	return level + m.sum(k.steps) + k.residual*m.residual
}
