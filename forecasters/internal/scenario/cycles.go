package scenario

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/vector"
)

const (
	day = 24 * time.Hour
	// pastCycles is how many cycles' peaks are looked at.
	pastCycles = 14
)

// cycles is what the experts that repeat the past draw on.
type cycles struct {
	// short is a day in steps, and long a week. Other lengths stand in if the step or the history does not suit those.
	short, long int
	// longest is two long cycles, or one if the history lacks much of the second.
	longest int
	// typical is the median of the same time in the last three short cycles. It begins after the newest sample.
	typical []float64
	// departures are the newest values, less what was typical for each.
	departures []float64
	// peaks and troughs are those of each short cycle, the newest first. The oldest is repeated if there are too few.
	peaks, troughs [pastCycles]float64
}

func (h *history) cycles() cycles {
	n := len(h.x)
	c := cycles{short: max(n/2, 1)}
	for _, length := range [...]time.Duration{day, 7 * day, time.Hour} {
		if steps := int((length + h.step/2) / h.step); steps >= 3 && steps < n {
			c.short = steps
			break
		}
	}
	c.long = min(7, max((n-1)/c.short, 1)) * c.short

	if c.longest = c.long; n+c.long/7 >= 2*c.long {
		c.longest *= 2
	}

	past := min(blocks*blocks, n)
	var earlier [3][]float64
	for ago := range earlier {
		// Where the history does not go back that far, its first cycle stands in.
		earlier[ago] = h.space.Floats(past + c.short)
		for done := 0; done < past+c.short; {
			from := n - past + done - (ago+1)*c.short
			if from < 0 {
				done += copy(earlier[ago][done:], h.x[(from%c.short+c.short)%c.short:c.short])
			} else {
				done += copy(earlier[ago][done:], h.x[from:])
			}
		}
	}
	vector.Median3(earlier[0], earlier[0], earlier[1], earlier[2])
	c.typical, c.departures = earlier[0][past:], floats.SubTo(earlier[1][:past], h.x[n-past:], earlier[0][:past])
	for ago := range pastCycles {
		_, c.troughs[ago], c.peaks[ago] = summary(h.cycleAgo(c, ago))
	}
	return c
}

// cycleAgo is a whole short cycle, or the oldest if the history has too few.
func (h *history) cycleAgo(c cycles, ago int) []float64 {
	return newest(h.x, min(ago+1, len(h.x)/c.short)*c.short)[:c.short]
}

// repeated is a path that goes through cycle again and again.
func (h *history) repeated(cycle []float64) []float64 {
	path := h.newPath()
	for done := 0; done < len(path); {
		done += copy(path[done:], cycle)
	}
	return path
}

// mismatch compares the newest values with those a lag before. It returns the mean of the differences, and their mean
// distance from that.
func (h *history) mismatch(lag, window int) (shift, scatter float64) {
	lag = min(lag, len(h.x)-1)
	window = max(min(window, len(h.x)-lag), 1)
	now, then := newest(h.x, window), newest(h.x, window+lag)[:window]
	shift = (floats.Sum(now) - floats.Sum(then)) / float64(window)
	for i, v := range now {
		scatter += math.Abs(v - then[i] - shift)
	}
	return shift, scatter / float64(window)
}

// repeat does the last cycle again: as it was, or with the gain that it has made, once more each time.
func (h *history) repeat(lag int, gains bool) expert {
	path := h.repeated(newest(h.x, lag))
	shift, scatter := h.mismatch(lag, min(lag, blocks*blocks))
	if !gains {
		return h.fromOrigin(expert{path: path, kind: repeating, steps: lag, noise: (scatter + math.Abs(shift)/4) / 2})
	}
	gain, _ := h.mismatch(lag, min(lag/blocks, blocks))
	slope := gain / float64(lag)
	for from := 0; from < len(path); from += lag {
		floats.AddConst(gain*float64(1+from/lag), path[from:min(from+lag, len(path))])
	}
	return h.fromOrigin(expert{
		path: path, kind: gaining, steps: lag, slope: slope, noise: scatter / 2, drift: slopeDoubt * math.Abs(slope),
	})
}

// beforeLast repeats the long cycle before the last one, which may have been a holiday or had an incident.
func (h *history) beforeLast(c cycles) expert {
	path, first := h.newPath(), len(h.x)-c.longest
	for i := range path {
		// Where the history does not go back that far, the cycle after stands in.
		at := first + i%c.long
		if at < 0 {
			at += c.long
		}
		path[i] = h.x[at]
	}
	_, scatter := h.mismatch(c.short, min(c.short, blocks*blocks))
	return h.fromOrigin(expert{path: path, kind: repeating, steps: c.longest, noise: scatter / 2})
}

