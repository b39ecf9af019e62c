package armaxllm

import (
	"math"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/seasons"
)

// design says which regressors there are.
type design struct {
	shift float64
	p, q  int
	// slots is how many parts of the day have their own coefficients. stride is the steps from one lag to the next.
	slots, stride int
	// day and week are periods in steps, or 0 where their inputs are not used.
	day, week int
	inputs    []input
	// reduced is set if the history was too short for the settings.
	reduced bool
}

type input struct {
	shift float64
	delay int
}

func (d design) slot(s method.Series, t int) int {
	if d.slots == 1 {
		return 0
	}
	return s.Slot(t, d.stride) * d.slots / d.stride
}

// regressors makes the right-hand side of the equation on one series.
//
// The calendar inputs are the thesis's: the last value, the previous day's mean,
// the same time of the previous day, the hour and the day. A coefficient that may
// not be negative can do little with the number of an hour or a day, so they enter
// by what they usually bring: the median at that time of day, the last value moved
// along that daily curve, and the same time of the previous week.
type regressors struct {
	design
	series method.Series
	// y is shifted. latest is y with each gap filled by the value before it, as are the inputs u.
	y, latest []float64
	u         [][]float64
	// errors are those of one step. A gap is filled by the error one stride before it.
	errors []float64
	// dayMean is the mean of the last day, usual the median at each time of day, and curve is usual averaged over reach
	// steps on each side.
	dayMean, usual, curve []float64
	reach                 int
}

func (d design) regressors(s method.Series) *regressors {
	r := &regressors{design: d, series: s, y: shifted(s.Values, d.shift)}
	r.latest = filled(r.y)
	for i, in := range d.inputs {
		r.u = append(r.u, filled(shifted(s.Inputs[i], in.shift)))
	}
	if d.day > 0 {
		r.reach = d.day / 48
		r.dayMean, r.usual = seasons.MovingMean(r.latest, d.day-1, 0), seasons.CycleMedians(r.y, d.day)
		r.curve = seasons.MovingMean(r.usual, r.reach, r.reach)
	}
	return r
}

func shifted(values []float64, shift float64) []float64 {
	out := make([]float64, len(values))
	for t, v := range values {
		out[t] = max(v+shift, 0)
	}
	return out
}

func filled(values []float64) []float64 {
	out, latest := make([]float64, len(values)), math.NaN()
	for t, v := range values {
		if !math.IsNaN(v) {
			latest = v
		}
		out[t] = latest
	}
	return out
}

// known appends the regressors for index t, other than past errors, as they stood at origin. The last value comes
// first, and stands in for any value of the series that is missing.
func (r *regressors) known(row []float64, origin, t int) []float64 {
	last := at(r.latest, origin, 0)
	if r.stride > 1 {
		row = append(row, last)
	}
	for i := range r.p {
		row = append(row, at(r.latest, seasons.LatestInPhase(t, origin, r.stride)-i*r.stride, last))
	}
	if r.day > 0 {
		today := seasons.LatestInPhase(t, origin, r.day)
		moved := last
		if change := at(r.curve, seasons.LatestInPhase(t, origin+r.day-r.reach, r.day), math.NaN()) -
			r.curve[origin]; !math.IsNaN(change) {
			moved = max(last+change, 0)
		}
		row = append(row, at(r.dayMean, origin, last), at(r.y, today, last), at(r.usual, today+r.day, last), moved)
	}
	if r.week > 0 {
		row = append(row, at(r.y, seasons.LatestInPhase(t, origin, r.week), last))
	}
	for i, in := range r.inputs {
		const typical = 1 // Inputs come divided by their typical size.
		row = append(row, at(r.u[i], min(t-in.delay, origin), typical))
	}
	return row
}

// all is known with the past errors appended. typical stands in for one that is missing.
func (r *regressors) all(row []float64, origin, t int, typical float64) []float64 {
	row = r.known(row, origin, t)
	for j := range r.q {
		row = append(row, at(r.errors, seasons.LatestInPhase(t, origin, r.stride)-j*r.stride, typical))
	}
	return row
}

func at(values []float64, t int, otherwise float64) float64 {
	if t < 0 || math.IsNaN(values[t]) {
		return otherwise
	}
	return values[t]
}
