package calibrate

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
)

const (
	fastLife  = 6.0
	slowLife  = 72.0
	novelLife = 12.0
	dayRate   = 0.2
	blur      = 96
	softness  = 0.1
	errSoft   = 0.2
	sizeSoft  = 0.05
	maxSlots  = 288
)

// Signs of how large an error will be. Each is a logarithm.
const (
	calmLately = iota
	calmToday
	novelty
	usualMoveNow
	usualMoveThen
	usualSwingThen
	size
	leap
	ownSpread
	signCount
)

type signs [signCount]float64

// roughness holds, for each step of a series, how restless it was up to then.
type roughness struct {
	fast, slow, novel []float64
	move, swing       []float64
	latest            []float64
	day               int
}

func daySteps(s method.Series) int {
	day := int((24*time.Hour + s.Step/2) / s.Step)
	if day <= 1 {
		return s.Steps(7 * 24 * time.Hour)
	}
	return day
}

// changes returns the root of each value's distance from the one lag steps before. Roots keep one spike from ruling an average.
func changes(space *scratch.Space, x []float64, from, lag int) []float64 {
	d := space.Floats(len(x) - from)
	last := 0.0
	for i := from; i < len(x); i++ {
		if i >= lag {
			if v := math.Sqrt(math.Abs(x[i] - x[i-lag])); !math.IsNaN(v) {
				last = v
			}
		}
		d[i-from] = last
	}
	return d
}

func smoothed(space *scratch.Space, x []float64, life float64) []float64 {
	out := space.Floats(len(x))
	level, rate := 0.0, 1/life
	for i, v := range x {
		if float64(i) < life {
			level += (v - level) / float64(i+1)
		} else {
			level = level*(1-rate) + rate*v
		}
		out[i] = level
	}
	return out
}

// usual averages x over earlier days, around each time of day. It is a day longer than x.
func usual(space *scratch.Space, x []float64, day, from int) []float64 {
	out := space.Floats(len(x) + day)
	sums := space.Floats(len(x) + 1)
	sums[0] = 0
	for i, v := range x {
		sums[i+1] = sums[i] + v
	}
	half := day / blur
	for i := range from + day {
		out[i] = (sums[min(from+day, len(x))] - sums[from]) / float64(day)
	}
	for start := from; start < len(x); start += day {
		rate := max(dayRate, 1/float64((start-from)/day+2))
		for i := start; i < min(start+day, len(x)); i++ {
			lo, hi := max(i-half, from), min(i+half+1, len(x))
			around := 0.25*x[i] + 0.75*(sums[hi]-sums[lo])/float64(hi-lo)
			out[i+day] = out[i] + rate*(around-out[i])
		}
	}
	return out
}

func measure(space *scratch.Space, s method.Series, from, day int, seasonal bool) roughness {
	moves := changes(space, s.Values, from, 1)
	r := roughness{day: day, fast: smoothed(space, moves, fastLife), slow: smoothed(space, moves, slowLife)}
	if day > 0 {
		swings := changes(space, s.Values, from, day)
		r.novel = smoothed(space, swings, novelLife)
		if seasonal {
			r.move, r.swing = usual(space, moves, day, 0), usual(space, swings, day, day)
		}
	}
	return r
}

func (t *Table) logOf(root float64) float64 { return math.Log(root*root + t.floor) }

func (t *Table) atOrigin(r roughness, i int) (x signs) {
	x[calmLately], x[calmToday] = t.logOf(r.fast[i]), t.logOf(r.slow[i])
	if r.day > 0 {
		x[novelty] = t.logOf(r.novel[i])
	}
	return x
}

func (t *Table) ofForecast(x *signs, median, latest, spread float64) {
	x[size] = math.Log(math.Abs(median) + sizeSoft)
	x[leap] = math.Log(math.Abs(median-latest) + t.floor*10)
	if t.ownSpread {
		x[ownSpread] = math.Log(spread + t.floor)
	}
}
