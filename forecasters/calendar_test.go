package forecasters

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gopkg.in/yaml.v3"
)

// timeline is a synthetic series without its noise, by the time.
type timeline func(time.Time) float64

func at(text string) time.Time {
	t, err := parseTime(text, time.UTC, 0)
	if err != nil {
		panic(err)
	}
	return t
}

// upTo samples the span before end, with 2% of noise.
func (l timeline) upTo(end string, span, step time.Duration) History {
	h := synthetic{signal: constant(1), noise: 0.02, end: at(end), span: span, step: step}.history()
	for i := range h.Values {
		h.Values[i] *= l(h.Start.Add(time.Duration(i) * step))
	}
	return h
}

// except follows other on the dates from first to last.
func (l timeline) except(first, last string, other timeline) timeline {
	from, to := at(first), at(last).Add(day)
	return func(t time.Time) float64 {
		if !t.Before(from) && t.Before(to) {
			return other(t)
		}
		return l(t)
	}
}

func (l timeline) times(factor float64) timeline {
	return func(t time.Time) float64 { return factor * l(t) }
}

func daytime(t time.Time) float64 {
	return math.Max(0, math.Sin(math.Pi*(float64(t.Hour())+float64(t.Minute())/60-6)/12))
}

// office peaks at noon: at 100 on working days, and at 28 on weekends.
var (
	dayOff timeline = func(t time.Time) float64 { return 10 + 18*daytime(t) }
	office timeline = func(t time.Time) float64 {
		if t.Weekday() == time.Saturday || t.Weekday() == time.Sunday {
			return dayOff(t)
		}
		return 10 + 90*daytime(t)
	}
)

func configOf(t testing.TB, text string) (c Config) {
	t.Helper()
	require.NoError(t, yaml.Unmarshal([]byte(text), &c))
	return c
}

// outlook is a forecast whose steps are named by their times.
type outlook struct {
	*Distribution
	Fitted
	from History
}

func outlookOf(t *testing.T, config string, h History, ahead time.Duration) outlook {
	t.Helper()
	fit, d := fitAndForecast(t, configOf(t, config), h, int(ahead/h.Step))
	return outlook{d, fit, h}
}

func (o outlook) step(when string) int { return int(at(when).Sub(o.from.End()) / o.from.Step) }

func (o outlook) at(when string, p float64) float64 { return o.Quantile(o.step(when), p) }

func TestTheMondayAfterAWeekOff(t *testing.T) {
	weekOff := office.except("2026-08-03", "2026-08-07", dayOff)
	for _, declared := range []string{
		"exclude: [{start: 2026-08-03, end: 2026-08-07}]",
		"exclude: [{start: 2026-08-03, end: 2026-08-09}]",
		"exclude: [{start: 2026-08-01, end: 2026-08-09}]",
		"events: [{name: off, start: 2026-08-03, end: 2026-08-07, holiday: true}]",
		"events: [{name: off, start: 2026-08-03, end: 2026-08-07}]",
	} {
		for _, now := range []string{"2026-08-09 12:00", "2026-08-10 04:00", "2026-08-10 09:00"} {
			o := outlookOf(t, declared, weekOff.upTo(now, 14*day, usualStep), day)
			require.InEpsilon(t, 100, o.at("2026-08-10 12:00", 0.5), 0.1, "%s, at %s", declared, now)
		}
	}
}

func TestAnUndeclaredWeekOffMayEnd(t *testing.T) {
	weekOff := office.except("2026-08-03", "2026-08-07", dayOff)
	for _, span := range []time.Duration{14 * day, 28 * day} {
		for _, now := range []string{"2026-08-09 12:00", "2026-08-10 04:00"} {
			o := outlookOf(t, "", weekOff.upTo(now, span, usualStep), day)
			require.Greater(t, o.at("2026-08-10 12:00", 0.95), 95.0, "%s at %s", span, now)
			require.Less(t, o.at("2026-08-10 12:00", 0.05), 30.0, "it may also go on")
		}
	}
}

