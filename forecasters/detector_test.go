package forecasters

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
)

var usualOptions = AnomalyOptions{MinShare: 0.01, Absent: true}

func newDetector(t testing.TB, config string, o AnomalyOptions) Detector {
	t.Helper()
	d, err := NewDetector(configOf(t, config), o)
	require.NoError(t, err)
	return d
}

// windowTo is the 14 days before index end.
func windowTo(h History, end int) History {
	first := max(end-int(14*day/h.Step), 0)
	return History{Start: h.Start.Add(time.Duration(first) * h.Step), Step: h.Step, Values: h.Values[first:end]}
}

// hours is a time in which an alert fires, in hours after the first step that was judged.
type hours struct{ from, to float64 }

// alertsOf judges each step of the last so many hours of h, as the exporter would. Like the rule, it bridges 10
// minutes.
func alertsOf(d Detector, h History, length float64) (alerts []hours) {
	first, step := len(h.Values)-1-int(length/h.Step.Hours()), h.Step.Hours()
	for i := first; i < len(h.Values); i++ {
		if v, ok := d.Judge(windowTo(h, i+1), 1); !ok || v.Score < 1 {
			continue
		}
		at := float64(i-first) * step
		if n := len(alerts); n == 0 || at > alerts[n-1].to+1.0/6 {
			alerts = append(alerts, hours{from: at})
		}
		alerts[len(alerts)-1].to = at + step
	}
	return alerts
}

// incidentAt multiplies a signal by factor for so many hours, from so many before the end.
func incidentAt(s signal, hoursAgo, length, factor float64) signal {
	return func(days float64) float64 {
		if since := 24*days + hoursAgo + 1e-6; since >= 0 && since < length {
			return factor * s(days)
		}
		return s(days)
	}
}

// noisy has 20 days, and noise in proportion. The seed also moves its end through the day and the week.
func noisy(s signal, share float64, seed uint64) History {
	h := synthetic{signal: constant(1), noise: share, seed: seed, span: 20 * day, end: endingAt(seed)}.history()
	for i := range h.Values {
		h.Values[i] *= s(daysOf(i+1-len(h.Values), usualStep))
	}
	return h
}

// onClock is a timeline as a signal for [noisy].
func onClock(l timeline, seed uint64) signal {
	return func(days float64) float64 {
		return l(endingAt(seed).Add(time.Duration(days * float64(day)).Round(time.Second)))
	}
}

func counts(s signal, seed uint64) History {
	h, source := noisy(s, 0, seed), rand.NewPCG(seed, 30)
	for i, mean := range h.Values {
		if mean > 0 {
			h.Values[i] = distuv.Poisson{Lambda: mean, Src: source}.Rand()
		}
	}
	return h
}

func eachSeed(t *testing.T, check func(t *testing.T, d Detector, seed uint64)) {
	t.Helper()
	skipIfShort(t)
	for seed := range uint64(7) {
		t.Run("", func(t *testing.T) { check(t, newDetector(t, "", usualOptions), seed) })
	}
}

// requireAlert checks for just one, which starts at most late hours after hour 1, and ends within 20 minutes of hour
// to.
func requireAlert(t *testing.T, alerts []hours, late, to float64) {
	t.Helper()
	require.Len(t, alerts, 1)
	require.InDelta(t, 1+late/2, alerts[0].from, late/2+1e-6, "%v", alerts)
	require.InDelta(t, to+1.0/6, alerts[0].to, 1.0/6+1e-6, "%v", alerts)
}

func TestAnIncidentAlertsThroughoutAndHasNoEcho(t *testing.T) {
	eachSeed(t, func(t *testing.T, d Detector, seed uint64) {
		for _, length := range []float64{2, 4, 15} {
			requireAlert(t, alertsOf(d, noisy(incidentAt(constant(100), 50, length, 3), 0.05, seed), 51), 0, 1+length)
			for _, l := range []timeline{office, dayOff} {
				requireAlert(t, alertsOf(d, noisy(incidentAt(onClock(l, seed), 50, length, 0.5), 0.03, seed), 51),
					0.25, 1+length)
			}
		}
	})
}

