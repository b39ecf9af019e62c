package scenario

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Experts is their number. The first is the usual forecast, with its own bands and chances.
const Experts = 35

// RecurringExperts are those that add to the usual forecast what has come back every day, and every week.
var RecurringExperts = [...]int{2, 3}

// expert is a plain forecast. None judges whether it applies: that is the network's job.
type expert struct {
	kind kind
	// steps is the cycle that it repeats, if any.
	steps int
	// It forecasts its path, or if it has none, level + slope * lead. Otherwise slope is the growth that it assumes.
	path         []float64
	level, slope float64
	// above and below are how far past that single samples reach. If it has spreads, they reach two of those further.
	above, below float64
	// Its errors are measured in a unit of noise + drift * lead, or if it has them, in spreads.
	noise, drift float64
	spreads      []float64
}

func (e *expert) at(i int) float64 {
	if e.path == nil {
		return e.level + e.slope*float64(i+1)
	}
	return e.path[i]
}

// edge is how far up element i reaches, or for a sign of -1 how far down.
func (e *expert) edge(i int, sign float64) float64 {
	reach := e.above
	if e.spreads != nil {
		reach = 2 * e.spreads[i]
	} else if sign < 0 {
		reach = e.below
	}
	return sign*e.at(i) + reach
}

// edges is the greatest [expert.edge] each way, of the elements from index from up to to.
func (e *expert) edges(from, to int) (up, down float64) {
	switch {
	case e.path == nil:
		return max(e.edge(from, 1), e.edge(to-1, 1)), max(e.edge(from, -1), e.edge(to-1, -1))
	case e.spreads == nil:
		_, low, high := summary(e.path[from:to])
		return high + e.above, e.below - low
	}
	up, down = math.Inf(-1), math.Inf(-1)
	for i, spread := range e.spreads[from:to] {
		v := e.path[from+i]
		if v+2*spread > up {
			up = v + 2*spread
		}
		if 2*spread-v > down {
			down = 2*spread - v
		}
	}
	return up, down
}

func (e *expert) unit(target Target, i int) float64 {
	if target == Value && e.spreads != nil {
		return e.spreads[i]
	}
	return e.noise + e.drift*float64(i+1)
}

// slopeDoubt is the share of a slope that goes into an expert's drift.
const slopeDoubt = 0.1

// consultExperts lists them. The trained weights hold only for this list and order.
func (p *Panel) consultExperts(c cycles) {
	// With 14 days at 5 minutes, the windows hold 3 and 6 values, and then 16, 32, ... 4032.
	const whole = len(p.windows) - 1
	w, again := &p.windows, p.usualAgain()
	lately, always := p.unchecked(&w[7]), p.unchecked(&w[whole])
	p.experts = [Experts]expert{
		again, again, p.heldWithin(again, c.short, 4), p.heldWithin(again, c.long, 2),
		p.straight(staying, 0, 0),
		p.line(0, 0), p.line(1, 1), p.line(2, 2), p.line(3, 2), p.line(4, 2), p.line(5, 3), p.line(7, 4),
		p.line(whole, 5),
		p.medianSlope(), lately, always, p.curve(w[3].n),
		p.sawtooth(&w[4], p.unchecked(&w[2]).slope), p.sawtooth(&w[7], p.unchecked(&w[4]).slope),
		p.sawtooth(&w[whole], always.slope),
		p.within(&w[4]), p.within(&w[7]), p.within(&w[whole]),
		p.repeat(c.short, false), p.repeat(c.short, true), p.repeat(c.long, false), p.repeat(c.long, true),
		p.typical(c, 0), p.typical(c, blocks), p.typical(c, 6*blocks),
		p.growingPeaks(c, 1), p.growingPeaks(c, -1),
		p.settling(&w[1]),
		p.beforeLast(c), p.stretching(c),
	}
}

// Guess is where an expert, other than the first, expects a target at element i, and the unit of its errors. For
// [Lowest] the location is negated.
func (p *Panel) Guess(index int, target Target, i int) (location, unit float64) {
	e := &p.experts[index]
	switch target {
	case Highest:
		location, _ = e.edges(0, i+1)
	case Lowest:
		_, location = e.edges(0, i+1)
	default:
		location = e.at(i)
	}
	return location, e.unit(target, i)
}

// newPath has an element for each step after the newest sample.
func (h *history) newPath() []float64 { return h.space.Floats(h.missed + h.steps) }

// fromOrigin takes an expert that starts at the newest sample, and moves it on past the gaps that follow.
func (h *history) fromOrigin(e expert) expert {
	if e.path != nil {
		e.path = e.path[h.missed:]
	}
	e.level += e.slope * float64(h.missed)
	e.noise += h.noise + e.drift*float64(h.missed)
	return e
}

// usualAgain is the usual forecast's median, for the network to shift, widen or narrow.
func (p *Panel) usualAgain() expert {
	e := expert{kind: asUsual, path: p.space.Floats(p.steps), spreads: p.space.Floats(p.steps)}
	for i, median := range p.usual.Median() {
		e.path[i], e.spreads[i] = p.Orient(median), p.usual.Spread(i)+p.span*1e-6
	}
	e.noise = floats.Sum(e.spreads) / float64(p.steps)
	return e
}
