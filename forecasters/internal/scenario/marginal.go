package scenario

import (
	"math"

	"forecast_exporter/forecasters/internal/calibrate"
)

// marginal is the distribution of the value at one step, as a distance from centre, the usual median.
type marginal struct {
	stretch
	centre      float64
	usual       calibrate.Marginal
	usualWeight float64
	components  [Experts]component
}

// component is a logistic distribution. Its sharpness is one over its scale.
type component struct{ weight, location, scale, sharpness float64 }

// moveTo makes d that of element i. knot is where the usual forecast's is likely to be read.
func (d *marginal) moveTo(m *Mixture, i, knot int) {
	if d.moveOthersTo(m, i); d.usualWeight > 0 {
		d.usual = m.usual.Marginal(i, knot)
	}
}

// moveOthersTo leaves the usual forecast's distribution where it was.
func (d *marginal) moveOthersTo(m *Mixture, i int) {
	share := d.stretch.moveTo(m, Value, i)
	d.centre, d.usualWeight = m.usual.Median()[i], d.verdict(0, share).weight
	for c, k := range d.active[:d.count] {
		e, v := &m.experts[k], d.verdict(k, share)
		unit := e.unit(Value, i)
		d.components[c] = component{
			weight: v.weight, location: m.latest - d.centre + m.direction*(e.at(i)+v.correction*unit),
			scale: v.spread * unit, sharpness: 1 / (v.spread * unit),
		}
	}
}

// at is the distribution function and the density.
func (d *marginal) at(v float64) (p, density float64) {
	if p, density = d.othersAt(v); d.usualWeight > 0 {
		usualP, usualDensity := d.usual.At(v)
		p, density = p+d.usualWeight*usualP, density+d.usualWeight*usualDensity
	}
	return p, density
}

// othersAt is the part of [marginal.at] that is not the usual forecast's.
func (d *marginal) othersAt(v float64) (p, density float64) {
	for i := range d.count {
		c := &d.components[i]
		below := logistic((v - c.location) * c.sharpness)
		p, density = p+c.weight*below, density+c.weight*below*(1-below)*c.sharpness
	}
	return p, density
}

// quantile inverts the distribution function by Newton's method, with bisection where that strays. logit is that of p.
func (d *marginal) quantile(p, logit float64) float64 {
	const tolerance, newtonRounds, maxRounds, sliver = 0.01, 8, 60, 1e-25
	// The mixture's quantile lies between those of its components, and mostly near that of the heaviest.
	low, high, v, heaviest := math.Inf(1), math.Inf(-1), 0.0, d.usualWeight
	if heaviest > 0 {
		v = d.usual.Quantile(p)
		low, high = v, v
	}
	for _, c := range d.components[:d.count] {
		own := c.location + logit*c.scale
		if own < low {
			low = own
		}
		if own > high {
			high = own
		}
		if c.weight > heaviest {
			v, heaviest = own, c.weight
		}
	}
	for round := 0; round < maxRounds && low < high; round++ {
		below, density := d.at(v)
		if below < p {
			low = v
		} else {
			high = v
		}
		if math.Abs(p-below) < tolerance*p*(1-p) {
			break
		}
		next := v + (p-below)/density
		inside := next >= low && next <= high
		// Newton's method can also cycle inside the bracket, so it gets only a few rounds.
		if v = next; inside && (round < newtonRounds || math.Abs(next) < sliver) {
			continue
		}
		// A usual forecast without any spread has all its weight at 0, which bisection would never hit.
		if v = (low + high) / 2; low < 0 && high > 0 {
			v = 0
		}
	}
	return v
}

// Quantiles sets dst to the values that the elements from index from on stay at or below, with the probability of the
// level.
func (m *Mixture) Quantiles(dst []float64, from int, level calibrate.Level) {
	if m.verdicts == nil {
		m.usual.Quantiles(dst, from, level)
		return
	}
	var d marginal
	p, logit := level.P(), math.Log(level.P()/(1-level.P()))
	for i := range dst {
		d.moveTo(m, from+i, level.Knot())
		dst[i] = d.centre + d.quantile(p, logit)
		// A series that only ever moves in whole units, as a quota does, does not move by a sliver of one.
		if math.Abs(dst[i]-m.latest) < m.resolution/2 {
			dst[i] = m.latest
		}
	}
}