func TestAYoungSeriesAlertsThroughout(t *testing.T) {
	eachSeed(t, func(t *testing.T, d Detector, seed uint64) {
		h := noisy(incidentAt(constant(100), 5, 4, 3), 0.05, seed)
		young := History{Start: h.End().Add(-day), Step: h.Step, Values: h.Values[len(h.Values)-1-perDay:]}
		requireAlert(t, alertsOf(d, young, 6), 0, 5)
	})
}

func TestAnEarlierIncidentHidesNoOther(t *testing.T) {
	eachSeed(t, func(t *testing.T, d Detector, seed uint64) {
		for _, before := range []float64{3, 9, 24, 26, 120} {
			latency := incidentAt(incidentAt(constant(100), 2+before, 0.5, 50), 2, 1, 2)
			requireAlert(t, alertsOf(d, noisy(latency, 0.05, seed), 3), 0, 2)
		}
		longer := incidentAt(incidentAt(constant(100), 28, 2, 0), 16, 15, 0)
		requireAlert(t, alertsOf(d, noisy(longer, 0.05, seed), 17), 0, 16)
		twice := incidentAt(incidentAt(onClock(office, seed), 27, 2, 0), 3, 2, 0)
		requireAlert(t, alertsOf(d, noisy(twice, 0.03, seed), 4), 0.1, 3)
	})
}

func TestAFallToZeroAlertsWithinTwoSteps(t *testing.T) {
	eachSeed(t, func(t *testing.T, d Detector, seed uint64) {
		// Spikes upwards must not make room for a fall.
		h, random := noisy(incidentAt(onClock(office, seed), 22, 20, 0), 0.1, seed), rand.New(rand.NewPCG(seed, 31))
		for i := range len(h.Values) - 2*perDay {
			if random.Float64() < 0.01 {
				h.Values[i] *= 2 + 8*random.Float64()
			}
		}
		requireAlert(t, alertsOf(d, h, 23), 1.0/12, 21)
	})
}

func TestSilenceInSparseCountsAlerts(t *testing.T) {
	eachSeed(t, func(t *testing.T, d Detector, seed uint64) {
		byDay := func(days float64) float64 { return 2.75 + 2.25*math.Cos(2*math.Pi*(days+3.0/24)) }
		alerts := alertsOf(d, counts(incidentAt(byDay, 4, 2, 0), seed), 5)
		require.Len(t, alerts, 1)
		require.InDelta(t, 1.75, alerts[0].from, 0.75)
		require.InDelta(t, 3.4, alerts[0].to, 0.41)
	})
}

func TestADriftAndASmallShiftAlert(t *testing.T) {
	eachSeed(t, func(t *testing.T, d Detector, seed uint64) {
		for _, length := range []float64{1, 2} {
			drift := func(days float64) float64 { return 100 * (1 + max(days/length+1, 0)) }
			alerts := alertsOf(d, noisy(drift, 0.05, seed), 24*length)
			require.NotEmpty(t, alerts)
			require.Less(t, alerts[0].from, 24*length/3, "before a third of the rise")
		}
		// This is three standard deviations, which single samples reach every day.
		alerts := alertsOf(d, noisy(incidentAt(constant(100), 9, 8, 1.15), 0.05, seed), 10)
		require.Len(t, alerts, 1)
		require.InDelta(t, 2, alerts[0].from, 1)
		require.InDelta(t, 9.25, alerts[0].to, 0.5)
	})
}

func nightlyJob(days float64) float64 {
	if phase(days+2.0/24, 1) < 0.5/24 {
		return 100
	}
	return 10
}

func TestAJobThatDidNotRunAlerts(t *testing.T) {
	eachSeed(t, func(t *testing.T, d Detector, seed uint64) {
		requireAlert(t, alertsOf(d, noisy(incidentAt(nightlyJob, 2, 0.5, 0.1), 0.05, seed), 3), 0.1, 1.5)
	})
}

func TestALastingChangeBecomesNormalInADay(t *testing.T) {
	eachSeed(t, func(t *testing.T, d Detector, seed uint64) {
		for _, s := range []signal{constant(100), onClock(office, seed)} {
			alerts := alertsOf(d, noisy(incidentAt(s, 120, 200, 2), 0.03, seed), 121)
			require.Len(t, alerts, 1)
			require.InDelta(t, 25, alerts[0].to, 2)
		}
	})
}

