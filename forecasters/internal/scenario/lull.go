package scenario

import (
	"math"
	"slices"
	"time"

	"forecast_exporter/forecasters/internal/stats"
)

const (
	// These are in days. A lull is longer than a weekend, which the model knows, and no longer than two weeks off with
	// their weekends.
	shortestLull, longestLull = 5, 17
	// halfLullDepth is the share by which its busiest day lies below the usual day before it.
	halfLullDepth = 0.35
	// halfDailyRange is the range of a day before the lull, as a share of its mean. Human activity has a daily cycle,
	// while a disk that is low after a clean-up has none.
	halfDailyRange = 0.7
	// lullEndChance is the chance that a lull is over on a Monday.
	lullEndChance = 0.2
)

// addLull adds the future in which the last few quiet days were holidays that nobody declared, and end on Monday. The
// model alone would forecast that the quiet goes on, with a narrow band.
func addLull(mix *Mixture, h *history, m Model) {
	n, width := len(h.Values), int(h.stepsIn(day))
	if width < 4 {
		return
	}
	// In time zones further east, Monday begins up to half a day earlier.
	week := 7 * width
	sinceMonday := h.Slot(n+h.missed+width/2, week)
	untilMonday := week - sinceMonday
	if sinceMonday < 3*width/2 {
		untilMonday = 0
	}
	if untilMonday >= h.steps {
		return
	}
	// Day 0 is the newest 24 hours.
	means := make([]float64, min(n/width, longestLull+7))
	for i := range means {
		means[i] = h.deseasonalised.Mean(n-i*width, width)
	}
	days, depth := 0, 0.0
	for length := shortestLull; length <= min(longestLull, len(means)-3); length++ {
		// The first day of the lull may be only partly quiet.
		busiest := slices.Max(means[:length-1])
		if busiest >= means[length] {
			continue
		}
		if usual := stats.Median(means[length:min(length+7, len(means))]); busiest > 0 && 1-busiest/usual > depth {
			days, depth = length, 1-busiest/usual
		}
	}
	weight := lullEndChance * hill(depth, halfLullDepth, 8)
	// Holidays begin with a weekend, so the first whole quiet day must start between Friday and Monday evening.
	if began := h.Slot(n-(days-1)*width+3*width, week); weight < negligibleWeight || began > 4*width {
		return
	}
	before, ranges := h.Slice(0, n-days*width), make([]float64, 3)
	for i := range ranges {
		values := before.Values[len(before.Values)-(i+1)*width:][:width]
		ranges[i] = (stats.Quantile(values, 0.9) - stats.Quantile(values, 0.1)) / math.Abs(means[days+i])
	}
	weight *= hill(stats.Median(ranges), halfDailyRange, 4)

	// The series resumes with the last week before the lull, or with as many days of that as the history has.
	median, blur := slices.Clone(mix.usual.Median()), int(h.stepsIn(15*time.Minute))
	for i := untilMonday; i < len(median); i++ {
		at := n + h.missed + i
		at -= ((at-len(before.Values))/week + 1) * week
		for at < 0 {
			at += width
		}
		if v := stats.Mean(before.Values[max(at-blur, 0):min(at+blur+1, len(before.Values))]); !math.IsNaN(v) {
			median[i] = v
		}
	}
	mix.add(weight, Story{Kind: Resumes, Duration: time.Duration(days-1) * day}, m.calibrate(h.Series, median))
}
