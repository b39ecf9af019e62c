package simulate

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters/internal/stats"
)

// flow composes something that rises and falls by itself, with a level of about 1.
func (w *world) flow() {
	copy(w.Values, w.activity)
	if w.chance(0.4) {
		w.addCalendar(w.Values)
	}
	if w.chance(0.6) {
		w.addDrift(w.Values, w.logUniform(0.01, 0.3))
	}
	if w.Step == day && w.chance(0.5) {
		w.addYear(w.Values)
	}
	if w.chance(0.08) {
		w.switchOnAndOff()
	}
	growth := w.maybe(0.3, w.uniform(-0.5, 1)/float64(max(w.Now, w.Horizon)))
	sigma, next := w.logUniform(0.004, 0.4), w.wander(w.logUniform(0.2, 4))
	volatility, moods := w.maybe(0.5, w.uniform(0, 0.7)), w.wander(w.logUniform(3, 300))
	base, even := w.maybe(0.4, w.logUniform(0.1, 10)), w.calm && w.chance(0.7)
	for i := range w.Values {
		if gain := growth * float64(i-w.Now); even {
			// Growth and noise come on top of the load, and do not scale with it.
			w.Values[i] += base + 1 + gain + sigma/2*w.NormFloat64()
		} else {
			w.Values[i] = base + w.Values[i]*math.Exp(gain+min(sigma*math.Exp(volatility*moods()), 1)*next())
		}
	}
	if w.chance(0.15) {
		w.idle()
	}
	for range pick(w.dice, []option[int]{{45, 0}, {40, 1}, {15, 2}}) {
		pick(w.dice, []option[func(float64)]{{9, w.temporaryFiles}, {12, w.job}, {1, w.oscillation}})(
			w.logUniform(0.1, 30))
	}
	ceiling := math.Inf(1)
	if w.chance(0.14) {
		// A processor saturates.
		ceiling = floats.Max(w.Values[:w.Now]) * w.uniform(0.4, 1)
	}
	w.incidents()
	events := w.maybe(0.12, w.logUniform(0.1, 50))
	for i, v := range w.Values {
		if w.Values[i] = min(max(v, 0), ceiling); events > 0 && v > 0 {
			w.Values[i] = distuv.Poisson{Lambda: events * w.Values[i], Src: w.Rand}.Rand()
		}
	}
}

// idle makes a flow that is mostly nothing, as errors and the reads of a cached disk are.
func (w *world) idle() {
	floats.Scale(w.maybe(0.3, w.logUniform(1e-4, 0.03)), w.Values)
	w.temporaryFiles(w.logUniform(0.03, 3))
	if w.chance(0.4) {
		w.job(w.logUniform(0.3, 30))
	}
}

// switchOnAndOff makes a worker that is either idle or busy, for random times.
func (w *world) switchOnAndOff() {
	idle, busy, rest := w.logUniform(3, 300), w.logUniform(2, 100), w.uniform(0, 0.3)
	for i := 0; i < len(w.Values); i += w.wait(busy) {
		end := min(i+w.wait(idle), len(w.Values))
		floats.Scale(rest, w.Values[i:end])
		i = end
	}
}

// incidents adds what happens to a flow: outages, surges, releases that move its level, and now and then a leak.
func (w *world) incidents() {
	level := stats.Mean(w.Values[:w.Now])
	for range pick(w.dice, []option[int]{{55, 0}, {33, 1}, {8, 2}, {4, 4}}) {
		w.incident(w.IntN(len(w.Values)), level)
	}
	if w.chance(0.45) {
		w.incident(w.lately(), level)
	} else if w.chance(0.12) {
		w.outage()
	}
	if w.chance(0.12) {
		w.runaway(max(w.lately()-10, 0), len(w.Values), level*w.logUniform(0.3, 5), 3*w.runawayPace())
	}
}

func (w *world) incident(start int, level float64) {
	// Most incidents are short, but one that has lasted will last longer.
	length := int(min(w.logUniform(1, 2+float64(w.steps(time.Hour)))/math.Pow(1-w.Float64(), 0.7),
		float64(len(w.Values))))
	if w.chance(0.2) {
		length = 1
	}
	gain, offset, lasts := 1.0, 0.0, 0.03
	pick(w.dice, []option[func()]{
		{3, func() { gain, lasts = w.maybe(0.6, w.logUniform(0.003, 0.3)), 0.015 }},
		{2, func() { gain = w.logUniform(1.5, 60) }},
		{1, func() { offset = level * w.logUniform(0.5, 60) }},
		{3, func() { gain, lasts = w.logNormal(0.5), 0.55 }},
		{2, func() { offset, lasts = level*w.logUniform(0.1, 5), 0.45 }},
	})()
	fades := w.chance(0.25)
	if w.chance(lasts) {
		length, fades = len(w.Values), false
	}
	for k := range min(length, len(w.Values)-start) {
		share := 1.0
		if fades {
			share = math.Exp(-4 * float64(k) / float64(length))
		}
		w.Values[start+k] += share * ((gain-1)*w.Values[start+k] + offset)
	}
}

// outage is under way. Few series are caught in one, but a forecast must know it, so it is drawn apart from other
// incidents.
func (w *world) outage() {
	age := min(int(w.logUniform(1, 3+w.tempo(100))), w.Now/4)
	end, gain := w.Now-age+int(float64(max(age, 2))/math.Pow(1-w.Float64(), 0.7)),
		w.maybe(0.7, w.logUniform(0.003, 0.4))
	if end > len(w.Values) || w.chance(0.05) {
		end = len(w.Values)
	}
	floats.Scale(gain, w.Values[w.Now-age:end])
}

// Vary makes a new series of a recorded one, whose values have NaN for a gap and number at least 2*[Slack]. It takes a
// stretch at random, and may plant incidents in it or let it drive a stock.
func Vary(seed uint64, start time.Time, step time.Duration, values []float64) Series {
	w := &world{dice: newDice(seed), Series: Series{Step: step}}
	w.frame(len(values))
	length := w.Now + w.Horizon + Slack
	first := w.IntN(len(values) - length + 1)
	w.Start, w.Values = start.Add(time.Duration(first)*step), slices.Clone(values[first:][:length])
	level := stats.Mean(w.Values)
	w.activity = make([]float64, length)
	for i, v := range w.Values {
		if v > 0 && level > 0 {
			w.activity[i] = v / level
		}
	}
	pick(w.dice, []option[func()]{
		{68, func() {}},
		{14, w.incidents},
		{6, func() { w.episodes(level * w.logUniform(0.5, 10)) }},
		{12, func() {
			clear(w.Values)
			w.stock()
		}},
	})()
	return w.Series
}
