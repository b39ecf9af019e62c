package arima

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/stats"
)

// shiftMargin says how far above zero the lowest value is shifted before a logarithm, as a share of the distance from
// it to the mean.
const shiftMargin = 0.01

// transform takes a series to the scale on which it is modelled, where its
// median is 0 and its steps typically vary by 1.
type transform struct {
	log bool
	// Before a logarithm, shift is added, and what is still below floor is raised to it.
	shift, floor  float64
	centre, scale float64
}

// newTransform needs at least one value.
func newTransform(values []float64, log bool) transform {
	t := transform{log: log, scale: 1}
	present := stats.Present(values)
	if log {
		lowest := floats.Min(present)
		if lowest <= 0 {
			t.shift = shiftMargin*cmp.Or(stats.Mean(present)-lowest, 1) - lowest
		}
		t.floor = (lowest + t.shift) / 2
		present = t.apply(present)
	}
	t.centre = stats.Median(present)
	steps := stats.Difference(present, 1)[1:]
	slope := stats.Median(steps)
	floats.AddConst(-slope, steps)
	t.scale = max(floats.Norm(steps, 1)/float64(len(present)), math.Abs(slope)/100, 1e-12)
	return t
}

func (t transform) apply(values []float64) []float64 {
	out := make([]float64, len(values))
	for i, v := range values {
		if t.log {
			v = math.Log(max(v+t.shift, t.floor))
		}
		out[i] = (v - t.centre) / t.scale
	}
	return out
}

func (t transform) invert(z float64) float64 {
	v := t.centre + z*t.scale
	if t.log {
		const maxExponent = 100 // Far beyond any real value, yet finite.
		return math.Exp(min(v, maxExponent)) - t.shift
	}
	return v
}
