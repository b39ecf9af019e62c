package scenario

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/scratch"
)

// negligibleWeight is too little to be worth a scenario's cost.
const negligibleWeight = 0.01

// Mixture is a forecast made of weighted futures. It is immutable once it is returned.
type Mixture struct {
	usual calibrated
	// taken is the total weight of the components. The usual future has the rest.
	taken      float64
	components []component
	// latest is the newest sample. resolution is the smallest step that the series has taken, or 0 if it is continuous.
	latest, resolution float64
}

type component struct {
	future
	story  Story
	weight float64
	// shares, if set, multiplies the weight at each step.
	shares []float64
}

func (c *component) weightAt(i int) float64 {
	if c.shares == nil {
		return c.weight
	}
	return c.weight * c.shares[i]
}

// Only is the mixture in which usual has all the weight.
func Only(usual *calibrate.Forecast) *Mixture { return &Mixture{usual: calibrated{usual}} }

// Steps is the length of the forecast.
func (m *Mixture) Steps() int { return m.usual.Steps() }

// rest is the weight of the usual future.
func (m *Mixture) rest() float64 { return 1 - m.taken }

// add moves weight from the usual future to f.
func (m *Mixture) add(weight float64, story Story, f future) {
	if weight = min(weight, m.rest()); weight >= negligibleWeight {
		m.taken, m.components = m.taken+weight, append(m.components, component{future: f, story: story, weight: weight})
	}
}

// addJump adds the two outcomes of a jump: the new level stays, or the old one returns. survival is the chance of the
// first at each step.
func (m *Mixture) addJump(weight float64, survival []float64, story Story, stays, returns future) {
	changed, back := make([]float64, len(survival)), story
	for i, p := range survival {
		changed[i] = 1 - p
	}
	back.Kind = Returns
	m.taken += weight
	m.components = append(m.components, component{stays, story, weight, survival}, component{returns, back, weight, changed})
}

// Quantiles sets dst to the values that the elements from index from on stay at or below, with the probability of the level.
func (m *Mixture) Quantiles(dst []float64, from int, level calibrate.Level) {
	if len(m.components) == 0 {
		m.usual.Quantiles(dst, from, level)
	} else {
		space := scratch.Get()
		defer space.Release()
		all := scratch.Make[quantiles](space, len(m.components)+1)
		for i := range dst {
			dst[i] = m.quantile(all, from+i, level)
		}
	}
	// A series that only ever moves in whole units, as a quota does, does not move by a sliver of one.
	for i := 0; i < len(dst) && m.resolution > 0; i++ {
		if math.Abs(dst[i]-m.latest) < m.resolution/2 {
			dst[i] = m.latest
		}
	}
}

// quantile inverts the distribution function of element i. It overwrites all, which has room for each future.
func (m *Mixture) quantile(all []quantiles, i int, level calibrate.Level) float64 {
	const most = 9 // As usual, a reset, two ways of going on, an end, two outcomes of a jump, a job, and a lull.
	var weights [most]float64
	n := len(m.components) + 1
	m.usual.quantiles(i, &all[0])
	weights[0] = m.rest()
	for c := range m.components {
		m.components[c].quantiles(i, &all[c+1])
		weights[c+1] = m.components[c].weightAt(i)
	}
	atOrBelow := func(v float64) (p float64) {
		for c := range n {
			p += weights[c] * all[c].atOrBelow(v)
		}
		return p
	}
	// The distribution function is linear between the knots of all futures, so find the two knots around the level by
	// bisection.
	p, low, high := level.P(), math.Inf(-1), math.Inf(1)
	for c := range n {
		for from, to := 0, knotCount; from < to; {
			k := (from + to) / 2
			if v := all[c][k]; v <= low || v < high && atOrBelow(v) < p {
				from, low = k+1, max(low, v)
			} else {
				to, high = k, min(high, v)
			}
		}
	}
	if math.IsInf(low, -1) {
		return high
	}
	if math.IsInf(high, 1) {
		return low
	}
	// A future without any spread makes the distribution function jump at high.
	from, to := atOrBelow(low), atOrBelow(math.Nextafter(high, low))
	if p >= to {
		return high
	}
	return min(low+(high-low)*(p-from)/(to-from), high)
}

// Chance is, for each element, the chance of a value beyond its limit there or earlier.
// direction is 1 for above, and -1 for below.
func (m *Mixture) Chance(limits []float64, direction float64) []float64 {
	chances := m.usual.Chance(limits, direction)
	floats.Scale(m.rest(), chances)
	for _, c := range m.components {
		for i, chance := range c.Chance(limits, direction) {
			chances[i] += c.weightAt(i) * chance
		}
	}
	most := 0.0
	for i, chance := range chances {
		most = min(max(most, chance), 1)
		chances[i] = most
	}
	return chances
}

// Stories yields each future with its weight at the last step, or nothing if there is only the usual one.
func (m *Mixture) Stories() iter.Seq2[Story, float64] {
	return func(yield func(Story, float64) bool) {
		if len(m.components) == 0 || !yield(Story{Kind: AsUsual}, m.rest()) {
			return
		}
		for _, c := range m.components {
			if !yield(c.story, c.weightAt(m.usual.Steps()-1)) {
				return
			}
		}
	}
}
