package calibrate

import "gonum.org/v1/gonum/stat/distuv"

// OuterKnot is the last of the [Knots]. A negative knot lies below the median.
const OuterKnot = len(Knots) - 1

// endScore is the normal score at which a [Marginal] is cut off, as if at one more knot.
const endScore = 4.5

// knotLevels holds the probability below each knot, from the lower end to the upper.
var knotLevels = func() (levels [2*len(Knots) + 1]float64) {
	for k, z := range Knots {
		levels[len(Knots)+k], levels[len(Knots)-k] = distuv.UnitNormal.CDF(z), distuv.UnitNormal.CDF(-z)
	}
	levels[len(levels)-1] = 1
	return levels
}()

// Marginal is the distribution of one element's distance from its median. Between knots, its distribution function is
// a straight line. It works out only the knots near where it is read.
type Marginal struct {
	forecast *Forecast
	// low and high are the distances at knot and the next.
	i, knot   int
	low, high float64
}

// Marginal is that of element i, to be read near a knot.
func (f *Forecast) Marginal(i, knot int) Marginal {
	m := Marginal{forecast: f, i: i, knot: knot}
	m.low, m.high = m.distance(knot), m.distance(knot+1)
	return m
}

func (m *Marginal) distance(knot int) float64 {
	// Knots that coincide are set apart by this, so that the distribution function has no jump.
	const sliver = 1e-30
	sign := 1.0
	if knot < 0 {
		knot, sign = -knot, -1
	}
	switch {
	case knot == 0:
		return 0
	case knot > OuterKnot:
		outer, inner := m.distance(int(sign)*OuterKnot), m.distance(int(sign)*(OuterKnot-1))
		return outer + (outer-inner)*(endScore-Knots[OuterKnot])/(Knots[OuterKnot]-Knots[OuterKnot-1])
	}
	// Knots that are held at the same distance from the median need more than a sliver to differ.
	return sign * (m.forecast.distance(m.i, knot, sign)*(1+1e-12*float64(knot)) + sliver*float64(knot))
}

func (m *Marginal) moveDown() {
	m.knot--
	m.low, m.high = m.distance(m.knot), m.low
}

func (m *Marginal) moveUp() {
	m.knot++
	m.low, m.high = m.high, m.distance(m.knot+1)
}

func (m *Marginal) levels() (low, high float64) {
	return knotLevels[len(Knots)+m.knot], knotLevels[len(Knots)+m.knot+1]
}

// At is the distribution function and the density.
func (m *Marginal) At(distance float64) (p, density float64) {
	for distance < m.low {
		if m.knot < -OuterKnot {
			return 0, 0
		}
		m.moveDown()
	}
	for distance >= m.high {
		if m.knot == OuterKnot {
			return 1, 0
		}
		m.moveUp()
	}
	low, high := m.levels()
	density = (high - low) / (m.high - m.low)
	return low + density*(distance-m.low), density
}

// Quantile is the distance at a probability between 0 and 1.
func (m *Marginal) Quantile(p float64) float64 {
	for {
		switch low, high := m.levels(); {
		case p < low:
			m.moveDown()
		case p > high:
			m.moveUp()
		default:
			return m.low + (m.high-m.low)*(p-low)/(high-low)
		}
	}
}
