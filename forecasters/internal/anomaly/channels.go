package anomaly

import (
	"math"
	"time"
)

// reference is what a departure is measured from.
type reference int

const (
	// lastSteps and lastHour are the precedents, moved to the level that the series had then.
	lastSteps reference = iota
	lastHour
	// earlierDays is the precedents as they were.
	earlierDays
	// wholeHistory is the median of all values. Far from it lie those that were never seen before.
	wholeHistory
	references
)

// The windows over which departures are averaged rise geometrically. These are their lengths at a step of 5 minutes.
const (
	oneStep = iota
	quarterHour
	oneHour
	fourHours
	windows
)

// Channels is their number.
const Channels = len(channels)

// These channels have names, as other parts go by them too. From extreme on, all measure from wholeHistory.
const jump, outlier, shift, drift, burst, extreme = 0, 2, 3, 4, 5, 6

var channels = [...]struct {
	reference
	window int
}{
	jump: {lastSteps, oneStep},
	{lastHour, quarterHour},
	outlier: {earlierDays, oneStep},
	shift:   {earlierDays, oneHour},
	drift:   {earlierDays, fourHours},
	// burst starts no incident. It is in the noise of the whole history, so a quiet spell does not make a usual burst
	// large.
	burst:   {earlierDays, oneStep},
	extreme: {wholeHistory, oneStep},
	{wholeHistory, quarterHour},
	{wholeHistory, oneHour},
}

// bySide has a value for each channel, above the baseline and below it.
type bySide[T any] [Channels][2]T

func (s Side) index() int { return int(1-s) / 2 }

// ratesOf is the weight of the newest step in each window.
func ratesOf(step time.Duration) (rates [windows]float64) {
	ratio := max(math.Cbrt(float64(4*time.Hour)/float64(step)), 2)
	for i := range rates {
		rates[i] = math.Pow(ratio, -float64(i))
	}
	return rates
}

// lastingBias is a [filter.bias] that takes about 6 hours on one side to reach.
const lastingBias = 0.8

// filter follows the departures of a series from sample to sample.
type filter struct {
	*normal
	started bool
	// residuals are the newest sample less each precedent. levels average them for lastSteps and lastHour.
	residuals [3]float64
	levels    [earlierDays][3]float64
	// bias is 1 if the series has been above typical for hours on end, and -1 if below.
	bias float64
	// usualNoise is that at this time of day, unrest the size of the recent changes in that unit, and scale both
	// together.
	usualNoise, unrest, scale float64
	// smoothed is the mean of the newest samples.
	smoothed float64
	// changes are the departures of the newest sample in the series' unit, and departures those in the scale.
	changes, departures [references]float64
	means               [Channels]float64
}

func newFilter(n *normal) filter {
	return filter{normal: n, usualNoise: 2 * n.noise, unrest: 0.5}
}

// observe takes in the sample x, whose precedents are at index i. isNew is set if it departs by a change that is less
// than a cycle old.
func (f *filter) observe(x float64, p *precedents, i int, isNew bool) {
	const clip = 5
	side := math.Copysign(1, x-p.typical[i])
	if f.bias += (side - f.bias) * f.rates[fourHours]; !f.started {
		f.bias = side
	}
	// Yesterday alone is a precedent for a change that has lasted, which so becomes the new normal.
	lately := p.lately[i]
	if math.Abs(f.bias) > lastingBias && !isNew {
		lately = p.yesterday[i]
	}
	r := [...]float64{x - p.typical[i], x - lately, x - p.lastWeek[i]}
	if f.residuals = r; !f.started {
		f.levels, f.smoothed, f.started = [...][3]float64{r, r}, x, true
	}
	for ref := range f.levels {
		level := &f.levels[ref]
		f.changes[ref] = nearestZero(r[0]-level[0], r[1]-level[1], r[2]-level[2])
	}
	f.changes[earlierDays] = nearestZero(r[0], r[1], r[2])
	f.rescale(p.spread[i], r[0]-f.changes[earlierDays])
	for ref, change := range f.changes[:wholeHistory] {
		f.departures[ref] = change * fallFactor(x+f.grain, x+f.grain-change, 0.4) / f.scale
	}
	f.changes[wholeHistory], f.departures[wholeHistory] = f.changes[earlierDays], (x-f.median)/f.noise

	// The long windows are for small departures that last. Spikes must not drown those, nor a lone zero among low
	// counts.
	f.smoothed += (x - f.smoothed) * f.rates[quarterHour]
	change := f.changes[earlierDays]
	lasting := min(max(change*fallFactor(max(x, f.smoothed), x-change, 0.15)/f.scale, -clip), clip)
	for k := range channels {
		d := f.departures[channels[k].reference]
		switch k {
		case shift, drift:
			d = lasting
		case burst:
			d = change / f.noise
		}
		f.means[k] += (d - f.means[k]) * f.rates[channels[k].window]
	}
}

// rescale takes the spread of the cycles at this step, and how far the precedent that applies lies from typical.
func (f *filter) rescale(spread, untypical float64) {
	if math.IsNaN(spread) {
		spread = f.noise
	}
	f.usualNoise += (f.noise/2 + 1.5*spread - f.usualNoise) * f.rates[oneHour] * 2
	// A short job has a noise of its own, and one that was seen just once is known only roughly.
	f.scale = max(f.usualNoise*(1+f.unrest), 2.5*spread) + 0.1*math.Abs(untypical) + f.grain
}

// fallFactor makes a fall count for more the nearer it comes to zero, up to 1/least times its size.
func fallFactor(x, expected, least float64) float64 {
	if x < 0 || x >= expected {
		return 1
	}
	return expected / (x + least*(expected-x))
}

// adapt takes the newest sample for normal.
func (f *filter) adapt() {
	for ref, rate := range [...]float64{lastSteps: 0.5, lastHour: f.rates[oneHour]} {
		for i, r := range f.residuals {
			f.levels[ref][i] += (r - f.levels[ref][i]) * rate
		}
	}
	f.unrest += (min(2*math.Abs(f.changes[lastHour]), 5*f.scale)/f.usualNoise - f.unrest) * f.rates[fourHours]
}

// raise brings peaks up to the means.
func (f *filter) raise(peaks *bySide[float64]) {
	for k, mean := range f.means {
		peaks[k][0], peaks[k][1] = max(peaks[k][0], mean), max(peaks[k][1], -mean)
	}
}

// nearestZero is the value nearest to zero in the range of three.
func nearestZero(a, b, c float64) float64 { return max(min(a, b, c), 0) + min(max(a, b, c), 0) }
