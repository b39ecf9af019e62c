package forecasters

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// alertChance is the default probability from which an SLA's alert fires.
const alertChance = 0.8

// followed gives h to a tracker as the exporter would, one step after another over its last so many
// steps, with a window of 14 days. It returns the chance of a breach within a day at each.
func followed(t *testing.T, h History, steps int, chance func(*Distribution) []float64) []float64 {
	t.Helper()
	skipIfShort(t)
	tracker := Tracker{Model: newModel(t, Config{}), Steps: int(day / h.Step), RefitInterval: 6 * time.Hour}
	var chances []float64
	for end := len(h.Values) - steps + 1; end <= len(h.Values); end++ {
		first := max(end-int(14*day/h.Step), 0)
		d, err := tracker.Forecast(t.Context(),
			History{Start: h.Start.Add(time.Duration(first) * h.Step), Step: h.Step, Values: h.Values[first:end]})
		require.NoError(t, err)
		chances = append(chances, last(chance(d)))
	}
	return chances
}

func full(d *Distribution) []float64 { return d.ChanceBelow(0) }

func above(limit float64) func(*Distribution) []float64 {
	return func(d *Distribution) []float64 { return d.ChanceAbove(limit) }
}

// firing replays an SLA's rule on the chances. An alert starts with two steps in a row at alertChance, which its `for`
// needs, and resolves with more than two under three quarters of that.
func firing(chances []float64) []bool {
	fires, low := make([]bool, len(chances)), 0
	for i, chance := range chances {
		if low++; chance >= 0.75*alertChance {
			low = 0
		}
		fires[i] = i > 0 && fires[i-1] && low <= 2 || slices.Min(chances[i:min(i+2, len(chances))]) >= alertChance
	}
	return fires
}

// requireOneAlert checks that an alert starts within so many steps, and never resolves.
func requireOneAlert(t *testing.T, chances []float64, within int) {
	t.Helper()
	fires := firing(chances)
	first := slices.Index(fires, true)
	require.True(t, first >= 0 && first <= within, "it starts at %d: %.2f", first, chances)
	require.NotContains(t, fires[first:], false, "%.2f", chances)
}

// endingAt shifts the time of day and of the week at which a history ends, by the seed.
func endingAt(seed uint64) time.Time { return testEnd.Add(time.Duration(seed) * 29 * time.Hour) }

// leaking is the free space of a disk that began to lose perHour so many hours ago.
func leaking(free, perHour, hoursAgo float64) signal {
	return func(days float64) float64 { return free - perHour*max(24*days+hoursAgo, 0) }
}

func TestARunawayGoesOn(t *testing.T) {
	vary(t, 0.05, func(t *testing.T, noise float64, seed uint64) {
		free := leaking(30, 15.07, 0.75)
		h := synthetic{signal: free, noise: noise, seed: seed, end: endingAt(seed)}.history()
		d := forecast(t, h, perDay)
		require.InDelta(t, free(0.25/24), d.Quantile(3, 0.5), 0.5)
		require.InDelta(t, 1.24, 24*daysToBreach(full(d)), 0.15)
		require.Regexp(t, `^([6-9]\d|100)% it has been falling by 1[3-5] an hour for (40|45|50) minutes, and goes on$`,
			stories(d)[0])
		requireOneAlert(t, followed(t, h, 9, full), 8)

		used := synthetic{signal: func(days float64) float64 {
			return 100 - free(days)
		}, noise: noise, seed: seed}.history()
		requireOneAlert(t, followed(t, used, 9, above(100)), 8)
	})
}

func TestAnEarlierLeakDoesNotSilenceTheNext(t *testing.T) {
	vary(t, 0.1, func(t *testing.T, noise float64, seed uint64) {
		ago := 6 + float64(seed)/7
		h := synthetic{noise: noise, seed: seed, end: endingAt(seed), signal: func(days float64) float64 {
			if days < -ago {
				return leaking(80, 5, 24*ago+13)(days)
			}
			return leaking(80, 5, 15)(days)
		}}.history()
		requireOneAlert(t, followed(t, h, 15*12, full), 2*12)
	})
}

func TestAFirstLeakGivesOneAlert(t *testing.T) {
	vary(t, 0.1, func(t *testing.T, noise float64, seed uint64) {
		h := synthetic{signal: leaking(60, 3, 19), noise: noise, seed: seed, end: endingAt(seed)}.history()
		requireOneAlert(t, followed(t, h, 19*12, full), 2*12)
	})
}

