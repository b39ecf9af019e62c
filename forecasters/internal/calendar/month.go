package calendar

import (
	"fmt"
	"math"
	"time"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/stats"
)

const (
	// minMonths is how often a day of the month must have been seen.
	minMonths = 4
	// Days are counted up to a week back from a month's end, and from its start as far as every month reaches.
	firstMonthDay, lastMonthDay MonthDay = -7, 27
	// maxConsecutiveDays is the most days in a row that stand out together.
	maxConsecutiveDays = 5
	// maxErrorRatio is the most that a day's error may be when earlier months forecast its effect, relative to the
	// error without them.
	maxErrorRatio = 0.6
)

// MonthDay counts days from the first of a month, so -1 is the last of the month before.
type MonthDay int

func (m MonthDay) String() string {
	switch {
	case m == -1:
		return "the last day"
	case m < 0:
		return fmt.Sprintf("day %d from the end", -m)
	}
	return fmt.Sprintf("day %d", m+1)
}

// MonthSpans returns an event for each occurrence of those days, from the month of from until to. Each is named after
// its day, so that it learns from earlier months.
func MonthSpans(days []MonthDay, from, to time.Time) []Span {
	var spans []Span
	for _, monthDay := range days {
		for month := from.Month(); ; month++ {
			start := time.Date(from.Year(), month, 1+int(monthDay), 0, 0, 0, 0, time.UTC)
			if start.After(to) {
				break
			}
			spans = append(spans, Span{Kind: Event, Name: monthDay.String(), Start: start, End: start.Add(day)})
		}
	}
	return spans
}

// months is a series by day, prepared for finding days of the month.
type months struct {
	// logs has the logarithm of each day's mean, with the weekly pattern removed.
	logs []float64
	// firsts indexes the first day of each month.
	firsts []int
	// threshold is the smallest effect that counts.
	threshold float64
}

// FindMonthDays returns the days of the month on which s stands out consistently enough for earlier months to forecast
// later ones. It is greedy: it takes the stretch of days that saves the most error, blanks it out, and searches again.
func FindMonthDays(s method.Series) []MonthDay {
	if s.Step > day || time.Duration(len(s.Values))*s.Step < (minMonths-1)*28*day {
		return nil
	}
	var found []MonthDay
	for m := monthsOf(s); ; {
		best, length, most := MonthDay(0), 0, 0.0
		for first := firstMonthDay; first <= lastMonthDay; first++ {
			for n := 1; n <= min(maxConsecutiveDays, int(lastMonthDay-first)+1) && m.mostlyJumps(first); n++ {
				if saved := m.errorSaved(first, n); saved > most {
					best, length, most = first, n, saved
				}
			}
		}
		if length == 0 {
			return found
		}
		for monthDay := best; monthDay < best+MonthDay(length); monthDay++ {
			found = append(found, monthDay)
			for _, first := range m.firsts {
				if i := first + int(monthDay); i >= 0 && i < len(m.logs) {
					m.logs[i] = math.NaN()
				}
			}
		}
	}
}

func monthsOf(s method.Series) months {
	m, offset := months{logs: dailyMeans(s, s.Values)}, offsetFor(s.Values)
	for i, mean := range m.logs {
		m.logs[i] = math.Log(mean + offset)
	}
	// The weekly pattern is the running sum of the median change into each day of the week, less the drift.
	changes, changeInto := stats.Difference(m.logs, 1), make([]float64, 7)
	for weekday := range changeInto {
		var sameWeekday []float64
		for i := weekday; i < len(changes); i += 7 {
			sameWeekday = append(sameWeekday, changes[i])
		}
		changeInto[weekday] = stats.Median(sameWeekday)
	}
	drift, pattern := stats.Mean(changeInto), 0.0
	for i := range m.logs {
		if change := changeInto[i%7] - drift; !math.IsNaN(change) {
			pattern, changes[i] = pattern+change, changes[i]-change
		}
		m.logs[i] -= pattern
	}
	m.threshold = max(minEffect, minEffectInDrifts*math.Abs(drift)+2*stats.MAD(changes))

	midnight := s.Start.Truncate(day)
	for month := midnight.Month(); len(m.firsts) == 0 || m.firsts[len(m.firsts)-1] < len(m.logs); month++ {
		m.firsts = append(m.firsts, int(time.Date(midnight.Year(), month, 1, 0, 0, 0, 0, time.UTC).Sub(midnight)/day))
	}
	return m
}

func (m months) at(first int, monthDay MonthDay) float64 {
	if i := first + int(monthDay); i >= 0 && i < len(m.logs) {
		return m.logs[i]
	}
	return math.NaN()
}

// mostlyJumps reports whether that day has differed from the one before, in the same direction, in most months. It is a
// cheap filter before errorSaved.
func (m months) mostlyJumps(monthDay MonthDay) bool {
	rises, falls, seen := 0, 0, 0
	for _, first := range m.firsts {
		change := m.at(first, monthDay) - m.at(first, monthDay-1)
		if change > m.threshold {
			rises++
		} else if change < -m.threshold {
			falls++
		}
		if !math.IsNaN(change) {
			seen++
		}
	}
	return seen >= minMonths && 2*max(rises, falls) > seen
}

// errorSaved is how much absolute error is saved on n days in a row by forecasting each month's effect from the earlier
// months. It is 0 unless each of those days stands out from the days on both sides of the stretch, which the last days
// of a sawtooth do not.
func (m months) errorSaved(from MonthDay, n int) (saved float64) {
	to := from + MonthDay(n)
	for monthDay := from; monthDay < to; monthDay++ {
		var effects []float64
		with, without := 0.0, 0.0
		for _, first := range m.firsts {
			v := m.at(first, monthDay)
			effect := stats.NearerZero(v-m.at(first, from-1), v-m.at(first, to))
			if math.IsNaN(effect) {
				continue
			}
			if len(effects) > 0 {
				with, without = with+math.Abs(effect-stats.Median(effects)), without+math.Abs(effect)
			}
			effects = append(effects, effect)
		}
		if len(effects) < minMonths || math.Abs(stats.Median(effects)) < m.threshold || with > maxErrorRatio*without {
			return 0
		}
		saved += without - with
	}
	return saved
}
