package auto

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
)

// The contrast of some days is the size of their mean departure from the median day.
const (
	// minWeekendContrast is the least contrast of a weekend, as a multiple of the mean absolute departure over the
	// whole week.
	minWeekendContrast = 1.2
	// sureWeekendContrast is that multiple for a weekend that can be trusted to come again.
	sureWeekendContrast = 2.0
	// minGainOverSaturday is the multiple of the contrast of Saturday and Sunday that other days need to count as the
	// weekend instead.
	minGainOverSaturday = 1.02
	// minWeeklyShare is the least share of its contrast that each week must show.
	minWeeklyShare = 0.5
)

// calendar holds the lengths of the usual cycles, to the nearest step.
type calendar struct {
	hour, day, week int
	// weekend is the slot of the week at which the two days of the weekend begin.
	weekend int
	// singleWeekend is set if the history holds only one weekend, which was clearly unlike the other days.
	singleWeekend bool
}

func calendarAt(step time.Duration) calendar {
	steps := func(d time.Duration) int { return int((d + step/2) / step) }
	day := steps(24 * time.Hour)
	return calendar{hour: steps(time.Hour), day: day, week: steps(7 * 24 * time.Hour), weekend: 5 * day}
}

// holdsWeek reports whether n steps are enough for a weekly pattern, which is worth having before it has come twice.
func (c calendar) holdsWeek(n int) bool { return n >= c.week+max(2*c.day, 3) }

// withWeekendOf finds the two days that stand out from the rest of the week, and makes them the weekend. They need not
// be Saturday and Sunday, as the series' users may be in another time zone or country.
func (c calendar) withWeekendOf(h *history) calendar {
	if c.day == 0 || c.week != 7*c.day || !c.holdsWeek(len(h.level)) {
		return c
	}
	defer h.space.Rewind(h.space.Mark())
	parts, days := min(24, c.day), min(len(h.level)/c.day, 28)
	from := len(h.level) - days*c.day
	departures := partMeans(h.space, h.level[from:], days*parts)
	removeUsualDay(h.space, departures, parts)
	sums, first := stats.RunningSumsOf(h.space, departures), h.Slot(from, c.week)

	saturday := ((c.weekend-first+c.week)*parts + c.day/2) / c.day % (7 * parts)
	average := floats.Norm(departures, 1) / float64(len(departures))
	most, seen := twoDaysAWeek(sums, saturday, parts)
	needed := max(minGainOverSaturday*most, minWeekendContrast*average)
	// Time zones, or a weekend that begins on Friday, explain a shift of up to a day and a half. A greater shift must
	// have been seen twice.
	for offset := -7 * parts / 2; offset <= 7*parts/2; offset++ {
		part := (saturday + offset + 7*parts) % (7 * parts)
		size, times := twoDaysAWeek(sums, part, parts)
		if size > needed+negligible && (times > 1 || times == 1 && max(offset, -offset) <= 3*parts/2) {
			c.weekend, most, needed, seen = (first+part*c.day/parts)%c.week, size, size, times
		}
	}
	c.singleWeekend = seen == 1 && most > sureWeekendContrast*average+negligible
	return c
}

// removeUsualDay turns each value into the root of its departure from the median at
// that time of day, with its sign. Roots keep an incident from outweighing a weekend.
func removeUsualDay(space *scratch.Space, x []float64, day int) {
	column := space.Floats(len(x) / day)
	for slot := range day {
		for i := range column {
			column[i] = x[i*day+slot]
		}
		slices.Sort(column)
		for i, usual := slot, stats.SortedQuantile(column, 0.5); i < len(x); i += day {
			x[i] = math.Copysign(math.Sqrt(max(math.Abs(x[i]-usual)-negligible, 0)), x[i]-usual)
		}
	}
}

// twoDaysAWeek returns the size of the mean over the two days from index first of every week,
// and in how many weeks they were seen. That is 0 if any week disagrees.
func twoDaysAWeek(s stats.RunningSums, first, day int) (size float64, times int) {
	sum, count, low, high := 0.0, 0, math.Inf(1), math.Inf(-1)
	for start := first - 7*day; start < len(s); start += 7 * day {
		from, to := max(start, 0), min(start+2*day, len(s)-1)
		if width := to - from; width >= day {
			sum, count, times = sum+s[to]-s[from], count+width, times+1
			low, high = min(low, s.Mean(to, width)), max(high, s.Mean(to, width))
		}
	}
	mean := sum / float64(count)
	if !(min(low/mean, high/mean) > minWeeklyShare) {
		times = 0
	}
	return math.Abs(mean), times
}