func TestAWeekendIsNoLull(t *testing.T) {
	for _, now := range []string{"2026-08-09 12:00", "2026-08-10 06:00", "2026-08-10 12:00"} {
		require.NotContains(t,
			fmt.Sprint(stories(outlookOf(t, "", office.upTo(now, 14*day, usualStep), day).Distribution)), "quiet", now)
	}
}

// anomalies replays the alert: it counts the hours at which three samples in a row are surprising an hour ahead.
func anomalies(t *testing.T, config string, l timeline, first, last string) (alerts []string) {
	t.Helper()
	tracker := Tracker{Model: newModel(t, configOf(t, config)), Steps: 14, RefitInterval: 6 * time.Hour}
	all := l.upTo(last, 14*day+at(last).Sub(at(first)), usualStep)
	for end := 14 * perDay; end+14 < len(all.Values); end += 12 {
		h := History{
			Start: all.Start.Add(time.Duration(end-14*perDay) * usualStep), Step: usualStep,
			Values: all.Values[end-14*perDay : end+1],
		}
		d, err := tracker.Forecast(t.Context(), h)
		require.NoError(t, err)
		if !slices.ContainsFunc([]int{12, 13, 14}, func(step int) bool {
			lower, upper := d.Unsurprising(step, 0.995)
			return lower <= all.Values[end+step] && all.Values[end+step] <= upper
		}) {
			lower, upper := d.Unsurprising(13, 0.995)
			alerts = append(alerts, fmt.Sprintf("%s: %.1f, not %.1f to %.1f",
				h.End().Add(time.Hour).Format(time.DateTime), all.Values[end+13], lower, upper))
		}
	}
	return alerts
}

func TestAPublicHolidayOnAThursday(t *testing.T) {
	const ascension, config = "2026-05-14", "holidays: DE-BY"
	h := office.upTo("2026-05-13 18:00", 12*day, usualStep)
	with, without := outlookOf(t, config, h, 2*day), outlookOf(t, "", h, 2*day)
	require.InEpsilon(t, 28, with.at(ascension+" 12:00", 0.5), 0.1)
	require.InEpsilon(t, without.at("2026-05-15 12:00", 0.9), with.at("2026-05-15 12:00", 0.9), 0.01,
		"Friday is as ever")
	width := func(o outlook) float64 { return o.at(ascension+" 12:00", 0.95) - o.at(ascension+" 12:00", 0.05) }
	require.Greater(t, width(with), 1.5*width(without))
	require.Less(t, with.ChanceAbove(90)[with.step(ascension+" 23:00")], 0.15)
	require.Greater(t, with.ChanceAbove(90)[with.step("2026-05-15 13:00")], 0.7)

	worked := outlookOf(t, config, office.upTo(ascension+" 09:00", 12*day, usualStep), day)
	require.InEpsilon(t, 100, worked.at(ascension+" 12:00", 0.5), 0.15,
		"by the morning it is plain that this one is worked")

	after := outlookOf(t, config,
		office.except(ascension, ascension, dayOff).upTo("2026-05-20 18:00", 14*day, usualStep), day)
	require.InEpsilon(t, 100, after.at("2026-05-21 12:00", 0.5), 0.05, "it does not teach the next Thursday")
}