func TestASeriesThatStopsAlertsForADay(t *testing.T) {
	stopped := func(h History, hoursAgo, length int) History {
		for i := range 12 * length {
			h.Values[len(h.Values)-1-12*hoursAgo+i] = math.NaN()
		}
		return h
	}
	d := newDetector(t, "", usualOptions)
	requireAlert(t, alertsOf(d, stopped(noisy(constant(100), 0.05, 0), 3, 2), 4), 0.5, 3)
	requireAlert(t, alertsOf(d, stopped(noisy(constant(100), 0.05, 0), 40, 40), 41), 0.5, 25)
	v, _ := d.Judge(upTo(stopped(noisy(constant(100), 0.05, 0), 3, 3), 20*perDay), 1)
	require.Equal(t, []Incident{{Start: testEnd.Add(-3 * time.Hour)}}, v.Incidents)
	require.Empty(t, v.Baseline)

	often := stopped(stopped(stopped(noisy(constant(100), 0.05, 0), 3, 2), 50, 2), 100, 2)
	require.Empty(t, alertsOf(d, often, 4), "it often pauses that long")
	const maintenance = "exclude: [{start: 2026-06-17 09:00, end: 2026-06-17 11:00}]"
	require.Empty(t,
		alertsOf(newDetector(t, maintenance, usualOptions), stopped(noisy(constant(100), 0.05, 0), 3, 2), 4))
	require.Empty(t, alertsOf(newDetector(t, "", AnomalyOptions{}), stopped(noisy(constant(100), 0.05, 0), 3, 2), 4))
}

func TestTinyChangesAreQuiet(t *testing.T) {
	d := newDetector(t, "", usualOptions)
	require.Empty(t, alertsOf(d, noisy(incidentAt(constant(200), 2, 3, 201.0/200), 0, 0), 3))
	requireAlert(t, alertsOf(d, noisy(incidentAt(constant(200), 2, 1, 1.1), 0, 0), 3), 0, 2)

	errorRatio := noisy(func(days float64) float64 { return 1e-6 * math.Ceil(hump(days, -2.01/24, 1)) }, 0, 0)
	requireAlert(t, alertsOf(d, errorRatio, 3), 0, 2)
	require.Empty(t, alertsOf(newDetector(t, "", AnomalyOptions{MinAmount: 0.001}), errorRatio, 3))
}

func TestDirection(t *testing.T) {
	for direction, factor := range map[int]float64{1: 3, -1: 0.3} {
		d := newDetector(t, "", AnomalyOptions{Direction: direction})
		requireAlert(t, alertsOf(d, noisy(incidentAt(constant(100), 6, 3, factor), 0.05, 1), 7), 0, 4)
		require.Empty(t, alertsOf(d, noisy(incidentAt(constant(100), 6, 3, 1/factor), 0.05, 1), 7),
			"nor is its end one")
	}
}

func TestOrdinarySeriesAreQuiet(t *testing.T) {
	skipIfShort(t)
	const seeds, days = 4, 6
	weekly := func(days float64) float64 { return 10 + 200*math.Ceil(hump(7*phase(days, 7), 3, 2)) }
	for name, history := range map[string]func(seed uint64) History{
		"noise":         func(seed uint64) History { return noisy(constant(100), 0.05, seed) },
		"office hours":  func(seed uint64) History { return noisy(onClock(office, seed), 0.05, seed) },
		"a nightly job": func(seed uint64) History { return noisy(nightlyJob, 0.05, seed) },
		"a weekly job":  func(seed uint64) History { return noisy(weekly, 0.05, seed) },
		"every 47 minutes": func(seed uint64) History {
			return noisy(func(days float64) float64 {
				return 10 + 90*math.Floor(phase(days, 47.0/1440)+0.1)
			}, 0.05, seed)
		},
		"steady growth": func(seed uint64) History { return noisy(line(100, 4), 0.002, seed) },
		"a sawtooth": func(seed uint64) History {
			return noisy(func(days float64) float64 { return 20 + 50*phase(days, 0.7) }, 0.01, seed)
		},
		"low counts":    func(seed uint64) History { return counts(constant(0.3), seed) },
		"rare events":   func(seed uint64) History { return counts(constant(0.005), seed) },
		"counts by day": func(seed uint64) History { return counts(onClock(office.times(0.05), seed), seed) },
		"a new series": func(seed uint64) History {
			h := noisy(onClock(dayOff, seed), 0.03, seed)
			return History{
				Start: h.End().Add(-days * day), Step: h.Step, Values: h.Values[len(h.Values)-1-days*perDay:],
			}
		},
	} {
		var alerts []hours
		for seed := range uint64(seeds) {
			alerts = append(alerts, alertsOf(newDetector(t, "", usualOptions), history(seed), 24*days)...)
		}
		// That is 0.3 a week.
		if len(alerts) > 1 {
			t.Errorf("%s: %.1f", name, alerts)
		}
	}
}

