package calendar

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/stats"
)

const (
	// similarDays is how many days a usual value is the median of.
	similarDays = 5
	// levelDays is how many days on each side give the level. The nearest few will not do, as the days around a holiday
	// are often quiet too.
	levelDays = 14
	// smoothing is how far to each side a curve is averaged before it is divided by another.
	smoothing = 15 * time.Minute
)

// usual estimates what the steps from <= i < to would have been on ordinary days: the typical values, rescaled to the
// level around them. It has gaps where no similar day has a sample.
func (d *Days) usual(from, to int) []float64 {
	values := d.typical(from, to, func(int) int { return 0 })
	d.rescale(values, d.levelAround(from, to))
	return values
}

// typical is, for each step, the median at that time of day on similar days. daysLater shifts the day whose like is
// sought, which is how a weekend's values are found for a working day.
func (d *Days) typical(from, to int, daysLater func(dayIndex int) int) []float64 {
	values := make([]float64, to-from)
	for j := range values {
		values[j] = d.typicalAt(from + j + d.stepsIn(daysLater(d.dayOf(from+j))))
	}
	return values
}

// typicalAt draws on the same day of the week if the series has a weekend, and failing that on the same kind of day.
func (d *Days) typicalAt(i int) float64 {
	if d.week.hasWeekend() {
		if v := d.medianOfNearest(i, 7); !math.IsNaN(v) {
			return v
		}
	}
	return d.medianOfNearest(i, 1)
}

// medianOfNearest is the median at the time of step i on the nearest days of the same kind, weekend or working, that
// lie multiples of stride days away. It uses later days only if there is no earlier one, so that trial forecasts do not
// see their own future.
func (d *Days) medianOfNearest(i, stride int) float64 {
	found, today := make([]float64, 0, similarDays), d.dayOf(i)
	if d.series.Step > day {
		stride = int(d.series.Step / day)
	}
	for _, direction := range [...]int{-1, 1} {
		for days := direction * stride; len(found) < similarDays; days += direction * stride {
			at := i + d.stepsIn(days)
			if direction < 0 && at < 0 || direction > 0 && at >= len(d.ordinary) {
				break
			}
			if at >= 0 && at < len(d.ordinary) && !math.IsNaN(d.ordinary[at]) &&
				d.week.isWeekend(today+days) == d.week.isWeekend(today) {
				found = append(found, d.ordinary[at])
			}
		}
		if len(found) > 0 {
			return stats.Median(found)
		}
	}
	return math.NaN()
}

func (d *Days) stepsIn(days int) int {
	return int(math.Round(float64(days) * float64(day) / float64(d.series.Step)))
}

// levelAround is the ratio of the ordinary samples on both sides of a stretch to what was typical of them.
func (d *Days) levelAround(from, to int) float64 {
	// A sample an hour tells the level well enough.
	stride := max(int(time.Hour/d.series.Step), 1)
	wanted := max(d.stepsIn(levelDays)/stride, 1)
	actual, typical := 0.0, 0.0
	for _, side := range [...]struct{ first, stride int }{{min(from, len(d.ordinary)) - 1, -stride}, {to, stride}} {
		for i, found := side.first, 0; i >= 0 && i < len(d.ordinary) && found < wanted; i += side.stride {
			if math.IsNaN(d.ordinary[i]) {
				continue
			}
			found++
			if v := d.typicalAt(i); !math.IsNaN(v) {
				actual, typical = actual+d.ordinary[i]+d.offset, typical+v+d.offset
			}
		}
	}
	if typical == 0 {
		return 1
	}
	return actual / typical
}

func (d *Days) rescale(values []float64, ratio float64) {
	for i, v := range values {
		values[i] = ratio*(v+d.offset) - d.offset
	}
}

// smoothed returns a centred moving average of values, with the offset added, for use in a ratio.
func (d *Days) smoothed(values []float64) []float64 {
	reach, means := int(smoothing/d.series.Step), make([]float64, len(values))
	// At a step of seconds, a few of the neighbours stand for all.
	stride := max(reach/4, 1)
	for i := range values {
		sum, count := 0.0, 0.0
		for j := i - reach/stride*stride; j <= i+reach && j < len(values); j += stride {
			if j >= 0 && !math.IsNaN(values[j]) {
				sum, count = sum+values[j], count+1
			}
		}
		means[i] = sum/count + d.offset
	}
	return means
}

// relativeRange is the range of the series in a typical week as a share of its level, at most 1. It measures how much a
// holiday or event could plausibly change: much of a shop's traffic, and little of a disk.
func (d *Days) relativeRange() float64 {
	const mostWeeks = 8
	var shares []float64
	width := max(d.stepsIn(7), 2)
	for end := len(d.ordinary); end > 0 && len(shares) < mostWeeks; end -= width {
		if values := stats.Present(d.ordinary[max(end-width, 0):end]); len(values) > 1 {
			shares = append(shares,
				(stats.Quantile(values, 0.95)-stats.Quantile(values, 0.05))/(stats.Mean(values)+d.offset))
		}
	}
	if len(shares) == 0 {
		return 1
	}
	return min(stats.Median(shares), 1)
}