func TestTheAnomalyAlertKnowsTheCalendar(t *testing.T) {
	skipIfShort(t)
	const first, ascension, last = "2026-05-13 22:00", "2026-05-14", "2026-05-15 14:00"
	then := func(l timeline) timeline { return office.except(ascension, ascension, l) }
	const launch, exclude = "events: [{name: launch, start: 2026-05-14, end: 2026-05-14, factor: 3}]",
		"exclude: [{start: 2026-05-14, end: 2026-05-14}]"
	require.NotEmpty(t, anomalies(t, "", then(dayOff), first, last))
	for _, c := range []struct {
		name, config string
		day          timeline
		alerts       bool
	}{
		{"a quiet holiday", "holidays: DE", dayOff, false},
		{"a holiday that is worked", "holidays: DE", office, false},
		{"an outage on a holiday", "holidays: DE", dayOff.times(0.01), true},
		{"a flood on a holiday", "holidays: DE", office.times(3), true},
		{"a launch", launch, office.times(3), false},
		{"a launch that flops", launch, office, false},
		{"far more than the launch", launch, office.times(8), true},
		{"maintenance", exclude, office.times(0), false},
		{"a load test", exclude, office.times(2), false},
		{"a flood in an excluded period", exclude, office.times(10), true},
	} {
		found := anomalies(t, c.config, then(c.day), first, last)
		require.Equal(t, c.alerts, len(found) > 0, "%s: %v", c.name, found)
		scored := alertsOf(newDetector(t, c.config, usualOptions), then(c.day).upTo(last, 16*day, usualStep), 40)
		require.Equal(t, c.alerts, len(scored) > 0, "%s: %v", c.name, scored)
	}
	weekOff := office.except("2026-08-03", "2026-08-07", dayOff)
	for _, config := range []string{
		"events: [{name: off, start: 2026-08-03, end: 2026-08-07, holiday: true}]",
		"exclude: [{start: 2026-08-03, end: 2026-08-07}]",
	} {
		require.Empty(t, anomalies(t, config, weekOff, "2026-08-02", "2026-08-12"), config)
		require.Empty(t,
			alertsOf(newDetector(t, config, usualOptions), weekOff.upTo("2026-08-12", 24*day, usualStep), 240), config)
	}
}

func TestHolidaysAreLearnedFromEarlierOnes(t *testing.T) {
	closed := office.times(0.1)
	l := office.except("2024-12-25", "2024-12-25", closed).except("2025-12-25", "2025-12-25", closed)
	o := outlookOf(t, "holidays: US", l.upTo("2026-12-20 12:00", 730*day, day), 14*day)
	require.Less(t, o.at("2026-12-25 12:00", 0.5), 20.0, "Christmas was far below a weekend")
	require.Greater(t, o.at("2027-01-01 12:00", 0.5), 90.0, "the other holidays were worked")

	var shop timeline = func(t time.Time) float64 { return 50 + 50*daytime(t) }
	for _, date := range []string{"2026-04-03", "2026-04-06", "2026-05-01"} {
		shop = shop.except(date, date, shop.times(0.3))
	}
	o = outlookOf(t, "holidays: DE", shop.upTo("2026-05-13", 60*day, time.Hour), 2*day)
	require.InDelta(t, 35, o.at("2026-05-14 12:00", 0.5), 8, "a series without a weekend may keep holidays too")
}

func TestADiskKeepsNoHolidays(t *testing.T) {
	for name, disk := range map[string]signal{
		"filling": line(500, -20),
		"filling on working days": func(days float64) float64 {
			return 500 - 20*(5*math.Floor((days+2)/7)+min(7*phase(days+2, 7), 5))
		},
		"cleaned every Friday night": func(days float64) float64 { return 100 + 400*phase(days+4.5, 7) },
		"with a daily rhythm":        dailyLoad,
	} {
		// Both the history and the forecast hold a holiday.
		h := synthetic{signal: disk, noise: 1, end: at("2026-05-13 12:00")}.history()
		with, without := outlookOf(t, "holidays: DE", h, 2*day), outlookOf(t, "", h, 2*day)
		require.True(t, slices.Equal(without.Curve(0.9), with.Curve(0.9)), name)
	}
}

