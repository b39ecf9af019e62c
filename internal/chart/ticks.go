package chart

import (
	"iter"
	"math"
	"time"
)

const (
	maxValueTicks = 7
	maxTimeTicks  = 10
	day           = 24 * time.Hour
)

func (f frame) valueTicks(u Unit) (ticks []label) {
	for v, text := range f.roundValues(u) {
		ticks = append(ticks, label{At: percent(f.y(v)), Text: text})
	}
	return ticks
}

// roundValues yields round numbers in one multiple of the unit, with the digits that tell them apart.
func (f frame) roundValues(u Unit) iter.Seq2[float64, string] {
	return func(yield func(float64, string) bool) {
		rough := f.halfRange() / maxValueTicks * 2
		m := u.multiple(f.magnitude(), rough)
		step := niceStep(rough / m.size)
		for n := range maxValueTicks + 1 {
			i := math.Ceil(f.low/m.size/step) + float64(n)
			if v := i * step * m.size; !(v <= f.high) || !yield(v, formatNumber(i*step, step)+m.suffix) {
				return
			}
		}
	}
}

// niceStep rounds v up to 1, 2 or 5 times a power of ten.
func niceStep(v float64) float64 {
	power := math.Pow10(exponent(v))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= v {
			return factor * power
		}
	}
	return 10 * power
}

var clockSteps = []time.Duration{
	time.Second, 2 * time.Second, 5 * time.Second, 15 * time.Second, 30 * time.Second,
	time.Minute, 2 * time.Minute, 5 * time.Minute, 15 * time.Minute, 30 * time.Minute,
	time.Hour, 2 * time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour,
	day, 2 * day, 4 * day, 7 * day, 14 * day,
}

// timeTicks fall on round times of the wall clock. Every other one is minor, and hidden where room is short.
func (f frame) timeTicks(loc *time.Location) []label {
	nth, layout := tickTimes(f.from.In(loc), f.to.Sub(f.from)/maxTimeTicks)
	var ticks []label
	for i, last := 0, f.from; !nth(i).After(f.to); i++ {
		t := nth(i)
		if x := f.x(t); x < 0.02 || x > 0.98 || !t.After(last) {
			continue
		}
		tick := label{At: percent(f.x(t)), Text: t.Format(layout)}
		if tick.Text == "00:00" {
			tick.Text = t.Format("2 Jan")
		}
		if i%2 == 1 {
			tick.Class = "minor"
		}
		ticks, last = append(ticks, tick), t
	}
	return ticks
}

// tickTimes returns the nth tick and the layout of its label. The ticks start at a round time
// before from, and are a round step apart that is no shorter than least.
func tickTimes(from time.Time, least time.Duration) (nth func(int) time.Time, layout string) {
	year, month, date := from.Date()
	for _, step := range clockSteps {
		if step < least {
			continue
		}
		switch layout = "15:04"; {
		case step < time.Minute:
			layout = "15:04:05"
		case step >= day:
			layout = "2 Jan"
		}
		return func(i int) time.Time {
			return time.Date(year, month, date, 0, 0, i*int(step.Seconds()), 0, from.Location())
		}, layout
	}
	months := int(least/(30*day)) + 1
	return func(i int) time.Time {
		return time.Date(year, month+time.Month(i*months), 1, 0, 0, 0, 0, from.Location())
	}, "Jan 2006"
}
