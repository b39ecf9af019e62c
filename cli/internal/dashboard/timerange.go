package dashboard

import (
	"time"

	"forecast_exporter/internal/config"
)

const (
	day = 24 * time.Hour
	// maxSpan is the most that a query of scraped data may cover. Some hosted services refuse over 31 days.
	maxSpan = 30 * day
	// maxSharedReach keeps the longest range of the time picker within that.
	maxSharedReach = 3 * day
)

func reachOf(f *config.Forecast) time.Duration {
	return time.Duration(f.Steps()) * time.Duration(f.Step)
}

// usualReach is that of the most forecasts, the first to get there. The others get time ranges of their own.
func usualReach(forecasts []config.Forecast) time.Duration {
	usual, counts := day, map[time.Duration]int{}
	for i := range forecasts {
		if reach := reachOf(&forecasts[i]); reach <= maxSharedReach {
			if counts[reach]++; counts[reach] > counts[usual] {
				usual = reach
			}
		}
	}
	return usual
}

// show gives a chart a time range of its own. Grafana's override ends now, and it writes a minus before the shift, so
// that takes a sum to lead into the future.
func (c *chart) show(back, ahead time.Duration) {
	if c.TimeFrom(grafanaDuration(back + ahead)); ahead > 0 {
		c.TimeShift("0m+" + grafanaDuration(ahead)).HideTimeOverride(true)
	}
}
