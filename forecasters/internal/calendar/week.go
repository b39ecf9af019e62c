package calendar

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/stats"
)

const (
	// minCoverage is the share of its samples that a day needs for its mean to count.
	minCoverage = 0.8
	// minEffect is the least share of the level by which a kind of day must differ to be worth adjusting for.
	minEffect = 0.03
	// minEffectInDrifts is the least difference as a multiple of the series' daily drift. It keeps a disk that fills
	// and is cleaned from seeming to have special days.
	minEffectInDrifts = 2.5
)

// week is what the ordinary days of a series show.
type week struct {
	// midnight begins day 0, which holds the first step.
	midnight time.Time
	// means has the mean of each day, or NaN. level is the mean of their sizes.
	means []float64
	level float64
	// weekend is the first day of the series' weekend. It is Sunday, the zero value, if there is none.
	weekend time.Weekday
}

func weekOf(s method.Series, ordinary []float64) week {
	w := week{midnight: s.Start.Truncate(day)}
	if s.Step > day {
		return w
	}
	w.means = dailyMeans(s, ordinary)
	for _, mean := range w.means {
		if !math.IsNaN(mean) {
			w.level += math.Abs(mean)
		}
	}
	w.level /= float64(max(stats.Count(w.means), 1))
	strongest := 0.0
	for _, first := range [...]time.Weekday{time.Saturday, time.Friday, time.Thursday} {
		if contrast := w.contrast(first); contrast > strongest {
			w.weekend, strongest = first, contrast
		}
	}
	return w
}

// dailyMeans returns the mean of each day, starting with the day of the first step. A day with too few samples is NaN.
func dailyMeans(s method.Series, values []float64) []float64 {
	var means []float64
	for from, midnight := 0, s.Start.Truncate(day); from < len(values); {
		midnight = midnight.Add(day)
		to, mean := indexFrom(s, midnight, len(values)), math.NaN()
		if float64(stats.Count(values[from:to])) >= minCoverage*float64(day/s.Step) {
			mean = stats.Mean(values[from:to])
		}
		means, from = append(means, mean), to
	}
	return means
}

func (w week) hasWeekend() bool { return w.weekend != time.Sunday }

// sinceWeekend is 0 and 1 on the days of a weekend that begins on first, and 2 to 6 on the working days.
func (w week) sinceWeekend(dayIndex int, first time.Weekday) int {
	return ((int(w.midnight.Weekday()-first)+dayIndex)%7 + 7) % 7
}

func (w week) isWeekend(dayIndex int) bool {
	return w.hasWeekend() && w.sinceWeekend(dayIndex, w.weekend) < 2
}

// mean is that of the days from index from up to to, or NaN if none is known.
func (w week) mean(from, to int) float64 {
	return stats.Mean(w.means[min(max(from, 0), len(w.means)):min(max(to, 0), len(w.means))])
}

// standsOut compares value with the two days before index from, and with the two days from index to on. It returns the
// smaller difference, or 0 if they have opposite signs.
func (w week) standsOut(value float64, from, to int) float64 {
	return stats.NearerZero(value-w.mean(from-2, from), value-w.mean(to, to+2))
}

// contrast is how far a weekend that begins on first typically stands out, or 0 if that could be drift or noise.
func (w week) contrast(first time.Weekday) float64 {
	var contrasts, oneSided, changes []float64
	for i := range w.means {
		switch since := w.sinceWeekend(i, first); {
		case since == 0:
			mean := w.mean(i, i+2)
			contrasts, oneSided = append(contrasts, w.standsOut(mean, i, i+2)),
				append(oneSided, mean-w.mean(i-2, i), mean-w.mean(i+2, i+4))
		case since > 2 && i > 0:
			changes = append(changes, w.means[i]-w.means[i-1])
		}
	}
	// In a short history with a week off, no weekend may have working days on both sides. One side is enough for a
	// Saturday and Sunday.
	if stats.Count(contrasts) == 0 && first == time.Saturday {
		contrasts = oneSided
	}
	return w.significant(contrasts, changes, 2)
}

// significant returns the size of the median effect, or 0 if the day-to-day changes could explain it by their drift
// plus sigmas standard errors of their noise.
func (w week) significant(effects, changes []float64, sigmas float64) float64 {
	effects, changes = stats.Present(effects), stats.Present(changes)
	if len(effects) == 0 || len(changes) < 2 {
		return 0
	}
	noise := stats.MAD(changes) / math.Sqrt(float64(len(effects)))
	smallest := max(minEffect*w.level, minEffectInDrifts*math.Abs(stats.Median(changes))+sigmas*noise)
	if size := math.Abs(stats.Median(effects)); size > smallest {
		return size
	}
	return 0
}

// hasDailyRhythm reports whether the series ranges much further within a day than its mean moves from one day to the
// next.
func (d *Days) hasDailyRhythm() bool {
	const minRange, minRangeInChanges = 0.2, 5
	var ranges, changes []float64
	for i, change := range stats.Difference(d.week.means, 1) {
		if !math.IsNaN(change) {
			midnight, n := d.week.midnight.Add(time.Duration(i)*day), len(d.ordinary)
			values := d.ordinary[indexFrom(d.series, midnight, n):indexFrom(d.series, midnight.Add(day), n)]
			ranges, changes = append(ranges, stats.Quantile(values, 0.9)-stats.Quantile(values, 0.1)),
				append(changes, math.Abs(change))
		}
	}
	return stats.Median(ranges) > max(minRange*d.week.level, minRangeInChanges*stats.Median(changes))
}

// dayOf is the index of the day that holds step i.
func (d *Days) dayOf(i int) int {
	return int((d.series.Start.Sub(d.week.midnight) + time.Duration(i)*d.series.Step) / day)
}

// holidaysStandOut reports whether the earlier holidays stand out from the days around them.
func (d *Days) holidaysStandOut() bool {
	var effects []float64
	means := dailyMeans(d.series, d.known)
	for _, r := range d.runs {
		if i := d.dayOf(r.from); r.Kind == Holiday && i < len(means) {
			effects = append(effects, d.week.standsOut(means[i], i, i+1))
		}
	}
	return len(effects) > 0 && d.week.significant(effects, stats.Difference(d.week.means, 1), 4) > 0
}

// Weekend marks the days of the week, from Monday, that are the weekend of s. None are if it shows none.
func Weekend(s method.Series) (days [7]bool) {
	if w := weekOf(s, s.Values); w.hasWeekend() {
		days[(w.weekend+6)%7], days[w.weekend] = true, true
	}
	return days
}
