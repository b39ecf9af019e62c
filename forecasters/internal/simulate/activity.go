package simulate

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
)

const slotsPerDay = 288

// newActivity is how busy users are at each step, with a mean of about 1.
func (w *world) newActivity() []float64 {
	activity := make([]float64, len(w.Values))
	floats.AddConst(1, activity)
	if w.chance(0.62) {
		w.addCalendar(activity)
	}
	for range pick(w.dice, []option[int]{{55, 0}, {35, 1}, {10, 2}}) {
		w.addDrift(activity, w.logUniform(0.03, 0.7))
	}
	return activity
}

// addDrift multiplies x by a level that wanders, smoothly or from one plateau to the next.
func (w *world) addDrift(x []float64, sigma float64) {
	if w.calm {
		return
	}
	memory := w.logUniform(2, float64(max(w.Now/2, 10)))
	next, plateaus, level := w.wander(memory), w.chance(0.25), 1.0
	for i := range x {
		if !plateaus {
			level = math.Exp(sigma*next() - sigma*sigma/2)
		} else if i == 0 || w.chance(1/memory) {
			level = w.logNormal(sigma)
		}
		x[i] *= level
	}
}

// addCalendar multiplies x by the time of day, the day of the week, and days off that nobody declared.
func (w *world) addCalendar(x []float64) {
	shape, weekend, unevenness := w.shapeOfDay(), 1.0, w.maybe(0.5, w.uniform(0, 0.25))
	if w.calm {
		unevenness = 0
	}
	if w.chance(0.5) {
		weekend = 0.9 * math.Pow(w.Float64(), 1.5)
	}
	// Start is in the week after a Monday, and no zone is a week behind.
	sinceMonday := w.Start.Sub(w.Start.Truncate(week)) + w.zone + week
	today := int((sinceMonday + time.Duration(w.Now)*w.Step) / day)
	firstOff, lastOff := 0, -1
	if w.chance(0.35) {
		// Days off are mostly a Friday or a Monday, and now and then a week or two. These count from a Saturday.
		saturday := (today+2)/7*7 - 2 - int(w.maybe(0.2, 7))
		off := pick(w.dice, []option[[2]int]{
			{3, [2]int{-1, 1}},
			{7, [2]int{0, 2}},
			{1, [2]int{0, 3}},
			{8, [2]int{-7, 1}},
			{1, [2]int{-14, 1}},
			{1, [2]int{0, 8}},
			{2, [2]int{-7, 8}},
		})
		firstOff, lastOff = saturday+off[0], saturday+off[1]
	}
	// At weekends either all load falls, or only that above the night's.
	night := w.maybe(0.6, floats.Min(shape[:]))
	date, busy := -1, 1.0
	for i := range x {
		at := sinceMonday + time.Duration(i)*w.Step
		if d := int(at / day); d != date {
			date, busy = d, w.logNormal(unevenness)
			if d%7 >= 5 || d >= firstOff && d <= lastOff {
				busy *= weekend
			}
		}
		load := 1.0
		if w.Step < day {
			load = shape[at%day*slotsPerDay/day]
		}
		x[i] *= night + (load-night)*busy
	}
}

// addYear multiplies x by a slump or a rush that comes every year.
func (w *world) addYear(x []float64) {
	year := float64(364*day) / float64(w.Step)
	depth, width, first := w.uniform(-0.6, 0.8), year*w.logUniform(0.01, 0.2), w.uniform(0, year)
	for i := range x {
		away := math.Remainder(float64(i)-first, year) / width
		x[i] *= 1 + depth*math.Exp(-away*away)
	}
}

// shapeOfDay has a mean of 1.
func (w *world) shapeOfDay() (shape [slotsPerDay]float64) {
	night, power, second, turn := math.Pow(w.Float64(), 2), w.logUniform(0.5, 3), w.maybe(0.7, w.uniform(0, 0.4)),
		w.uniform(0, 2*math.Pi)
	opens, length, edge := w.uniform(5, 10), w.uniform(4, 14), w.logUniform(0.03, 1.2)
	noon := w.uniform(11, 19)
	form := pick(w.dice, []option[func(hour float64) float64]{
		{5, func(hour float64) float64 {
			angle := 2 * math.Pi * (hour - noon) / 24
			return math.Pow(max(0, 1+math.Cos(angle)+second*math.Cos(2*angle+turn))/2, power)
		}},
		{2, func(hour float64) float64 { return 1 + math.Cos(2*math.Pi*(hour-noon)/24) }},
		{1, func(hour float64) float64 { return math.Pow(max(0, math.Cos(2*math.Pi*(hour-noon)/24)), power) }},
		{3, func(hour float64) float64 {
			return 1 / (1 + math.Exp((opens-hour)/edge)) / (1 + math.Exp((hour-opens-length)/edge))
		}},
	})
	for slot := range shape {
		shape[slot] = night + form(24*float64(slot)/slotsPerDay)
	}
	floats.Scale(slotsPerDay/floats.Sum(shape[:]), shape[:])
	return shape
}
