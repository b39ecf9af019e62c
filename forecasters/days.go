package forecasters

import (
	"slices"
	"strings"
	"time"

	"forecast_exporter/forecasters/internal/calendar"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
)

// learnCalendar finds the days of the month that matter, and returns the ordinary history for the method to learn from.
func (f *fitted) learnCalendar(h History, memory *scratch.Space) method.Series {
	whole := f.prepare(h, f.scales, memory)
	ordinary := func() method.Series {
		if days := f.days(h, whole, f.monthDays, 0); days != nil {
			return days.Ordinary()
		}
		return whole
	}
	s := ordinary()
	if f.config.Model.isAdaptive() {
		if f.monthDays = calendar.FindMonthDays(s); f.monthDays != nil {
			return ordinary()
		}
	}
	return s
}

// days matches the calendar to s, which is h as prepared, and to that many steps after it. It is nil if no holiday,
// event or excluded period touches them.
func (m *pipeline) days(h History, s method.Series, monthDays []calendar.MonthDay, steps int) *calendar.Days {
	onClock := func(t time.Time) time.Time {
		// A date is the same on any grid. Any other time moves only as far as the samples do.
		if local := t.In(m.location); t.Equal(startOfDay(local.Year(), local.Month(), local.Day(), m.location)) {
			return m.wallClock(t).Truncate(24 * time.Hour)
		}
		return t.UTC().Add(m.offset(h.Start) + (m.offset(t) - m.offset(h.Start)).Truncate(h.Step))
	}
	end := h.End().Add(time.Duration(steps)*h.Step + maxClockChange)
	declared := m.between(h.Start.Add(-maxClockChange), end)
	for i, span := range declared {
		declared[i].Start, declared[i].End = onClock(span.Start), onClock(span.End)
	}
	return calendar.New(s, slices.Concat(calendar.MonthSpans(monthDays, s.Start, m.wallClock(end)), declared), steps)
}

// projectDays forecasts a series that has a calendar.
func (d *Distribution) projectDays(
	days *calendar.Days, leads int, project func(method.Series) (*projection, error),
) (err error) {
	ordinary := days.Ordinary()
	d.usual, err = project(ordinary)
	d.present = d.usual
	if s, ongoing := days.Present(ordinary); ongoing {
		d.passes = err == nil && days.Passes()
		// A history that lies wholly within the occasion has only its present.
		if d.present, err = project(s); d.usual == nil {
			d.usual = d.present
		}
	}
	if err != nil {
		return err
	}
	d.effects = days.Ahead(leads)
	for i, effect := range d.effects {
		d.effects[i] = effect.Scaled(d.present.scale)
	}
	return nil
}

// describeMonth goes on from the description of a fit.
func describeMonth(days []calendar.MonthDay) string {
	if len(days) == 0 {
		return ""
	}
	names := make([]string, len(days))
	for i, day := range days {
		names[i] = day.String()
	}
	return "; stands out on " + strings.Join(names, " and ") + " of the month"
}