// stretching repeats the last long cycle. Each time, its mean and its swings change as they did from the cycle before.
func (h *history) stretching(c cycles) expert {
	n := min(c.long, len(h.x)-c.long)
	moments := func(x []float64) (mean, deviation float64) {
		mean = floats.Sum(x) / float64(n)
		return mean, math.Sqrt(max(floats.Dot(x, x)/float64(n)-mean*mean, 0)) + h.noise
	}
	mean, deviation := moments(newest(h.x, n))
	oldMean, oldDeviation := moments(newest(h.x, n+c.long)[:n])
	path, gain, stretch := h.repeated(newest(h.x, c.long)), mean-oldMean, max(1-oldDeviation/deviation, -1)
	for from := 0; from < len(path); from += c.long {
		times, cycle := float64(1+from/c.long), path[from:min(from+c.long, len(path))]
		swing := max(1+times*stretch, 0)
		floats.Scale(swing, cycle)
		floats.AddConst((1-swing)*mean+times*gain, cycle)
	}
	noise := (math.Abs(gain)+math.Abs(stretch)*deviation)/8 + deviation/50
	return h.fromOrigin(expert{path: path, kind: stretching, steps: c.long, noise: noise})
}

// heldWithin keeps an expert in the range of the last few cycles, each moved to the present level. That restores what
// they all show, such as a short job that is too small a part of the usual forecast's errors to sway it.
func (h *history) heldWithin(e expert, lag, count int) expert {
	lows, highs := h.newPath(), h.newPath()
	method.Hold(lows, math.Inf(1))
	method.Hold(highs, math.Inf(-1))
	for ago := 1; ago <= count && ago*lag <= len(h.x)+lag/7; ago++ {
		back := ago * lag
		shift := 0.0
		if back+blocks <= len(h.x) {
			shift = medianShift(newest(h.x, blocks), newest(h.x, back+blocks))
		}
		for i, at := 0, len(h.x)-back; i < len(lows); i, at = i+1, at+1 {
			if at == len(h.x)-back+lag {
				at -= lag
			}
			v := h.x[max(at, 0)] + shift
			lows[i], highs[i] = min(lows[i], v), max(highs[i], v)
		}
	}
	lows, highs = lows[h.missed:], highs[h.missed:]
	floats.AddConst(-h.noise, lows)
	floats.AddConst(h.noise, highs)
	vector.Median3(lows, lows, e.path, highs)
	e.kind, e.path, e.steps = recurring, lows, lag
	return e
}

// medianShift is the median of three differences between now and then: at their start, middle and end.
func medianShift(now, then []float64) float64 {
	middle, last := len(now)/2, len(now)-1
	return median3(now[0]-then[0], now[middle]-then[middle], now[last]-then[last])
}

func median3(a, b, c float64) float64 { return max(min(a, b), min(max(a, b), c)) }

// typical follows the typical cycle, plus a line through that many of the newest departures from it, if any.
func (h *history) typical(c cycles, window int) expert {
	path := h.repeated(c.typical)
	e := expert{kind: typical, path: path, steps: c.short}
	if window == 0 {
		e.noise = noiseOf(c.departures)
		return h.fromOrigin(e)
	}
	var m moments
	m.extend(c.departures, min(window, len(c.departures)))
	level, slope, scatter := m.line()
	if window <= blocks {
		// A short window tells the level, but hardly a slope.
		level, slope, e.kind = floats.Sum(newest(c.departures, 3))/3, 0, shifted
	} else {
		e.kind = growingUnderCycle
	}
	for i := range path {
		path[i] += level + slope*float64(i+1)
	}
	e.slope, e.noise, e.drift = slope, scatter/2, slopeDoubt*math.Abs(slope)
	return h.fromOrigin(e)
}

// growingPeaks repeats the cycle with the highest peak of the last few, or for a sign of -1 the lowest trough. Each
// time its peak grows as it did in the cycles that led up to it, while its other extreme stays.
func (h *history) growingPeaks(c cycles, sign float64) expert {
	peaks, bases := c.peaks, c.troughs
	if sign < 0 {
		peaks, bases = bases, peaks
	}
	best := 0
	for ago := range pastCycles - 3 {
		if sign*(peaks[ago]-peaks[best]) > roundingError {
			best = ago
		}
	}
	a, b, d := peaks[best]-peaks[best+1], peaks[best+1]-peaks[best+2], peaks[best+2]-peaks[best+3]
	gain := median3(a, b, d)
	path, height := h.repeated(h.cycleAgo(c, best)), peaks[best]-bases[best]+sign*h.noise
	for from := 0; from < len(path); from += c.short {
		stretch, cycle := gain*float64(1+from/c.short)/height, path[from:min(from+c.short, len(path))]
		floats.Scale(1+stretch, cycle)
		floats.AddConst(-stretch*bases[best], cycle)
	}
	unevenness := (max(a, b, d) - min(a, b, d)) / 4
	slope := gain / float64(c.short)
	return h.fromOrigin(expert{
		kind: peaking, path: path, steps: c.short, slope: slope, noise: unevenness, drift: slopeDoubt * math.Abs(slope),
	})
}