func TestALeakIsCaughtOnRoughDisks(t *testing.T) {
	const hours = 15
	disk := func(seed uint64, step time.Duration, free signal) History {
		return synthetic{
			signal: free, noise: 0.05, seed: seed, step: step, span: 5 * day, end: endingAt(seed),
		}.history()
	}
	for seed := range uint64(3) {
		random, leak, written := rand.New(rand.NewPCG(seed, 11)), leaking(80, 5, hours), 80.0
		lumps := disk(seed, usualStep, func(days float64) float64 {
			if random.Float64() < 0.4 {
				written = leak(days)
			}
			return written
		})
		chances := followed(t, lumps, hours*12, full)
		requireOneAlert(t, chances[5*12:], 0)

		gaps := disk(seed, usualStep, leak)
		for i := range gaps.Values {
			if random.Float64() < 0.1 || (len(gaps.Values)-i)/20 == 4 {
				gaps.Values[i] = math.NaN()
			}
		}
		requireOneAlert(t, followed(t, gaps, hours*12, full), 2*12)
		requireOneAlert(t, followed(t, disk(seed, time.Hour, leak), hours, full), 3)
		requireOneAlert(t, followed(t, disk(seed, time.Minute, leaking(80, 20, 2)), 120, full), 60)
	}
}

func TestTwoCleanUpsByHandAreNotCountedOn(t *testing.T) {
	vary(t, 0.03, func(t *testing.T, noise float64, seed uint64) {
		free := func(days float64) float64 {
			if days < -4 {
				return 49 - 44*phase(days, 4)
			}
			return 5.5 - 11*days
		}
		h := synthetic{
			signal: free, noise: noise, seed: seed, span: 11*day + 20*time.Hour, end: endingAt(seed),
		}.history()
		require.InDelta(t, 0.5, daysToBreach(full(forecast(t, h, perDay))), 0.05)
		requireOneAlert(t, followed(t, h, 6*12, full), 0)
	})
}

// collected is a disk that is cleaned whenever it gets down to 15% free, until so many days before the end.
func collected(seed uint64, until float64) signal {
	random, free, perStep := rand.New(rand.NewPCG(seed, 12)), 40.0, 0.1
	return func(days float64) float64 {
		if random.Float64() < 1.0/48 {
			perStep = (15 + 25*random.Float64()) / perDay
		}
		if free -= perStep; free < 15 && days < -until {
			free += 20 + 20*random.Float64()
		}
		return free
	}
}

func TestAutomaticCleanUpsAreCountedOn(t *testing.T) {
	for seed := range uint64(4) {
		h := synthetic{
			signal: collected(seed, 0), noise: 0.05, seed: seed, span: 16 * day, end: endingAt(seed),
		}.history()
		require.Less(t, slices.Max(followed(t, h, 2*perDay, full)), 0.3, "seed %d", seed)
	}
}

func TestACleanUpThatIsOverdueIsNotCountedOn(t *testing.T) {
	for seed := range uint64(4) {
		h := synthetic{signal: collected(seed, 3), noise: 0.05, seed: seed, span: 17 * day}.history()
		overdue, empty := slices.IndexFunc(h.Values, func(v float64) bool {
			return v < 14
		}), slices.IndexFunc(h.Values, func(v float64) bool { return v < 1 })
		requireOneAlert(t, followed(t, upTo(h, empty), empty-overdue, full), 2*12)
	}
	vary(t, 0.05, func(t *testing.T, noise float64, seed uint64) {
		// The rotation of every 12 hours last ran 20 hours ago.
		rotated := func(days float64) float64 {
			if days += 20.0 / 24; days < 0 {
				return 40 - 20*phase(days, 0.5)
			}
			return 40 - 40*days
		}
		chances := followed(t, synthetic{signal: rotated, noise: noise, seed: seed}.history(), 12*12, full)
		require.Less(t, slices.Max(chances[:4*12-1]), 0.1, "until it is due")
		requireOneAlert(t, chances, 5*12)
	})
}

func TestAResetAtTheLimitIsTheBreach(t *testing.T) {
	const limit, hours = 100.0, 7
	vary(t, 0.1, func(t *testing.T, noise float64, seed uint64) {
		elapsed := 0.3 + 1.3*float64(seed)
		h := synthetic{noise: noise, seed: seed, signal: func(days float64) float64 {
			return 20 + 80*phase(24*days+elapsed, hours)
		}}.history()
		for i, v := range h.Values {
			h.Values[i] = min(v, limit-0.01)
		}
		d := forecast(t, h, perDay)
		when := daysToBreach(d.ChanceAbove(limit))
		require.InDelta(t, hours-elapsed, 24*when, 0.3)
		require.Greater(t, d.Quantile(int(when*perDay)-2, 0.5), 0.94*limit, "the chart shows the ramp getting there")
		require.Less(t, last(d.ChanceAbove(1.1*limit)), 0.15)
		requireOneAlert(t, followed(t, h, 8*12, above(limit)), 0)
	})
}

func TestAWarmingCacheLevelsOff(t *testing.T) {
	vary(t, 0.1, func(t *testing.T, noise float64, seed uint64) {
		for _, hours := range []float64{0.5, 1, 2} {
			memory := func(days float64) float64 { return 75 - 60*math.Exp(-(24*days+8)/hours) }
			h := synthetic{signal: memory, noise: noise, seed: seed, span: 8 * time.Hour}.history()
			chances := followed(t, h, len(h.Values)-11, above(100))
			require.NotContains(t, firing(chances), true, "%v hours: %.2f", hours, chances)
			require.InDelta(t, 75, forecast(t, upTo(h, 4*12), perDay).Quantile(perDay, 0.5), 5, "%v hours", hours)
		}
	})
}
