package forecasters

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// midnight begins a day of the week, counted from Monday.
func midnight(weekday int) time.Time {
	return time.Date(2026, time.June, 15+weekday, 0, 0, 0, 0, time.UTC)
}

// officeLoad is busy from 08:00 to 18:00, and far less so at weekends. It goes by days since a Monday began.
func officeLoad(days float64) float64 {
	hour := 24 * phase(days, 1)
	busy := map[bool]float64{true: 100, false: 25}[phase(days, 7) < 5.0/7]
	return 15 + busy/(1+math.Exp(8-hour))/(1+math.Exp(hour-18))
}

func TestWeekendsAreForecast(t *testing.T) {
	for _, step := range []time.Duration{usualStep, time.Hour, day} {
		for weekday := range 7 {
			load := func(days float64) float64 {
				busy := map[bool]float64{true: 100, false: 30}[phase(days+float64(weekday), 7) < 5.0/7]
				return 20 + busy*(1+wave(days+0.75, 1)*float64(day-step)/float64(day))/2
			}
			h := synthetic{
				signal: load, noise: 1, step: step, span: max(14*day, 42*step), end: midnight(weekday),
			}.history()
			fitted, d := fitAndForecast(t, Config{}, h, int(3*day/step))
			require.Less(t, worstError(d, step, load), 10.0, "%v at %v", midnight(weekday).Weekday(), step)
			require.Contains(t, fitted.String(), "weekly pattern")
		}
	}
}

func TestOfficeHoursFromEveryDayOfTheWeek(t *testing.T) {
	for _, c := range []struct {
		name string
		// The users' clock is hours ahead of UTC.
		hours float64
		days  []time.Duration
	}{
		{"in UTC", 0, []time.Duration{9, 11, 14, 28}},
		{"far to the west", -8, []time.Duration{9, 14}},
		{"far to the east", 12, []time.Duration{9, 14}},
		{"with Friday and Saturday off", 27, []time.Duration{9, 14}},
		{"with the wrong dates", 80, []time.Duration{14}},
	} {
		for _, days := range c.days {
			for weekday := range 7 {
				hour := (7*weekday + 12) % 24
				load := func(days float64) float64 {
					return officeLoad(float64(weekday) + (float64(hour)+c.hours)/24 + days)
				}
				end := midnight(weekday).Add(time.Duration(hour) * time.Hour)
				fitted, d := fitAndForecast(t, Config{},
					synthetic{signal: load, noise: 1, span: days * day, end: end}.history(), perDay)
				require.Less(t, worstError(d, usualStep, load), 12.0, "%s, on %v after %d days: %v", c.name,
					end.Weekday(), days, fitted)
			}
		}
	}
}

func TestAWeekThatTailsOffIsNotATrend(t *testing.T) {
	for weekday := range 7 {
		load := func(days float64) float64 {
			days += float64(weekday)
			return officeLoad(days) * (1 - 0.03*math.Floor(7*phase(days, 7)))
		}
		fitted, _ := fitAndForecast(t, Config{},
			synthetic{signal: load, noise: 1, end: midnight(weekday)}.history(), perDay)
		require.Equal(t, "daily and weekly pattern", fitted.String(), midnight(weekday).Weekday())
	}
}

func TestAShortCycleOverADailyOne(t *testing.T) {
	for _, minutes := range []float64{50, 85, 170} {
		load := func(days float64) float64 { return 100 + 5*wave(days, 1) + 20*wave(days, minutes/1440) }
		require.Less(t, worstError(forecast(t, synthetic{signal: load, noise: 1}.history(), perDay), usualStep, load),
			8.0, "%v minutes", minutes)
	}
}
