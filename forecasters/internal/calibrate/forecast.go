package calibrate

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
)

// Forecast is a distribution around each element of a prediction.
type Forecast struct {
	table          *Table
	median, spread []float64
	// added is by how much the features raised the logarithm of each spread. It is 0 if the method has its own spread.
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
		spread: s.Results.Floats(len(p.Median)), added: s.Results.Zeros(len(p.Median)),
		missed: missed, extent: extentOf(s.Values),
	}

	x, now := t.readPresent(s)
	tested, ofOrigin := t.leads[len(t.leads)-1], make([]float64, 0, 32)
	for i := range t.rows {
		ofOrigin = append(ofOrigin, t.rows[i].originEffect(&x))
	}
	for i, blend := range f.blends {
		if t.day > 0 {
			if now++; now == t.day {
				now = 0
			}
			x[usualSwing] = float64(t.usualSwings[t.slotOf(now)]) / swingUnits
		}
		t.readForecast(&x, p.Median[i], s.Values[origin-missed], p.Spread(i))
		before, after := &t.rows[blend.Before], &t.rows[blend.After]
		meanLog := float64(before.meanLog) + blend.Share*float64(after.meanLog-before.meanLog)
		if lead := missed + i + 1; lead > tested {
			meanLog += t.growth * stats.RoughLog(float64(lead)/float64(tested))
		}
		effect := (1-blend.Share)*before.effect(&x, ofOrigin[blend.Before]) +
			blend.Share*after.effect(&x, ofOrigin[blend.After])
		f.spread[i] = stats.RoughExp(meanLog + effect)
		if !t.hasSpread {
			f.added[i] = max(effect, 0)
		}
	}
	f.allowForDrift(s)
	return f
}

// readPresent returns the features at the end of s, and the steps since midnight.
func (t *Table) readPresent(s method.Series) (x features, now int) {
	space := scratch.Get()
	defer space.Release()
	// What came before has all but faded from the running averages.
	u := measureVolatility(space, s.Values, max(0, len(s.Values)-3*slowSwingMemory), t.day)
	t.readOrigin(&x, &u, len(u.moves)-1)
	if t.day > 0 {
		now = s.Slot(len(s.Values)-1, t.day)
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
	for l.knot < len(Knots)-1 && Knots[l.knot] < math.Abs(z) {
		l.knot++
	}
	l.share = (math.Abs(z) - Knots[l.knot-1]) / (Knots[l.knot] - Knots[l.knot-1])
	return l
}

// P is the probability.
func (l Level) P() float64 { return l.p }

// Knot is the nearest at or below the level, for [Forecast.Marginal].
func (l Level) Knot() int { return min(int(l.sign)*l.knot, int(l.sign)*(l.knot-1)) }

// Side is -1 below the median, 0 at it and 1 above.
func (l Level) Side() float64 { return float64(cmp.Compare(l.p, 0.5)) }

// Quantiles sets dst to the values that the elements from index from on stay at or below, with the probability of the
// level.
func (f *Forecast) Quantiles(dst []float64, from int, l Level) {
	switch {
	case f.own != nil:
		for i := range dst {
			dst[i] = f.own(from+i, l.p)
		}
	case l.p == 0.5:
		copy(dst, f.median[from:])
	default:
		for i, median := range f.median[from:][:len(dst)] {
			inner := f.distance(from+i, l.knot-1, l.sign)
			dst[i] = median + l.sign*(inner+l.share*(f.distance(from+i, l.knot, l.sign)-inner))
		}
	}
}

// Steps is the length of the forecast.
func (f *Forecast) Steps() int { return len(f.median) }

// First is the forecast of only that many steps.
func (f *Forecast) First(steps int) *Forecast {
	short := *f
	short.median = f.median[:steps]
	return &short
}

// Median is that of the prediction. It must not be changed.
func (f *Forecast) Median() []float64 { return f.median }

// Spread is the geometric mean size of the error at element i.
func (f *Forecast) Spread(i int) float64 { return f.spread[i] }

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
	if f.added[i] > 0 && rareMultiples[knot] == 0 {
		// A volatile series is often one that swings between its limits, so features widen the inner quantiles only up
		// to those.
		distance = max(room, distance*stats.RoughExp(-f.added[i]))
	}
	return min(distance, max(room, 0)+Knots[knot]*f.reach(f.missed+i+1))
}

// certain is a normal score that nothing passes.
const certain = 8.0

// score is the normal score past which element i lies beyond limit. direction is 1 for above, and -1 for below.
func (f *Forecast) score(i int, limit, direction float64) float64 {
	if f.own != nil {
		return f.ownScore(i, limit, direction)
	}
	gap := limit - f.median[i]
	knot := len(Knots) - 1
	outer, inner := f.distance(i, knot, gap), f.distance(i, knot-1, gap)
	for knot > 1 && inner > math.Abs(gap) {
		knot--
		outer, inner = inner, f.distance(i, knot-1, gap)
	}
	z := certain
	if outer > inner {
		z = min(z, Knots[knot-1]+(Knots[knot]-Knots[knot-1])*(math.Abs(gap)-inner)/(outer-inner))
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
