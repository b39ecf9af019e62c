package check

import (
	"fmt"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/config"
)

const (
	day = 24 * time.Hour
	// WeeklyHistory is what the models need to learn a weekly pattern, and dailyHistory a daily one.
	WeeklyHistory, dailyHistory = 9 * day, 2 * day
	// These are the steps that auto is made for.
	minStep, maxStep = 15 * time.Second, day
)

// ShortRetention says which pattern cannot be learned from the history that a source has. It is empty if there is none.
func ShortRetention(has time.Duration) string {
	pattern, needs := "weekly", WeeklyHistory
	if has < dailyHistory {
		pattern, needs = "daily", dailyHistory
	}
	if has >= needs {
		return ""
	}
	return fmt.Sprintf(
		"the source has under %d days of history, which a %s pattern needs: unless it is new, raise its "+
			"retention to 15d",
		needs/day, pattern)
}

// warnOfLimits takes the span of the oldest series.
func (c *checker) warnOfLimits(f *config.Forecast, longest time.Duration) {
	step := time.Duration(f.Step)
	// A window of that history is one step longer than the time from its first point to its last.
	if text := ShortRetention(longest + step); text != "" && longest+2*step < time.Duration(f.History) {
		c.warn(text)
	}
	if (step < minStep || step > maxStep) && f.Forecaster.Model.Type() == "auto" {
		c.warn(fmt.Sprintf("auto is made for steps from %s to %s, and is untested at %s", model.Duration(minStep),
			model.Duration(maxStep), f.Step))
	}
}
