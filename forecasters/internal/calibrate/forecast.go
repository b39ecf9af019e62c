package calibrate

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/scratch"
)

// Forecast is a distribution around each element of a prediction.
type Forecast struct {
	table          *Table
	median, spread []float64
	// added is what the signs added to the logarithm of each spread. It is 0 if the method has its own spread, which is trusted in full.
	added  []float64
	blends []replay.Blend
	// past is the history up to the origin. Its last missed values are gaps.
	past   []float64
	missed int
	extent
	// own, if set, is used in place of the table's quantiles.
	own func(i int, p float64) float64
}

// Apply calibrates a prediction from the end of s, which must have a sample. It keeps both.
func (t *Table) Apply(s method.Series, p method.Prediction) *Forecast {
	// After a gap, every step is that much further from what is known.
	origin, missed := len(s.Values)-1, 0
	for math.IsNaN(s.Values[origin-missed]) {
		missed++
	}
	f := &Forecast{
		table: t, median: p.Median, past: s.Values, blends: t.leads.Blends(missed + len(p.Median))[missed:],
		spread: make([]float64, len(p.Median)), added: make([]float64, len(p.Median)),
		missed: missed, extent: extentOf(s.Values),
	}

	x, now := t.readPresent(s)
	tested := t.leads[len(t.leads)-1]
	for i, blend := range f.blends {
		if t.day > 0 {
			then := t.slotOf(now + i + 1)
			x[usualMoveThen], x[usualSwingThen] = float64(t.usualMoves[then]), float64(t.usualSwings[then])
		}
		t.readForecast(&x, p.Median[i], s.Values[origin-missed], p.Spread(i))
		before, after := &t.rows[blend.Before], &t.rows[blend.After]
		typical := before.typical + blend.Share*(after.typical-before.typical)
		if lead := missed + i + 1; lead > tested {
			typical += t.growth * roughLog(float64(lead)/float64(tested))
		}
		stretch := (1-blend.Share)*before.stretch(&x) + blend.Share*after.stretch(&x)
		f.spread[i] = math.Exp(typical + stretch)
		if stretch > 0 && !t.shaped {
			f.added[i] = stretch
		}
	}
	return f
}

// readPresent returns the signs at the end of s, and the steps since midnight.
func (t *Table) readPresent(s method.Series) (x signs, now int) {
	space := scratch.Get()
	defer space.Release()
	// What came before has all but faded from the running averages.
	u := measureUnrest(space, s.Values, max(0, len(s.Values)-5*today), t.day)
	t.readOrigin(&x, &u, len(u.moves)-1)
	if t.day > 0 {
		now = s.Slot(len(s.Values)-1, t.day)
		x[usualMoveNow] = float64(t.usualMoves[t.slotOf(now)])
	}
	return x, now
}

// UseOwn makes the forecast take its quantiles from the method as they are, if it has any.
func (f *Forecast) UseOwn(p method.Prediction) { f.own = p.Quantile }

// Level is a probability, prepared for reading many quantiles.
type Level struct {
	p float64
	// sign is -1 below the median. The level lies share of the way from the knot before to knot.
	sign, share float64
	knot        int
}

// LevelOf prepares p, which is between 0 and 1.
func LevelOf(p float64) Level {
	z := distuv.UnitNormal.Quantile(p)
	l := Level{p: p, sign: math.Copysign(1, z), knot: 1}
	for l.knot < len(knots)-1 && knots[l.knot] < math.Abs(z) {
		l.knot++
	}
	l.share = (math.Abs(z) - knots[l.knot-1]) / (knots[l.knot] - knots[l.knot-1])
	return l
}

// Side is -1 below the median, 0 at it and 1 above.
func (l Level) Side() float64 { return float64(cmp.Compare(l.p, 0.5)) }

// Quantile is the value that element i stays at or below, with the probability of the level.
func (f *Forecast) Quantile(i int, l Level) float64 {
	if f.own != nil {
		return f.own(i, l.p)
	}
	if l.p == 0.5 {
		return f.median[i]
	}
	inner := f.distance(i, l.knot-1, l.sign)
	return f.median[i] + l.sign*(inner+l.share*(f.distance(i, l.knot, l.sign)-inner))
}

// distance is how far from the median of element i a knot lies, on the side of sign.
func (f *Forecast) distance(i, knot int, sign float64) float64 {
	blend := &f.blends[i]
	before, after, room := &f.table.rows[blend.Before].above, &f.table.rows[blend.After].above, f.high-f.median[i]
	if sign < 0 {
		before, after, room = &f.table.rows[blend.Before].below, &f.table.rows[blend.After].below, f.median[i]-f.low
	}
	distance := (1-blend.Share)*before.at(knot, f.spread[i]) + blend.Share*after.at(knot, f.spread[i])
	if distance <= room {
		return distance
	}
	farthest := max(room, 0) + knots[knot]*f.reach(f.missed+i+1)
	if f.added[i] == 0 || rareMultiples[knot] > 0 {
		return min(distance, farthest)
	}
	// A restless series is often one that swings between its limits. So outside the
	// range of the history, signs widen the inner quantiles by only this share.
	const uncharted = 0.2
	room = max(room, distance*math.Exp(-f.added[i]))
	return min(room+uncharted*(distance-room), farthest)
}

// certain is a normal score that nothing passes.
const certain = 8.0

// score is the normal score past which element i lies beyond limit. direction is 1 for above, and -1 for below.
func (f *Forecast) score(i int, limit, direction float64) float64 {
	if f.own != nil {
		return f.ownScore(i, limit, direction)
	}
	gap := limit - f.median[i]
	knot := len(knots) - 1
	outer, inner := f.distance(i, knot, gap), f.distance(i, knot-1, gap)
	for knot > 1 && inner > math.Abs(gap) {
		knot--
		outer, inner = inner, f.distance(i, knot-1, gap)
	}
	z := certain
	if outer > inner {
		z = min(z, knots[knot-1]+(knots[knot]-knots[knot-1])*(math.Abs(gap)-inner)/(outer-inner))
	}
	if direction*gap < 0 {
		return -z
	}
	return z
}

// ownScore is score by bisection.
func (f *Forecast) ownScore(i int, limit, direction float64) float64 {
	const farthest, halvings = 6.0, 11
	low, high := -farthest, farthest
	for range halvings {
		if z := (low + high) / 2; direction*(f.own(i, distuv.UnitNormal.CDF(direction*z))-limit) > 0 {
			high = z
		} else {
			low = z
		}
	}
	return (low + high) / 2
}