func TestALaunchIsSeenComingByEveryModel(t *testing.T) {
	const launch = "events: [{name: launch, start: 2026-06-23 09:00, end: 2026-06-23 18:00, factor: 3}]\n"
	h := office.upTo("2026-06-22 23:00", 9*day, time.Hour)
	for _, kind := range catalog {
		if testing.Short() && kind.name != "auto" {
			continue
		}
		model := "model: " + kind.name
		with, without := outlookOf(t, launch+model, h, day), outlookOf(t, model, h, day)
		for _, p := range []float64{0.05, 0.5, 0.95} {
			for when, factor := range map[string]float64{"08:00": 1, "09:00": 3, "17:00": 3, "18:00": 1} {
				require.InDelta(t, factor*without.at("2026-06-23 "+when, p), with.at("2026-06-23 "+when, p), 1e-9,
					kind.name)
			}
		}
		limit := 2 * without.at("2026-06-23 12:00", 0.5)
		require.GreaterOrEqual(t, last(with.ChanceAbove(limit)), 0.5, kind.name)

		holiday := outlookOf(t,
			"events: [{name: off, start: 2026-06-23, end: 2026-06-23, holiday: true}]\n"+model, h, day)
		require.InDelta(t, 0.28, holiday.at("2026-06-23 12:00", 0.5)/without.at("2026-06-23 12:00", 0.5), 0.08,
			kind.name)
	}
}

func TestEventsOfThePast(t *testing.T) {
	h := office.except("2026-06-16", "2026-06-16", office.times(2.5)).upTo("2026-06-22 18:00", 14*day, usualStep)
	const past, noon = "events: [{name: sale, start: 2026-06-16, end: 2026-06-16, factor: 4}", "2026-06-23 12:00"
	plain := outlookOf(t, past+"]", h, day)
	require.InEpsilon(t, 100, plain.at(noon, 0.5), 0.05, "it is taken out, though its factor was wrong")

	again := outlookOf(t, past+", {name: sale, start: 2026-06-23, end: 2026-06-23}]", h, day)
	require.InEpsilon(t, 250, again.at(noon, 0.5), 0.05)
	shorter := outlookOf(t, past+", {name: sale, start: 2026-06-23 10:00, end: 2026-06-23 14:00}]", h, day)
	require.InEpsilon(t, 250, shorter.at(noon, 0.5), 0.05)

	other := outlookOf(t, past+", {name: new, start: 2026-06-23, end: 2026-06-23}]", h, day)
	require.Equal(t, plain.at(noon, 0.5), other.at(noon, 0.5))
	require.Greater(t, other.at(noon, 0.95), 1.3*plain.at(noon, 0.95))
	require.Less(t, other.at(noon, 0.05), 0.8*plain.at(noon, 0.05))
	require.InDelta(t, 0.05, other.ChanceAbove(other.at(noon, 0.95))[other.step(noon)], 0.05,
		"chances agree with the band")

	long := outlookOf(t, "events: [{name: season, start: 2026-05-01, end: 2026-06-22, factor: 2}]",
		office.times(2).upTo("2026-06-22 18:00", 14*day, usualStep), day)
	require.InEpsilon(t, 100, long.at(noon, 0.5), 0.05, "an event that fills the history is divided out")
}

func TestTheCalendarHidesNoFillingDisk(t *testing.T) {
	runaway := func(days float64) float64 { return 500 + 1600*max(days+0.125, 0) }
	h := synthetic{signal: runaway, noise: 0.5}.history()
	for _, config := range []string{
		"exclude: [{start: 2026-06-17, end: 2026-06-17 13:00}]",
		"events: [{name: migration, start: 2026-06-17, end: 2026-06-17 13:00}]",
		"events: [{name: migration, start: 2026-06-17 13:00, end: 2026-06-20}]",
	} {
		require.Greater(t, last(outlookOf(t, config, h, 6*time.Hour).ChanceAbove(1000)), 0.8, config)
	}
}

