package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"forecast_exporter/internal/timeseries"
)

// inWords rounds to the largest unit of which there are at least two.
func inWords(seconds float64) string {
	switch {
	case seconds >= 2*day.Seconds():
		return fmt.Sprintf("%.0f days", seconds/day.Seconds())
	case seconds >= 2*time.Hour.Seconds():
		return fmt.Sprintf("%.0f hours", seconds/3600)
	}
	return fmt.Sprintf("%.0f minutes", seconds/60)
}

func (r Row) timeOf(seconds float64) time.Time {
	return r.End.Add(time.Duration(seconds * float64(time.Second)))
}

// Date writes a time to breach as a date, with the time of day if it is near.
func (r Row) Date(seconds float64) string {
	switch {
	case math.IsNaN(seconds):
		return "–"
	case math.IsInf(seconds, 1):
		return "later"
	case seconds == 0:
		return "now"
	case seconds < 2*day.Seconds():
		return r.timeOf(seconds).Format("2 Jan 15:04")
	}
	return r.timeOf(seconds).Format("2 Jan 2006")
}

// Growth has a sign, and is 0 if it would not show within the horizon.
func (r Row) Growth() string {
	switch {
	case math.Abs(r.GrowthPerDay)*float64(r.Horizon)/float64(day) < math.Abs(r.Now)/1000:
		return "0"
	case r.GrowthPerDay > 0:
		return "+" + r.Unit.Format(r.GrowthPerDay)
	}
	return r.Unit.Format(r.GrowthPerDay)
}

// Chance never rounds to certainty.
func (r Row) Chance() string {
	switch p := r.Probability; {
	case math.IsNaN(p):
		return "–"
	case p < 0.01:
		return "<1%"
	case p > 0.99 && r.Likely > 0:
		return ">99%"
	default:
		return fmt.Sprintf("%.0f%%", 100*p)
	}
}

// Amount is a dash for nothing.
func (r Row) Amount(v float64) string {
	if v == 0 {
		return "–"
	}
	return r.Unit.Format(v)
}

// HasLimits reports whether any row has a threshold.
func (r Report) HasLimits() bool {
	return slices.ContainsFunc(r.Rows, func(row Row) bool { return timeseries.Finite(row.Threshold) })
}

func (r Report) count(u urgency) (n int) {
	for _, row := range r.Rows {
		if row.urgency() == u {
			n++
		}
	}
	return n
}

func (h Horizon) inWords() string {
	switch h.Until {
	case "":
		return "within " + inWords(h.Length.Seconds())
	case endOfMonth:
		return "by the end of the month"
	}
	return "by " + h.Until
}

// Headline is the report in a sentence.
func (r Report) Headline() string {
	switch n, total := r.count(runsOut), len(r.Rows); {
	case r.count(failed) == total:
		return "No series could be forecast"
	case !r.HasLimits():
		return fmt.Sprintf("The peaks of %d series %s", total, r.Horizon.inWords())
	case n == 0:
		return fmt.Sprintf("None of %d series is likely to run out %s", total-r.count(alwaysOut)-r.count(failed),
			r.Horizon.inWords())
	case n == 1:
		return fmt.Sprintf("1 of %d series is likely to run out %s", total, r.Horizon.inWords())
	default:
		return fmt.Sprintf("%d of %d series are likely to run out %s", n, total, r.Horizon.inWords())
	}
}

// Summary says what the headline leaves out, and what was assumed. It may be empty.
func (r Report) Summary() string {
	var sentences []string
	for _, part := range []struct {
		value  float64
		isNews bool
		format string
	}{
		{float64(r.count(mayRunOut)), r.count(mayRunOut) > 0, "%v may run out, but probably will not."},
		{float64(r.count(alwaysOut)), r.count(alwaysOut) > 0, "%v had run out before the history began."},
		{float64(r.count(failed)), r.count(failed) > 0 && r.count(failed) < len(r.Rows), "%v could not be forecast."},
		{r.GrowthFactor, r.GrowthFactor != 1, "This assumes %v times the growth."},
		{r.LoadFactor, r.LoadFactor != 1, "This assumes %v times the load."},
	} {
		if part.isNews {
			sentences = append(sentences, fmt.Sprintf(part.format, part.value))
		}
	}
	return strings.Join(sentences, " ")
}

// Legend explains the columns.
func (r Report) Legend() string {
	if !r.HasLimits() {
		return "A series is 95% likely to stay below its worst case all the way, so size it for that."
	}
	return `A series is 5% likely to have reached its limit by the earliest date, 50% by the likely one, and 95% by ` +
		`the latest. ` +
		`It is 95% likely to stay within its worst case all the way. "Needed" is how far that lies past ` +
		`the limit, and ` +
		`"spare" how far short of it.`
}
