package calendar

import "math"

// Effect turns the forecast for one step of an ordinary day into the forecast under the calendar. Its zero value is
// that of an ordinary step.
type Effect struct {
	gain, offset float64
	// up and down are the standard deviations of gain above and below its expected value.
	up, down float64
	// Ongoing is set for the steps of a holiday or event that is already under way when the history ends.
	Ongoing bool
	// Unknown is set if neither a declared factor nor an earlier event says what the series will do.
	Unknown bool
}

// Ordinary reports whether the calendar has nothing at this step.
func (e Effect) Ordinary() bool { return e.gain == 0 }

// Certain reports whether the gain is known exactly, so that the effect does not widen the band.
func (e Effect) Certain() bool { return e.up == 0 && e.down == 0 }

// Scaled is the effect on a series whose values are that many times as large.
func (e Effect) Scaled(by float64) Effect {
	e.offset *= by
	return e
}

// Given is the effect if its gain turns out z standard deviations from the expected one.
func (e Effect) Given(z float64) Effect {
	switch {
	case z > 0:
		e.gain += z * e.up
	case e.down > 0:
		// However far out, a gain stays above zero.
		e.gain *= math.Exp(z * e.down / e.gain)
	}
	return e
}

// Apply is what the effect turns a value of an ordinary day into.
func (e Effect) Apply(ordinary float64) float64 {
	if e.Ordinary() {
		return ordinary
	}
	return e.gain*ordinary + (e.gain-1)*e.offset
}

// Undo is the value on an ordinary day that the effect turns into v.
func (e Effect) Undo(v float64) float64 {
	if e.Ordinary() {
		return v
	}
	return (v - (e.gain-1)*e.offset) / e.gain
}

// Quantile is the quantile at z standard deviations once the effect is applied, given the ordinary forecast's median
// and its quantile at z. The errors of the model and of the gain are taken to be independent, and so add in quadrature.
func (e Effect) Quantile(z, median, quantile float64) float64 {
	if e.Certain() {
		return e.Apply(quantile)
	}
	return e.Apply(median) +
		math.Copysign(math.Hypot(e.gain*(quantile-median), e.Given(z).Apply(median)-e.Apply(median)), z)
}

// UnknownFactor is the most that an occasion of which nothing is known may multiply a series by, and be no anomaly.
const UnknownFactor = 3

// NearestOrdinary is the value nearest to typical that v could stand for on an ordinary day. The effect may have come
// about more or less as expected, in part, or not at all.
func (e Effect) NearestOrdinary(v, typical float64) float64 {
	const sigmas, leastSigma = 2, 0.2
	e.up, e.down = max(e.up, leastSigma*e.gain), max(e.down, leastSigma*e.gain)
	a, b := e.Given(-sigmas).Undo(v), e.Given(sigmas).Undo(v)
	if e.Unknown {
		a, b = v/UnknownFactor, math.Copysign(math.MaxFloat64, typical)
	}
	return min(max(typical, min(a, b, v)), max(a, b, v))
}
