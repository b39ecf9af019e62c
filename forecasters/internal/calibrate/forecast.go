package calibrate

import (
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
	blends         []replay.Blend
	// past is the history up to the origin.
	past []float64
	// own, if set, is used in place of the table's quantiles.
	own func(i int, p float64) float64
}

// Apply calibrates a prediction from the end of s. It keeps both.
func (t *Table) Apply(s method.Series, p method.Prediction) *Forecast {
	space := scratch.Get()
	defer space.Release()
	f := &Forecast{table: t, median: p.Median, spread: make([]float64, len(p.Median)), blends: t.leads.Blends(len(p.Median)), past: s.Values}

	var x signs
	origin := len(s.Values) - 1
	u := measureUnrest(space, s.Values, max(0, origin-5*today), t.day)
	t.readOrigin(&x, &u, len(u.moves)-1)
	now, latest, tested := 0, s.Latest(origin), t.leads[len(t.leads)-1]
	if t.day > 0 {
		now = s.Slot(origin, t.day)
		x[usualMoveNow] = float64(t.usualMoves[t.slotOf(now)])
	}
	for i, blend := range f.blends {
		if t.day > 0 {
			then := t.slotOf(now + i + 1)
			x[usualMoveThen], x[usualSwingThen] = float64(t.usualMoves[then]), float64(t.usualSwings[then])
		}
		t.readForecast(&x, p.Median[i], latest, p.Spread(i))
		logSpread := (1-blend.Share)*t.rows[blend.Before].logSpread(&x) + blend.Share*t.rows[blend.After].logSpread(&x)
		if i >= tested {
			logSpread += t.growth * roughLog(float64(i+1)/float64(tested))
		}
		f.spread[i] = math.Exp(logSpread)
	}
	return f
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
	before, after := &f.table.rows[blend.Before].above, &f.table.rows[blend.After].above
	if sign < 0 {
		before, after = &f.table.rows[blend.Before].below, &f.table.rows[blend.After].below
	}
	return (1-blend.Share)*before.at(knot, f.spread[i]) + blend.Share*after.at(knot, f.spread[i])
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
