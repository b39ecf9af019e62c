package auto

import (
	"math"

	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/vector"
)

const (
	cushion  = 0.05
	maxRatio = 3.0
	meanFrom = 9
	momentum = 0
	push     = 1.0
	rungs    = 6
)

// levels are the ways to say how far a series now stands from a profile.
func levelCount() int { return rungs + 3 }

// departures compares x with the profile's values. A gap repeats the departure before it.
func (p *profile) departures(space *scratch.Space, h history, values []float64, from int) []float64 {
	d := space.Floats(len(h.filled) - from)
	x := h.filled[from:]
	if p.scales {
		for i := range d {
			d[i] = (max(x[i], 0) + cushion) / (max(values[i], 0) + cushion)
		}
	} else {
		for i := range d {
			d[i] = x[i] - values[i]
		}
	}
	if h.gaps {
		for i := 1; i < len(d); i++ {
			if math.IsNaN(h.observed[from+i]) {
				d[i] = d[i-1]
			}
		}
	}
	return d
}

// eachLevel calls visit with each running level of the departures d, which it overwrites.
func (p *profile) eachLevel(space *scratch.Space, d []float64, visit func(index int, level []float64)) {
	next := space.Floats(len(d))
	index := 0
	for rung, width := 0, 1; rung < rungs; rung, width = rung+1, width*3 {
		visit(index, d)
		index++
		if momentum>>rung&1 == 1 && index < rungs+3 {
			for i := range d {
				next[i] = d[i] + push*(d[i]-d[max(i-width, 0)])
			}
			visit(index, next)
			index++
		}
		if rung == rungs-1 {
			break
		}
		head := min(2*width, len(d))
		copy(next, d[:head])
		if head < len(d) {
			if rung >= meanFrom {
				for i := head; i < len(d); i++ {
					next[i] = (d[i] + d[i-width] + d[i-head]) * (1.0 / 3)
				}
			} else {
				vector.Median3(next[head:], d[head:], d[width:], d)
			}
		}
		d, next = next, d
	}
	if !p.relative && p.cycle != noCycle {
		for i := range next {
			next[i] = 0
			if p.scales {
				next[i] = 1
			}
		}
		visit(index, next)
	}
}

// apply returns the gain and offset by which a level turns a value of the profile into a forecast.
func (p *profile) apply(level float64) (gain, offset float64) {
	if p.scales {
		if !p.relative {
			level = min(level, maxRatio)
		}
		return level, (level - 1) * cushion
	}
	return 1, level
}

// drift is how many times a level counts, when the target lies rewind steps after the value that stands for it.
func (p *profile) drift(rewind int) float64 {
	if p.repeats && !p.scales && p.cycle == daily {
		return float64(1 + min(rewind/p.period, 2))
	}
	return 1
}
