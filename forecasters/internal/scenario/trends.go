package scenario

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/stats"
)

func (h *history) straight(k kind, level, slope float64) expert {
	return h.fromOrigin(expert{kind: k, level: level, slope: slope, drift: slopeDoubt * math.Abs(slope)})
}

// line has the least-squares slope of one window, and starts where the line of another ends.
func (h *history) line(slopeFrom, levelFrom int) expert {
	_, slope, scatter := h.windows[slopeFrom].line()
	level, _, _ := h.windows[levelFrom].line()
	e := h.straight(growing, level, slope)
	e.noise, e.drift = e.noise+scatter, e.drift+scatter/float64(h.windows[slopeFrom].n)
	return e
}

// medianSlope is the median change between blocks of the whole history, which passes over jumps and clean-ups.
func (h *history) medianSlope() expert {
	width := max(len(h.x)/blocks, 1)
	changes, later := h.space.Floats(2 * blocks)[:0], floats.Sum(newest(h.x, width))
	for end := len(h.x) - width; end >= width; end -= width {
		earlier := floats.Sum(h.x[end-width : end])
		changes, later = append(changes, (later-earlier)/float64(width*width)), earlier
	}
	slices.Sort(changes)
	slope := stats.SortedQuantile(changes, 0.5)
	e := h.straight(growing, h.windows[1].mean()+2.5*slope, slope)
	e.drift += slopeDoubt * (stats.SortedQuantile(changes, 0.75) - stats.SortedQuantile(changes, 0.25))
	return e
}

// unchecked is the future in which nobody cleans up again. It measures a window's growth without the falls that are
// far larger than its rises.
func (h *history) unchecked(m *moments) expert {
	x, largest := newest(h.x, m.n), 4*m.rises.size()+roundingError
	growth, count := -x[0], float64(len(x)-1)
	for i, v := range x[1:] {
		if fall := x[i] - v; fall > largest {
			// A fall counts for less and less, and for nothing from twice that size.
			share := min(fall/largest-1, 1)
			growth, count = growth+share*fall, count-share
		}
	}
	return h.straight(growing, 0, growth/max(count, 1))
}

// sawtooth climbs at a slope, and is reset at the level at which a window's largest falls came.
func (h *history) sawtooth(m *moments, slope float64) expert {
	r, path, v := m.resets(), h.newPath(), 0.0
	slope = max(slope, 0)
	for i := range path {
		r.peak, r.trough = r.peak+r.trend, r.trough+r.trend
		// On average, the last sample before a reset is half a step short of it.
		if v += slope; v > r.peak+slope/2 {
			v = r.trough + min(v-r.peak-slope, slope/2)
		}
		path[i] = v
	}
	return h.fromOrigin(expert{
		kind: resetting, path: path, slope: slope, above: slope, noise: r.scatter + slope + r.size/200,
	})
}

// curve levels off or speeds up, at the rate that the means of the window's three thirds show.
func (h *history) curve(window int) expert {
	// The slope of a third is at most maxRatio times that of its neighbour, and ends up at most maxSpeedUp times what
	// it is now.
	const maxRatio, maxSpeedUp = 20, 4
	third := max(window/3, 1)
	mean := func(ago int) float64 { return floats.Sum(newest(h.x, (ago+1)*third)[:third]) / float64(third) }
	recent, earlier, tiny := mean(0)-mean(1), mean(1)-mean(2), h.noise/float64(third)
	ratio := min(max((recent*earlier+tiny*tiny)/(earlier*earlier+tiny*tiny), 1.0/maxRatio), maxRatio)
	gain, bend := math.Pow(ratio, 1/float64(third)), math.Log(ratio)/2
	// The difference of two means is centred a third ago, and exceeds the slope there.
	e := expert{kind: slowing, path: h.newPath(), slope: recent / float64(third) * ratio / (1 + bend*bend/3)}
	if ratio > 1 {
		e.kind = speeding
	}
	v, factor := h.windows[0].mean()+e.slope, 1.0
	for i := range e.path {
		if factor *= gain; factor > maxSpeedUp {
			factor = maxSpeedUp
		} else if factor < roundingError {
			factor = 0 // Subnormal numbers are slow.
		}
		v += e.slope * factor
		e.path[i] = v
	}
	e.drift = slopeDoubt * math.Abs(v) / float64(len(e.path))
	return h.fromOrigin(e)
}

// within stays in the range of a window.
func (h *history) within(m *moments) expert {
	return h.fromOrigin(expert{
		kind: reverting, level: m.mean(), above: m.high - m.mean(), below: m.mean() - m.low, noise: m.deviation() / 2,
	})
}

// settling stays where it is. Its errors are measured by a window's range, so a burst can go a little further and stop.
func (h *history) settling(m *moments) expert {
	return h.fromOrigin(expert{kind: staying, noise: (m.high - m.low) / 2})
}
