package holtwinters

import (
	"context"
	"math"
	"slices"
	"time"

	"forecast_exporter/forecasters/internal/method"
)

// leadRange holds the leads from first to last steps.
type leadRange struct{ first, last int }

func (r leadRange) middle() float64 { return math.Sqrt(float64(r.first * r.last)) }

// rangeRatio is the most by which the last lead of a range exceeds that of the range before.
const rangeRatio = 8

// leadRanges splits the leads that s is long enough to test into ranges of equal length on a logarithmic scale.
func (c Settings) leadRanges(s method.Series, horizon int) []leadRange {
	testable := max(len(s.Values)/6, 1)
	if c.Lead > 0 {
		k := min(max(int(time.Duration(c.Lead)/s.Step), 1), testable)
		return []leadRange{{k, k}}
	}
	last := float64(min(horizon, testable))
	ranges := make([]leadRange, max(int(math.Ceil(math.Log(last)/math.Log(rangeRatio))), 1))
	first := 1
	for i := range ranges {
		ranges[i] = leadRange{first, int(math.Round(math.Pow(last, float64(i+1)/float64(len(ranges)))))}
		first = ranges[i].last + 1
	}
	return ranges
}

// problem is the search for the constants that suit one range of leads. Its
// candidates are points of the unit cube, with a coordinate per free constant.
type problem struct {
	Settings
	from    start
	values  []float64
	leads   leadRange
	trended bool
	scratch smoother
}

type candidate struct {
	at   []float64
	loss float64
}

func (c Settings) newProblem(from start, values []float64, leads leadRange) *problem {
	return &problem{Settings: c, from: from, values: values, leads: leads, trended: c.Trend == linear}
}

// minTrendGain is the share of the error that a damped trend must remove. A
// false trend costs more, far ahead, than a missed one.
const minTrendGain = 0.1

// solve finds the best constants. With a damped trend it first searches without any, and keeps a trend only if that
// removes minTrendGain of the error.
func (p *problem) solve(ctx context.Context) constants {
	search := p.searchLocally
	if p.Optimizer == bees {
		search = p.searchByBees
	}
	best := search(ctx, p.bestOf(p.guesses()))
	flat := p.decode(best.at)
	if p.Trend != damped {
		return flat
	}
	p.trended = true
	guess := p.bestOf(extend(extend([][]float64{best.at}, 0.05, 0.4, 0.75), 0.2, 0.6, 0.95))
	if guess.loss >= best.loss*(1-minTrendGain/3) {
		return flat
	}
	if sloped := search(ctx, guess); sloped.loss < best.loss*(1-minTrendGain) {
		return p.decode(sloped.at)
	}
	return flat
}

// guesses is a coarse grid of starting points, with their coordinates in the order in which decode reads them.
func (p *problem) guesses() [][]float64 {
	grid := extend([][]float64{nil}, 0.2, 0.45, 0.7, 0.9)
	for range p.from.indices {
		grid = extend(grid, 0.35)
	}
	if p.Robust {
		grid = extend(grid, 0.3, 0.7)
	}
	if p.CarryError {
		grid = extend(grid, 0.1, 0.4, 0.7)
	}
	if p.trended {
		grid = extend(grid, 0.05, 0.6)
	}
	return grid
}

// extend adds a coordinate to points, with each of values in turn.
func extend(points [][]float64, values ...float64) [][]float64 {
	var extended [][]float64
	for _, point := range points {
		for _, v := range values {
			extended = append(extended, append(slices.Clone(point), v))
		}
	}
	return extended
}

func (p *problem) bestOf(points [][]float64) candidate {
	best := candidate{at: points[0], loss: math.Inf(1)}
	for _, at := range points {
		if loss := p.loss(at); loss < best.loss {
			best = candidate{at, loss}
		}
	}
	return best
}

// decode turns a point of the unit cube into constants. The scales are logarithmic, as a memory of 10 steps differs
// from one of 100 as much as that does from one of 1000.
func (p *problem) decode(at []float64) constants {
	next := func(low, high float64) float64 {
		u := at[0]
		at = at[1:]
		return low * math.Pow(high/low, u)
	}
	c := constants{alpha: next(1e-3, 1), clip: math.Inf(1)}
	for range p.from.indices {
		c.gammas = append(c.gammas, next(0.02, 1))
	}
	if p.Robust {
		c.clip = next(0.3, 100)
	}
	if p.CarryError {
		c.carry = 1 - next(1, 1e-3)
	}
	if p.trended {
		c.beta, c.damping = next(1e-4, 1), 1
	}
	if p.trended && p.Trend == damped {
		c.damping = 1 - next(0.3, 1e-5)
	}
	return c
}

// loss sums the errors of forecasts from every origin. To save time, each origin is scored at just one lead, and the
// leads of the range take turns.
func (p *problem) loss(at []float64) float64 {
	c := p.decode(at)
	leads := c.leads(p.leads.last)[p.leads.first-1:]
	m := &p.scratch
	m.reset(p.from, c)
	sum, turn := 0.0, 0
	for t, y := range p.values[:max(len(p.values)-p.leads.first, 0)] {
		m.observe(y)
		k := leads[turn]
		if turn--; turn < 0 {
			turn = len(leads) - 1
		}
		if t+k.steps >= len(p.values) || math.IsNaN(p.values[t+k.steps]) {
			continue
		}
		if e := p.values[t+k.steps] - m.forecast(k); p.Robust {
			sum += math.Abs(e)
		} else {
			sum += e * e
		}
	}
	if math.IsNaN(sum) {
		return math.Inf(1)
	}
	return sum
}