func TestTheLaterOfTwoEventsWins(t *testing.T) {
	o := outlookOf(t, `
holidays: DE
events:
  - {name: week, start: 2026-05-13, end: 2026-05-15, factor: 2}
  - {name: hour, start: 2026-05-15 12:00, end: 2026-05-15 13:00, factor: 5}`, office.upTo("2026-05-12 23:00", 11*day,
		time.Hour), 3*day)
	require.InEpsilon(t, 200, o.at("2026-05-14 12:00", 0.5), 0.05, "and an event over a holiday")
	require.InEpsilon(t, 500, o.at("2026-05-15 12:00", 0.5), 0.05)
	require.InEpsilon(t, 2*office(at("2026-05-15 13:00")), o.at("2026-05-15 13:00", 0.5), 0.05)
}

func TestADateIsADayOfTheWallClock(t *testing.T) {
	for zone, c := range map[string]struct {
		date  string
		hours int
	}{"Europe/Berlin": {"2026-03-29", 23}, "America/New_York": {"2026-11-01", 25}, "America/Santiago": {
		"2026-09-06", 23,
	}} {
		config := "timezone: " + zone + "\nevents: [{name: e, start: " + c.date + ", end: " + c.date + ", factor: 2}]"
		h := synthetic{signal: constant(1), step: time.Hour, end: at(c.date).Add(-day)}.history()
		occasion := configOf(t, config).Occasions(h.End(), h.End().Add(3*day))[0]
		require.Equal(t, float64(c.hours), occasion.End.Sub(occasion.Start).Hours(), zone)
		for i, v := range outlookOf(t, config, h, 3*day).Curve(0.5) {
			when := h.End().Add(time.Duration(i+1) * time.Hour)
			require.Equal(t, !when.Before(occasion.Start) && when.Before(occasion.End), v == 2, "%s at %s", zone, when)
		}
	}
}

func TestObservedDays(t *testing.T) {
	var dates []string
	for _, o := range configOf(t, "holidays: [US, us]").Occasions(at("2027-12-20"), at("2028-01-05")) {
		dates = append(dates, o.Start.Format("Mon Jan 2 ")+o.Name)
	}
	require.Equal(t, []string{
		"Fri Dec 24 Christmas Day", "Sat Dec 25 Christmas Day", "Fri Dec 31 New Year's Day", "Sat Jan 1 New Year's Day",
	}, dates)
}

func TestBadCalendars(t *testing.T) {
	const event = "events: [{name: e, start: 2026-06-23, "
	for config, message := range map[string]string{
		"holidays: UK": `holidays: there are no holidays for "UK": ` +
			`the nearest known codes are GB. Other days`,
		"holidays: [US-CA]":                        "the nearest known codes are US.",
		"holidays: AU":                             "the nearest known codes are AU-ACT, AU-NSW,",
		"holidays: KR":                             "AR, BR, FR, GR, HR, KE.",
		`holidays: [""]`:                           "AR, AT, BE,",
		event + "end: 2026-06-22}]":                "events[0].end: 2026-06-22 is not after the start, 2026-06-23",
		event + "factor: 2}]":                      "events[0].end: is required",
		event + "end: 2026-06-23, factor: 0}]":     "events[0].factor: must be a number above zero",
		event + "end: 2026-06-23, factor: -1}]":    "events[0].factor: must be a number above zero",
		event + "end: 2026-06-23, factor: .inf}]":  "events[0].factor: must be a number above zero",
		"events: [{start: 2026-06-23, end: 2027}]": "events[0].name: is required",

		event + "end: 2026-06-23, factor: 2, holiday: true}]": "events[0]: has both factor and holiday",
	} {
		require.ErrorContains(t, configOf(t, config).Validate(), message)
	}
}

