package calendar

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/stats"
)

const (
	// A holiday's effect is estimated by shrinkage in two stages. The prior is a weekend day, and weighs as much as
	// weekendWeight holidays of other names. The result of that stage then weighs as much as othersWeight earlier days
	// of the same holiday.
	weekendWeight, othersWeight = 1.0, 0.4
	// halfWeightEvidence is the measurement.evidence at which a holiday that is under way weighs as much as all earlier
	// ones together.
	halfWeightEvidence = 0.02

	// These are standard deviations before any day of the same name has been seen. The first is that of a holiday's
	// weekendShare. The others are those of the factor of a holiday and of an event, as shares of [Days.relativeRange].
	weekendShareSigma, holidaySigma, eventSigma = 0.4, 0.25, 0.35
)

// Between is the effect at each of the steps from <= i < to, which may lie in the history or after it.
func (d *Days) Between(from, to int) []Effect {
	effects := make([]Effect, to-from)
	for _, r := range d.runs {
		if r.to <= from || r.from >= to {
			continue
		}
		for j, effect := range d.expectedEffects(r) {
			if i := r.from + j; i >= from && i < to {
				effect.Ongoing = r.from < len(d.known)
				effects[i-from] = effect
			}
		}
	}
	return effects
}

// Ahead is the effect at each of that many steps after the history.
func (d *Days) Ahead(steps int) []Effect { return d.Between(len(d.known), len(d.known)+steps) }

// remainingUncertainty scales the standard deviation of r's factor at its step j. It is 1 before r begins. Once r is
// under way, the newest samples show its level, so the uncertainty starts near 0 and is back in full after some hours.
func (d *Days) remainingUncertainty(r run, j int) float64 {
	const persistence = 6 * time.Hour
	if r.from >= len(d.known) {
		return 1
	}
	lead := time.Duration(r.from+j+1-len(d.known)) * d.series.Step
	return math.Sqrt(min(max(float64(lead)/float64(persistence), 0), 1))
}

// Passes reports whether the series can be expected to return to its ordinary course after the run that is under way.
// It can if the run has a gain other than 1, or if the series has a weekly or daily pattern. A disk, which keeps what
// was written to it, may not.
func (d *Days) Passes() bool {
	for _, r := range d.runs {
		if n := len(d.known); r.from < n && n <= r.to && d.expectedEffects(r)[0].gain != 1 {
			return true
		}
	}
	return d.week.hasWeekend() || d.hasDailyRhythm()
}

// expectedEffects is the effect at each step of r, estimated from earlier runs and from the part of r that has passed.
func (d *Days) expectedEffects(r run) []Effect {
	effects := make([]Effect, r.to-r.from)
	for j := range effects {
		effects[j] = Effect{gain: 1, offset: d.offset}
	}
	switch {
	case r.Kind == Holiday:
		d.holidayEffects(r, effects)
	case r.Factor > 0:
		for j := range effects {
			effects[j] = Effect{gain: r.Factor}
		}
	case r.Kind == Event:
		d.eventEffects(r, effects)
	default:
		for j := range effects {
			effects[j].Unknown = true
		}
	}
	return effects
}

func (d *Days) holidayEffects(r run, effects []Effect) {
	same, others := d.precedents(r)
	learn := func(onWeekends float64, field func(*measurement) float64) float64 {
		return shrunk(shrunk(onWeekends, weekendWeight, collect(others, field)), othersWeight, collect(same, field))
	}
	weekendShare, factor := learn(1, func(m *measurement) float64 {
		return m.weekendShare
	}), math.Exp(learn(0, logFactor))
	narrowing := 1 / math.Sqrt(1+float64(len(same)))
	shareSigma, spread := narrowing*weekendShareSigma,
		narrowing*max(holidaySigma*d.relativeRange(), math.Abs(math.Log(factor))/3)
	if m := r.measured; m != nil && m.evidence > 0 {
		ownWeight := m.evidence / (m.evidence + halfWeightEvidence)
		weekendShare, shareSigma = weekendShare+ownWeight*(m.weekendShare-weekendShare),
			shareSigma*math.Sqrt(1-ownWeight)
	}
	for j, onWeekend := range d.weekendGains(r) {
		e := &effects[j]
		e.gain = factor * (1 + weekendShare*(onWeekend-1))
		// The day may turn out more like a usual one or more like a weekend, and its factor is uncertain too.
		toUsual, toWeekend, own := shareSigma*(factor-e.gain), shareSigma*(factor*onWeekend-e.gain),
			spread*d.remainingUncertainty(r, j)*e.gain
		e.up, e.down = math.Hypot(own, max(toUsual, toWeekend)), math.Hypot(own, min(toUsual, toWeekend))
	}
}

// shrunk is the median of values, drawn towards a prior that counts as much as weight of them.
func shrunk(prior, weight float64, values []float64) float64 {
	if len(values) == 0 {
		return prior
	}
	n := float64(len(values))
	return prior + (stats.Median(values)-prior)*n/(n+weight)
}

// eventEffects takes the median of earlier events of the same name. One of the same length, such as a nightly job,
// contributes its ratio at each step. Any other contributes its overall factor.
func (d *Days) eventEffects(r run, effects []Effect) {
	same, _ := d.precedents(r)
	spread := eventSigma * d.relativeRange()
	if len(same) > 0 {
		// A single event has no sample variance, so a third of the prior standard deviation counts as one more
		// observation.
		n := float64(len(same))
		spread = math.Sqrt((spread*spread/9 + (n-1)*stats.Variance(collect(same, logFactor))) / n)
	}
	for j := range effects {
		e := &effects[j]
		if e.Unknown = len(same) == 0; !e.Unknown {
			e.gain = stats.Median(collect(same, func(m *measurement) float64 {
				if len(m.ratios) == len(effects) && m.ratios[j] > 0 {
					return m.ratios[j]
				}
				return m.factor
			}))
		}
		e.up = spread * d.remainingUncertainty(r, j) * e.gain
		e.down = e.up
	}
}
