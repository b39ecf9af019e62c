package forecasters

import (
	"errors"
	"fmt"
	"time"

	"forecast_exporter/forecasters/internal/calendar"
	"forecast_exporter/internal/setting"
)

// Period is a stretch of time. Each end is a date, a date and time, or RFC 3339,
// and is in the configured time zone unless it has an offset. An End that is a
// date includes that whole day.
type Period struct {
	Start string `yaml:"start"`
	End   string `yaml:"end"`
}

func (p Period) resolve(location *time.Location) (calendar.Span, error) {
	start, err := parseTime(p.Start, location, 0)
	if err != nil {
		return calendar.Span{}, setting.Under("start", err)
	}
	end, err := parseTime(p.End, location, 1)
	if err != nil {
		return calendar.Span{}, setting.Under("end", err)
	}
	if !end.After(start) {
		return calendar.Span{}, setting.Errorf("end", "%s is not after the start, %s", p.End, p.Start)
	}
	return calendar.Span{Start: start, End: end}, nil
}

// parseTime reads a date as the start of the day that many days later.
func parseTime(text string, location *time.Location, daysLater int) (time.Time, error) {
	if text == "" {
		return time.Time{}, errors.New("is required")
	}
	if date, err := time.Parse(time.DateOnly, text); err == nil {
		return startOfDay(date.Year(), date.Month(), date.Day()+daysLater, location), nil
	}
	for _, layout := range []string{
		time.RFC3339, time.DateTime, "2006-01-02 15:04", "2006-01-02T15:04:05", "2006-01-02T15:04",
	} {
		if t, err := time.ParseInLocation(layout, text, location); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a time: write 2026-12-24, 2026-12-24 18:00 or 2026-12-24T18:00:00Z", text)
}

// startOfDay is midnight, or the end of the hour that daylight saving skips there, as in Santiago.
func startOfDay(year int, month time.Month, day int, location *time.Location) time.Time {
	t := time.Date(year, month, day, 0, 0, 0, 0, location)
	if t.Hour() > 12 {
		_, t = t.ZoneBounds()
	}
	return t
}