func TestDaysOfTheMonth(t *testing.T) {
	var billing timeline = func(t time.Time) float64 {
		load := 100.0
		if t.Weekday() == time.Sunday {
			load = 70
		}
		switch {
		case t.AddDate(0, 0, 1).Day() == 1:
			return 2 * load
		case t.Day() == 15:
			return 1.3 * load
		}
		return load
	}
	for _, now := range []string{"2027-01-20", "2028-01-20", "2027-03-31"} {
		o := outlookOf(t, "", billing.upTo(now, 730*day, day), 100*day)
		for i, median := range o.Curve(0.5) {
			when := at(now).AddDate(0, 0, i+1)
			require.InEpsilon(t, billing(when), median, 0.06, when)
		}
		require.Contains(t, o.String(), "the last day and day 15 of the month")
	}

	var nightlyRun timeline = func(t time.Time) float64 {
		if t.Day() == 1 && t.Hour() < 4 {
			return 150
		}
		return office(t)
	}
	o := outlookOf(t, "", nightlyRun.upTo("2026-06-29", 180*day, time.Hour), 3*day)
	require.InEpsilon(t, 150, o.at("2026-07-01 02:00", 0.5), 0.1)
	require.InEpsilon(t, 100, o.at("2026-07-01 12:00", 0.5), 0.1)

	var cleanedMonthly timeline = func(t time.Time) float64 { return 100 + 10*float64(t.Day()) }
	for seed, l := range []timeline{cleanedMonthly, office.except("2026-03-31", "2026-03-31", office.times(9))} {
		require.NotContains(t, outlookOf(t, "", l.upTo("2027-01-20 12:00", 730*day, day), day).String(), "month", seed)
	}
}

func TestAnyCalendarGivesAnOrderedForecast(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	runs := 300
	if testing.Short() {
		runs = 40
	}
	for run := range runs {
		step := []time.Duration{
			20 * time.Minute, 47 * time.Minute, time.Hour, 6 * time.Hour, day, 36 * time.Hour, 7 * day,
		}[run%7]
		shift := []float64{0, 0, -30, -200}[random.IntN(4)]
		h := timeline(func(t time.Time) float64 { return office(t) + shift }).
			upTo("2026-03-27 13:00", time.Duration(12+random.IntN(700))*step, step)
		for range random.IntN(4) {
			from := random.IntN(len(h.Values))
			for i := from; i < min(from+random.IntN(60), len(h.Values)); i++ {
				h.Values[i] = []float64{math.NaN(), 0, 1e9}[run%3]
			}
		}
		c := Config{Timezone: "Europe/Berlin", Holidays: Regions{"DE"}}
		for range random.IntN(6) {
			start := h.End().Add(time.Duration(30-random.IntN(len(h.Values)+30)) * step)
			period := Period{
				start.Format(time.RFC3339), start.Add(time.Duration(1+random.IntN(200)) * step).Format(time.RFC3339),
			}
			switch event := (Event{Name: fmt.Sprint(random.IntN(2)), Period: period}); random.IntN(4) {
			case 0:
				c.Exclude = append(c.Exclude, period)
			case 1:
				event.Factor = new(math.Exp(3 * random.NormFloat64()))
				c.Events = append(c.Events, event)
			default:
				event.Holiday = random.IntN(2) == 0
				c.Events = append(c.Events, event)
			}
		}
		tracker := Tracker{Model: newModel(t, c), Steps: 48}
		d, err := tracker.Forecast(t.Context(), h)
		if errors.Is(err, ErrShortHistory) || errors.Is(err, ErrNoData) {
			continue
		}
		require.NoError(t, err, run)
		for i, chance := range d.ChanceAbove(60) {
			lower, upper := d.Unsurprising(i+1, 0.9)
			values := []float64{lower, d.Quantile(i+1, 0.06), d.Quantile(i+1, 0.5), d.Quantile(i+1, 0.94), upper}
			require.True(t, slices.IsSorted(values) && finite(lower) && finite(upper) && chance >= 0 && chance <= 1,
				"run %d: %v, %v", run, values, chance)
		}
	}
}
