package forecasters

import (
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters/internal/calendar"
	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
)

// Distribution is a forecast. Step 1 is one step after the end of the history.
// It is immutable. It holds a copy of the history, so keep its curves, not itself.
type Distribution struct {
	// These differ only if the history ends within a holiday, an event or an excluded period. usual is then forecast as
	// if that had not begun, and present from the samples within it.
	usual, present *projection
	// passes is set if the series is expected to return to usual once that period is over.
	passes bool
	// effects go by lead, and are nil without a calendar.
	effects []calendar.Effect
	// leads holds the lead of each step on the wall clock.
	leads          []int
	floor, ceiling float64
	memory         *loan
}

// loan holds the history and the curves of the projections. Copies of a [Distribution] share it, so that all know when
// it has been given back.
type loan struct{ space atomic.Pointer[scratch.Space] }

// Release lets a later forecast reuse the memory of d. It is optional, and spares the collector. From then on, d and
// all its copies have no steps. It must not be called while d is being read. On nil, or again, it does nothing.
func (d *Distribution) Release() {
	if d == nil || d.memory == nil {
		return
	}
	if space := d.memory.space.Swap(nil); space != nil {
		space.Release()
	}
	*d = Distribution{}
}

// Steps is the length of the forecast.
func (d *Distribution) Steps() int {
	if d == nil || d.memory == nil || d.memory.space.Load() == nil {
		return 0
	}
	return len(d.leads)
}

// Quantile is the value that the series stays at or below with probability p,
// at that step. It is NaN unless 1 <= step <= Steps and 0 < p < 1.
func (d *Distribution) Quantile(step int, p float64) float64 {
	if step < 1 || step > d.Steps() || !(p > 0 && p < 1) {
		return math.NaN()
	}
	return d.quantile(d.leads[step-1], calibrate.LevelOf(p))
}

// Curve is the p-quantile at every step. Element 0 is step 1.
func (d *Distribution) Curve(p float64) []float64 {
	return d.AppendCurve(make([]float64, 0, d.Steps()), p)
}

// AppendCurve appends the [Distribution.Curve] to dst.
func (d *Distribution) AppendCurve(dst []float64, p float64) []float64 {
	dst = slices.Grow(dst, d.Steps())[:len(dst)+d.Steps()]
	curve := dst[len(dst)-d.Steps():]
	if !(p > 0 && p < 1) {
		method.Hold(curve, math.NaN())
		return dst
	}
	level := calibrate.LevelOf(p)
	// Without a calendar, each run of leads that the clock does not jump in is read at once.
	for from := 0; from < len(curve); {
		to := from + 1
		if d.effects != nil {
			curve[from] = d.quantile(d.leads[from], level)
		} else {
			for to < len(curve) && d.leads[to] == d.leads[to-1]+1 {
				to++
			}
			d.present.quantiles(curve[from:to], d.leads[from], level)
		}
		from = to
	}
	for i, v := range curve {
		curve[i] = d.clip(v)
	}
	return dst
}

func (d *Distribution) quantile(lead int, level calibrate.Level) float64 {
	if d.effects == nil {
		return d.clip(d.present.quantile(lead, level))
	}
	from, effect := d.sourceAt(lead), d.effects[lead-1]
	v := from.quantile(lead, level)
	if !effect.Ordinary() {
		v = effect.Quantile(distuv.UnitNormal.Quantile(level.P()), from.quantile(lead, calibrate.LevelOf(0.5)), v)
	}
	return d.clip(v)
}

func (d *Distribution) sourceAt(lead int) *projection {
	if d.passes && !d.effects[lead-1].Ongoing {
		return d.usual
	}
	return d.present
}

func (d *Distribution) clip(v float64) float64 {
	if v > d.floor && v < d.ceiling {
		return v
	}
	return min(max(v, d.floor), d.ceiling)
}

// Unsurprising is the range outside which the value at that step is an anomaly. It is the central band of that
// confidence. On holidays, events and excluded periods it reaches from the expected day to the usual one, and where
// nothing is known of them, from zero to three times that. It is NaN for what [Distribution.Quantile] refuses.
func (d *Distribution) Unsurprising(step int, confidence float64) (lower, upper float64) {
	low, high := (1-confidence)/2, (1+confidence)/2
	lower, upper = d.Quantile(step, low), d.Quantile(step, high)
	if math.IsNaN(lower+upper) || d.effects == nil {
		return lower, upper
	}
	lead := d.leads[step-1]
	for _, p := range [...]*projection{d.usual, d.present} {
		lower, upper = min(lower, p.quantile(lead, calibrate.LevelOf(low))),
			max(upper, p.quantile(lead, calibrate.LevelOf(high)))
	}
	if d.effects[lead-1].Unknown {
		lower, upper = min(0, calendar.UnknownFactor*lower), max(0, calendar.UnknownFactor*upper)
	}
	return d.clip(lower), d.clip(upper)
}

// ChanceAbove is the chance that the series rises above limit. Element i covers
// every step up to i+1, so the chances never decrease. Crossing is strict and is
// judged before clipping, but a limit on a bound is crossed by reaching it.
// The chances are NaN if limit is.
func (d *Distribution) ChanceAbove(limit float64) []float64 {
	return d.chance(limit, 1)
}

// ChanceBelow is like [Distribution.ChanceAbove], for falling below limit.
func (d *Distribution) ChanceBelow(limit float64) []float64 {
	return d.chance(limit, -1)
}

func (d *Distribution) chance(limit, direction float64) []float64 {
	if math.IsNaN(limit) || d.Steps() == 0 {
		return slices.Repeat([]float64{limit}, d.Steps())
	}
	b := breach{limit: limit, direction: direction, onBound: direction > 0 && limit == d.ceiling ||
		direction < 0 && limit == d.floor}
	byLead := d.present.chanceWith(b, d.effects)
	if d.passes {
		// A breach counts whether the present goes on or the usual comes back.
		b.from = len(d.effects)
		if after := slices.IndexFunc(d.effects, func(e calendar.Effect) bool { return !e.Ongoing }); after >= 0 {
			b.from = after
		}
		for i, chance := range d.usual.chanceWith(b, d.effects) {
			byLead[i] = max(byLead[i], chance)
		}
	}
	// No leads were added for a change of the clock, so they are the steps.
	if len(byLead) == d.Steps() && d.effects == nil {
		return byLead
	}
	chances, chance := make([]float64, d.Steps()), 0.0
	for i, lead := range d.leads {
		chance = max(chance, byLead[lead-1])
		chances[i] = chance
	}
	return chances
}
