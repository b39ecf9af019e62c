package calibrate

import (
	"cmp"
	"math"
	"slices"

	"forecast_exporter/forecasters/internal/scratch"

	"gonum.org/v1/gonum/stat/distuv"
)

// tailAllowance widens the outer quantiles by this share for each unit of normal score past 1. The spreads were fitted
// to the same errors as the quantiles, and the future holds kinds of incident that the history does not.
const tailAllowance = 0.1

// Knots are the normal scores at which quantiles are kept: those of 0.5, 0.75, 0.9, 0.95, 0.98, 0.995 and 0.9995.
var Knots = [...]float64{0, 0.674, 1.282, 1.645, 2.054, 2.576, 3.291}

// rareMultiples are the least distances at each knot, as multiples of [side.rare].
var rareMultiples = [len(Knots)]float64{5: 4, 6: 8}

// side describes the errors on one side of the median.
type side struct {
	// quantiles are distances in spreads, at each knot.
	quantiles [len(Knots)]float32
	// rare is the size of these errors over the whole history. Incidents strike in calm periods too, so the outermost
	// quantiles keep a multiple of it however small the present spread is.
	rare float32
}

// at is the distance from the median at a knot.
func (s *side) at(knot int, spread float64) float64 {
	distance := float64(s.quantiles[knot]) * spread
	if least := rareMultiples[knot] * float64(s.rare); least > distance {
		return least
	}
	return distance
}

// residual is an error divided by its spread.
type residual struct {
	value, weight float64
	// floored is set if the series was at zero, below which it never goes.
	floored bool
}

// sidesOf reads the quantiles of residuals, which descend, and weigh as much as count equal ones.
func sidesOf(residuals []residual, count float64) (below, above side) {
	above = tailOf(residuals, 1, count)
	uncensor(residuals)
	slices.Reverse(residuals)
	return tailOf(residuals, -1, count), above
}

// descending sorts residuals. Most lie within a few spreads of zero, so a bucket sort leaves little for comparisons to
// do.
func descending(space *scratch.Space, residuals []residual) []residual {
	const buckets, widest = 512, 6
	bucketOf := func(d residual) int {
		if math.Abs(d.value) < widest {
			return 1 + int((widest-d.value)*(buckets-3)/(2*widest))
		}
		if d.value > 0 {
			return 0
		}
		return buckets - 1
	}
	var next [buckets + 1]int32
	for _, d := range residuals {
		next[bucketOf(d)+1]++
	}
	for i := range buckets {
		next[i+1] += next[i]
	}
	sorted := scratch.Make[residual](space, len(residuals))
	for _, d := range residuals {
		place := &next[bucketOf(d)]
		sorted[*place] = d
		*place++
	}
	from := int32(0)
	for _, to := range next[:buckets] {
		if to-from > 1 {
			slices.SortStableFunc(sorted[from:to], func(a, b residual) int { return cmp.Compare(b.value, a.value) })
		}
		from = to
	}
	return sorted
}

// uncensor treats a residual at the floor of zero as censored, and passes its weight on to the lower ones, as the
// Kaplan-Meier estimator does. Otherwise a series that is often zero would get lower quantiles that are too high.
func uncensor(descending []residual) {
	left, gain := 0.0, 1.0
	for _, d := range descending {
		left += d.weight
	}
	for i := range descending {
		d := &descending[i]
		own := d.weight
		left -= own
		if d.floored && left > 1e-9 {
			d.weight, gain = 0, gain*(1+own/left)
		} else {
			d.weight *= gain
		}
	}
}

// tailOf reads quantiles from residuals that come with the most extreme first. sign makes those positive.
func tailOf(residuals []residual, sign, count float64) (s side) {
	total := 0.0
	for _, d := range residuals {
		total += d.weight
	}
	for j := 1; j < len(Knots); j++ {
		p := distuv.UnitNormal.CDF(-Knots[j])
		// A new residual exceeds the i-th greatest of n with chance i/(n+1).
		distance := sign * valueAfter(residuals, total*p*(1+1/count))
		distance *= 1 + tailAllowance*max(Knots[j]-1, 0)
		s.quantiles[j] = max(float32(distance), s.quantiles[j-1])
	}
	return s
}

// valueAfter interpolates the value at which the residuals so far add up to weight.
func valueAfter(residuals []residual, weight float64) float64 {
	value, passed := residuals[0].value, residuals[0].weight
	for _, d := range residuals[1:] {
		if passed >= weight {
			break
		}
		if d.weight > 0 {
			value += (d.value - value) * min((weight-passed)/d.weight, 1)
			passed += d.weight
		}
	}
	return value
}

// rareSize is the root mean square of the errors of that sign, with the others counted as zero. It is raised by up to a
// factor of 2 if a few errors make up most of it, since a series that has had incidents will have worse ones.
func rareSize(errs, weights []float64, sign float64) float32 {
	var share, sum, squares float64
	for i, e := range errs {
		if e *= sign; e > roundingError {
			share, sum, squares = share+weights[i], sum+weights[i]*e, squares+weights[i]*e*e
		}
	}
	if sum == 0 {
		return 0
	}
	// This is 1 for normal errors.
	unevenness := 2 / math.Pi * squares * share / (sum * sum)
	return float32(math.Sqrt(squares) * min(max(unevenness, 1), 2))
}
