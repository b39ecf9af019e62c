package simulate

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
)

// transient adds something of about that size that does not stay.
func (w *world) transient(size float64) {
	pick(w.dice, []option[func(float64)]{
		{20, w.temporaryFiles}, {28, w.job}, {14, w.meander}, {26, w.load}, {8, w.churn}, {4, w.oscillation},
	})(size)
}

// temporaryFiles come at random and go again. In a flow they are spikes.
func (w *world) temporaryFiles(size float64) {
	gap, life, sigma := w.logUniform(4, 2000), w.logUniform(0.5, 20), w.maybe(0.85, 2*w.Float64()*w.Float64())
	if w.chance(0.2) {
		size = -size / 2
	}
	fades := w.chance(0.25)
	for start := w.wait(gap); start < len(w.Values); start += w.wait(gap) {
		height, length := size*w.logNormal(sigma), w.wait(life)
		for k := range min(length, len(w.Values)-start) {
			w.Values[start+k] += height
			if fades {
				height *= 1 - 2/float64(length+2)
			}
		}
	}
}

// job runs on a schedule, and takes the same room each time or ever more.
func (w *world) job(size float64) {
	period := pick(w.dice, []option[int]{{5, w.steps(day)}, {4.5, w.steps(week)}, {3, w.period()}})
	if period < 4 {
		period = w.period()
	}
	length, ramps := int(w.logUniform(1, max(float64(min(period, 400))/3, 1))), w.chance(0.5)
	unevenness, late := w.maybe(0.7, w.logUniform(0.01, 0.3)), int(w.maybe(0.3, w.logUniform(1, 2+float64(period)/20)))
	if ramps {
		unevenness = w.logUniform(0.02, 0.3)
	}
	growth, workdays, skips := w.maybe(0.2, w.uniform(-0.3, 1.5)), period == w.steps(day) &&
		w.chance(0.3), w.maybe(0.1, w.uniform(0, 0.15))
	first := w.IntN(period)
	if w.chance(0.7) {
		// Forecasts that begin around a run matter most.
		first = (w.Now + w.IntN(min(period, max(w.Horizon, Slack)))) % period
	}
	for start := first - period; start < len(w.Values); start += period {
		weekday := w.Start.Add(time.Duration(start)*w.Step + w.zone).Weekday()
		if workdays && (weekday == time.Saturday || weekday == time.Sunday) || w.chance(skips) {
			continue
		}
		work := w.logNormal(unevenness) * max(1+growth*float64(start-w.Now)/float64(max(w.Now, w.Horizon)), 0)
		at, height, length := start+w.IntN(late+1), size*work, length
		if ramps {
			// It writes at the same pace each time, until its work is done.
			length = max(int(math.Round(float64(length)*work)), 1)
		}
		for k := max(-at, 0); k < min(length, len(w.Values)-at); k++ {
			if ramps {
				w.Values[at+k] += height * float64(k+1) / float64(length)
			} else {
				w.Values[at+k] += height
			}
		}
	}
}

// meander has no direction.
func (w *world) meander(size float64) {
	next, smoothing, level := w.wander(w.logUniform(2, 2*float64(w.Now))), 1+w.maybe(0.3, w.logUniform(1, 30)), 0.0
	for i := range w.Values {
		level += (next() - level) / smoothing
		w.Values[i] += size / 4 * level
	}
}

// load is held while users are busy. It may grow at its peak, while the nights stay as they were.
func (w *world) load(size float64) {
	sigma, night := w.maybe(0.8, w.logUniform(0.003, 0.3)), floats.Min(w.activity)
	growth, since := w.maybe(0.3, w.logUniform(0.3, 3)), int(w.maybe(0.5, w.uniform(0, 0.75)*float64(w.Now)))
	for i, busy := range w.activity {
		gain := 1 + growth*float64(max(i-since, 0))/float64(w.Now)
		w.Values[i] += size / 2 * (night + (busy-night)*gain) * (1 + sigma*w.NormFloat64())
	}
}

// churn is a sawtooth that is much faster than the step.
func (w *world) churn(size float64) {
	for i := range w.Values {
		w.Values[i] += size / 2 * w.Float64()
	}
}

// oscillation is a cycle off the calendar, as of a control loop.
func (w *world) oscillation(size float64) {
	period, angle, jitter := w.logUniform(5, float64(max(w.Now/3, 10))), w.uniform(0, 2*math.Pi),
		w.maybe(0.4, w.uniform(0, 1))
	for i := range w.Values {
		angle += 2 * math.Pi / period * (1 + jitter*w.NormFloat64())
		w.Values[i] += size / 2 * math.Sin(angle)
	}
}
