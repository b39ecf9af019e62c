package auto

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/vector"
)

// A level says how far a series now stands from a profile: by a difference, or for a scaled
// profile by a ratio. An expert is one profile with one level.
const (
	// levelsPerProfile counts the running medians over 1, 3, 9, 27, 81 and 243 steps, and the [profile.extraLevel].
	levelsPerProfile = 7
	// longestLevel is the most steps that a level looks back.
	longestLevel = 243
	// ratioOffset keeps a ratio finite where a profile is zero. Series are scaled to a mean size of 1.
	ratioOffset = 0.05
	// maxRatio keeps a burst in a quiet hour from multiplying the next peak.
	maxRatio = 3.0
)

// departures compares the history, from index from on, with the profile's values. A gap repeats the departure before
// it.
func (p *profile) departures(h *history, values []float64, from int) []float64 {
	x := h.level[from:]
	d := h.space.Floats(len(x))
	if p.scaled {
		highest := maxRatio
		if p.shaped {
			highest = math.Inf(1)
		}
		for i, value := range values[:len(x)] {
			ratio := (x[i] + ratioOffset) / (math.Abs(value) + ratioOffset)
			if ratio > highest {
				ratio = highest
			}
			d[i] = ratio
		}
	} else {
		floats.SubTo(d, x, values[:len(x)])
	}
	for i := 1; h.gaps && i < len(d); i++ {
		if math.IsNaN(h.Values[from+i]) {
			d[i] = d[i-1]
		}
	}
	return d
}

// levels holds each level at each step.
type levels [levelsPerProfile][]float64

// levels follows the departures from the profile's values, from index from on.
// Every median is that of three of the one before (Tukey's ninther, repeated), so all cost the same.
func (p *profile) levels(h *history, values []float64, from int) (l levels) {
	departures := p.departures(h, values, from)
	n := len(departures)
	l[0], l[1] = h.space.Floats(n), departures
	p.extraLevel(l[0], departures)
	for which, width := 2, 1; which < levelsPerProfile; which, width = which+1, 3*width {
		shorter, longer := l[which-1], h.space.Floats(n)
		if head := copy(longer, shorter[:min(2*width, n)]); head < n {
			vector.Median3(longer[head:], shorter[head:], shorter[width:], shorter)
		}
		l[which] = longer
	}
	return l
}

// extraLevel is neutral for a profile that holds the series' level itself. For any other it extrapolates the last
// change by one step, which suits a smooth series.
func (p *profile) extraLevel(dst, d []float64) {
	if p.shaped || p.cycle == noCycle {
		dst[0] = d[0]
		floats.Add(floats.SubTo(dst[1:], d[1:], d[:len(d)-1]), d[1:])
		return
	}
	clear(dst)
	if p.scaled {
		floats.AddConst(1, dst)
	}
}

// terms returns base and gain such that an expert forecasts base + gain * level, where the profile has this value.
func (p *profile) terms(value float64) (base, gain float64) {
	if p.scaled {
		return -ratioOffset, math.Abs(value) + ratioOffset
	}
	return value, 1
}
