package metric

import "time"

// These constants say how the rule file reads the gauges. A backtest replays alerts with the same values.
const (
	// RestartGap is how long a gauge may be missing, while the exporter restarts and
	// reloads its history, before an alert notices.
	RestartGap = 10 * time.Minute
	// ReleaseShare gives hysteresis: a firing alert resolves only when the
	// chance falls below this share of the SLA's probability.
	ReleaseShare = 0.75
)

// Hold keeps an alert firing through a single step at which its gauge dips. It is two steps, from a minute, in which
// there is a scrape, up to 10 minutes. It is the longest if the step is 0.
func Hold(step time.Duration) time.Duration {
	if step == 0 {
		return 10 * time.Minute
	}
	return min(max(2*step, time.Minute), 10*time.Minute)
}

// UnwatchedShare is the share of an SLA's series that must be unassessed
// before the rule file and the overview report a problem.
const UnwatchedShare = 0.05

// MissingShare is the share of a forecast's history that must be unreadable before they report a problem. History that
// is missing for the reason Retention does not count, as nobody can restore it and the gap closes with time.
const (
	MissingShare = 0.1
	Retention    = "retention"
)