func TestDaylightSavingIsQuiet(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	local := timeline(func(t time.Time) float64 { return office(t.In(berlin)) })
	for _, end := range []string{"2026-04-01", "2026-10-28"} {
		d, h := newDetector(t, "timezone: Europe/Berlin", usualOptions), local.upTo(end, 20*day, usualStep)
		require.Empty(t, alertsOf(d, h, 4*24), end)

		// An incident across the change keeps its time.
		from := len(h.Values) - 3*perDay - 24
		for i := from; i < from+60; i++ {
			h.Values[i] *= 3
		}
		v, _ := d.Judge(windowTo(h, from+60), 1)
		require.Equal(t, []Incident{{Start: h.Start.Add(time.Duration(from) * h.Step)}}, v.Incidents, end)
	}
}

func TestARestartChangesNoVerdict(t *testing.T) {
	eachSeed(t, func(t *testing.T, d Detector, seed uint64) {
		traffic := onClock(office, seed)
		h := noisy(incidentAt(traffic, 20, 18, 0.4), 0.03, seed)
		for end := len(h.Values) - perDay; end <= len(h.Values); end++ {
			v, _ := d.Judge(windowTo(h, end), 1)
			if end%13 != 0 {
				continue
			}
			restarted := newDetector(t, "", usualOptions)
			fresh, _ := restarted.Judge(windowTo(h, end), 1)
			require.Equal(t, v, fresh)
			if days := daysOf(end-len(h.Values), usualStep); days > -19.0/24 && days < -2.1/24 {
				require.WithinDuration(t, h.End().Add(-20*time.Hour), v.Incidents[0].Start, 2*usualStep)
				require.InEpsilon(t, traffic(days), v.Baseline[0], 0.25)
			}
		}
	})
}

func TestVerdictsAreSoundInAnyUnit(t *testing.T) {
	skipIfShort(t)
	judged := 0
	for seed := range uint64(400) {
		h, d := randomStock(seed), newDetector(t, "{timezone: Europe/Berlin, holidays: DE}", usualOptions)
		v, ok := d.Judge(h, 50)
		if !ok {
			continue
		}
		judged++
		require.True(t, v.Score >= 0 && finite(v.Score), "seed %d", seed)
		require.False(t, slices.ContainsFunc(v.Baseline, math.IsNaN), "seed %d", seed)
		require.Equal(t, v.Score >= 1, len(v.Incidents) > 0 && v.Incidents[len(v.Incidents)-1].End.IsZero(),
			"seed %d", seed)
		for _, unit := range []float64{0x1p-200, 0x1p200} {
			other, _ := d.Judge(scaled(h, unit), 50)
			require.Equal(t, v.Score, other.Score, "seed %d", seed)
		}
	}
	require.Greater(t, judged, 200)
	_, ok := new(Detector).Judge(noisy(constant(1), 0, 0), 1)
	require.False(t, ok)
}

func BenchmarkJudge(b *testing.B) {
	h, d := noisy(dailyLoad, 0.03, 0), newDetector(b, "", usualOptions)
	for i := 0; b.Loop(); i++ {
		d.Judge(windowTo(h, len(h.Values)-4*perDay+i%(4*perDay)), 1)
	}
}
