package calibrate

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
)

// The signs of how large an error will be. Each is the logarithm of a size.
const (
	// moveLately and moveToday are the recent changes from step to step.
	moveLately = iota
	moveToday
	// swingLately is the recent change from the day before.
	swingLately
	// usualMoveNow is the usual move at the origin's time of day. The next two are for the target's.
	usualMoveNow
	usualMoveThen
	usualSwingThen
	// size is that of the forecast, and leap is its distance from the newest value.
	size
	leap
	// ownSpread is the width of the method's own distribution.
	ownSpread
	signCount
)

type signs [signCount]float64

const (
	// lately and today are the memories of the running averages, in steps.
	lately = 8
	today  = 72
	// dayRate is the weight of the newest day in what is usual for a time of day.
	dayRate = 0.15
	// blursPerDay makes what is usual reach a quarter of an hour to each side.
	blursPerDay = 96
	// maxSlots is the most times of day that are kept.
	maxSlots = 288
)

// daySteps is the length of the cycle by which errors vary, or 0 if s does not hold two of them.
func daySteps(s method.Series) int {
	day := int((24*time.Hour + s.Step/2) / s.Step)
	if day <= 1 {
		day = s.Steps(7 * 24 * time.Hour)
	}
	if len(s.Values) < 2*day {
		return 0
	}
	return day
}

// unrest holds, for each step of a stretch of a series, how much it was changing. All are
// averages of square roots, which one spike cannot rule.
type unrest struct {
	moves, swings                      []float64
	moveLately, moveToday, swingLately []float64
}

func measureUnrest(space *scratch.Space, x []float64, from, day int) unrest {
	u := unrest{moves: rootChanges(space, x, from, 1), swings: rootChanges(space, x, from, day)}
	u.moveLately, u.moveToday = runningMean(space, u.moves, lately), runningMean(space, u.moves, today)
	u.swingLately = runningMean(space, u.swings, lately)
	return u
}

// rootChanges is the root of each value's distance from the one lag steps before, from index from on.
// A gap repeats the change before it.
func rootChanges(space *scratch.Space, x []float64, from, lag int) []float64 {
	changes, last := space.Zeros(len(x)-from), 0.0
	for i := max(from, lag); i < len(x); i++ {
		if change := math.Abs(x[i] - x[i-lag]); !math.IsNaN(change) {
			last = math.Sqrt(change)
		}
		changes[i-from] = last
	}
	return changes
}

// runningMean is an exponential average with a memory of that many steps.
func runningMean(space *scratch.Space, x []float64, memory int) []float64 {
	means, mean, rate := space.Floats(len(x)), 0.0, 1.0
	for i, v := range x {
		if i < memory {
			rate = 1 / float64(i+1)
		}
		mean = (1-rate)*mean + rate*v
		means[i] = mean
	}
	return means
}

// usual averages x, from index from on, around each time of day on earlier days. It reaches a day past x.
func usual(space *scratch.Space, x []float64, from, day int) []float64 {
	sums := space.Zeros(len(x) + 1)
	for i, v := range x {
		sums[i+1] = sums[i] + v
	}
	mean := func(from, to int) float64 { return (sums[to] - sums[from]) / float64(to-from) }

	typical, blur := space.Floats(len(x)+day), day/blursPerDay
	for i, flat := 0, mean(from, from+day); i < from+day; i++ {
		typical[i] = flat
	}
	for start := from; start < len(x); start += day {
		rate := max(dayRate, 1/float64((start-from)/day+2))
		for i := start; i < min(start+day, len(x)); i++ {
			around := 0.25*x[i] + 0.75*mean(max(i-blur, from), min(i+blur+1, len(x)))
			typical[i+day] = typical[i] + rate*(around-typical[i])
		}
	}
	return typical
}

// logOfRoot turns an average of roots into a sign.
func (t *Table) logOfRoot(root float64) float64 { return roughLog(root*root + t.faint) }

// readOrigin sets the signs that depend on the unrest at index i.
func (t *Table) readOrigin(x *signs, u *unrest, i int) {
	x[moveLately], x[moveToday] = t.logOfRoot(u.moveLately[i]), t.logOfRoot(u.moveToday[i])
	x[swingLately] = t.logOfRoot(u.swingLately[i])
}

// readForecast sets the signs that depend on the forecast itself.
func (t *Table) readForecast(x *signs, median, latest, spread float64) {
	const smallSize = 0.05 // Series are scaled to a mean size of 1.
	x[size] = roughLog(math.Abs(median) + smallSize)
	x[leap] = roughLog(math.Abs(median-latest) + 10*t.faint)
	if t.shaped {
		x[ownSpread] = t.logOfRoot(0)
		if spread > 0 && spread < math.MaxFloat64 {
			x[ownSpread] = roughLog(spread + t.faint)
		}
	}
}

// roughLog is the natural logarithm of a positive number to within 0.006, at a fifth of the cost.
func roughLog(v float64) float64 {
	const mantissaBits, bias = 52, 1023
	bits := math.Float64bits(v)
	fraction := float64(int64(bits&(1<<mantissaBits-1))) / (1 << mantissaBits)
	return math.Ln2 * (float64(int64(bits>>mantissaBits)-bias) + fraction + 0.3466*fraction*(1-fraction))
}
