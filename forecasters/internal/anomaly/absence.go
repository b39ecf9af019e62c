package anomaly

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/stats"
	"forecast_exporter/internal/timeseries"
)

// Absence is the incident of a series that has stopped, for much longer than it usually pauses. It is over after a day.
func Absence(s Series) (_ Incident, score float64) {
	n, gap, samples := len(s.Values), 0, stats.Count(s.Values)
	var longest records
	for _, v := range s.Values {
		if gap++; !math.IsNaN(v) {
			longest.add(float64(gap - 1))
			gap = 0
		}
	}
	if s.Days != nil && gap > 0 {
		// A series need not be there during maintenance, and gets as long to come back as after any other sample.
		effects := s.Days.Between(n-gap, n)
		for i, effect := range effects {
			if effect.Unknown {
				gap = len(effects) - 1 - i
			}
		}
	}
	// The longest pause may have been an incident itself.
	limit := max(2*longest[1], float64(Patience(s.Step)))
	if samples < minSamples || gap > max(stepsIn(day, s.Step), 2*Patience(s.Step)) {
		return Incident{}, 0
	}
	return Incident{n - gap, n}, min(float64(gap)/limit, maxScore)
}

// Patience is the shortest pause, in steps, that can be an incident. By then its last sample has left every gauge
// for longer than the rule file looks back, which is how the alert's text knows of it.
func Patience(step time.Duration) int {
	return timeseries.GraceSteps + int((15*time.Minute+step-1)/step)
}
