package forecasters

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// These tests restate situations from users' reports of other forecasters.

// hump rises from 0 to 1 over so many hours from a time in days, and is then gone.
func hump(days, start, hours float64) float64 {
	if share := 24 * (days - start) / hours; share > 0 && share <= 1 {
		return share
	}
	return 0
}

func TestAnEarlierDipDoesNotSilenceAFillingDisk(t *testing.T) {
	vary(t, 0.05, func(t *testing.T, noise float64, seed uint64) {
		// A job once wrote 40 of the 41 that were free, and removed them. Now the disk is 12 minutes from full.
		h := synthetic{noise: noise, seed: seed, end: endingAt(seed), signal: func(days float64) float64 {
			return leaking(41, 5, 8)(days) - 40*hump(days, -7-float64(seed)/6, 8)
		}}.history()
		requireOneAlert(t, followed(t, h, 8*12, full), 2*12)
	})
}

func TestAJobThatNoLongerHasRoomIsWarnedOf(t *testing.T) {
	vary(t, 0.05, func(t *testing.T, noise float64, seed uint64) {
		// The same job took 40 of 60 a week ago. Now it has only 30, and is 20 minutes from the end of that.
		h := synthetic{noise: noise, seed: seed, end: endingAt(seed), signal: func(days float64) float64 {
			return leaking(60, 5, 5.7)(days) - 40*hump(days, -7.2, 8) - 30*min(max(days+4, 0)*24, 1)
		}}.history()
		requireOneAlert(t, followed(t, h, 68, full), 2*12)
	})
}

func TestAHealthyGoHeapIsQuiet(t *testing.T) {
	for seed := range uint64(5) {
		random, heap := rand.New(rand.NewPCG(seed, 20)), 1.0
		h := synthetic{span: 4 * day, end: endingAt(seed), signal: func(float64) float64 {
			if heap += 0.3 + 0.4*random.Float64(); heap > 3.8 {
				heap = 0.2 + 0.6*random.Float64()
			}
			return heap
		}}.history()
		h.Values[200] = 6.8
		require.Less(t, slices.Max(followed(t, h, 24, above(8))), 0.15, "seed %d", seed)
		require.Less(t, slices.Max(forecast(t, h, perDay).Curve(0.5)), 4.0, "seed %d", seed)
	}
}

func TestNestedCollectionsStayWithinTheirPeaks(t *testing.T) {
	var floors []float64
	for seed := range uint64(3) {
		random, young, old := rand.New(rand.NewPCG(seed, 21)), 0.0, 20.0
		h := synthetic{end: endingAt(seed), signal: func(float64) float64 {
			if young += 0.8 + 0.4*random.Float64(); young > 20 {
				if young, old = 0, old+3+2*random.Float64(); old > 60 {
					old = 20
				}
			}
			return young + old
		}}.history()
		// A large collection comes about every 200 steps.
		require.Less(t, slices.Max(followed(t, h, 220, above(110))), 0.4, "seed %d", seed)
		for ago := 0; ago < 220; ago += 40 {
			d := forecast(t, upTo(h, len(h.Values)-ago), perDay)
			floors = append(floors, slices.Min(d.Curve(0.05)))
			require.Greater(t, slices.Min(d.Curve(0.5)), 18.0, "seed %d", seed)
			require.Less(t, slices.Max(d.Curve(0.5)), 82.0, "seed %d", seed)
		}
	}
	slices.Sort(floors)
	require.Greater(t, floors[3], 5.0, "at most 3 of the 18 bands come near zero: %.0f", floors)
}

func TestASlowHourDoesNotEndAnAlert(t *testing.T) {
	for seed := range uint64(5) {
		random, size, pace := rand.New(rand.NewPCG(seed, 22)), 0.0, 1.0
		h := synthetic{span: 4 * day, end: endingAt(seed), signal: func(days float64) float64 {
			if pace += (1-pace)/40 + 0.04*random.NormFloat64(); hump(days, -2.0/24, 1) > 0 {
				size += 0.4 * pace * 4.4 / perDay
			} else {
				size += pace * 4.4 / perDay
			}
			return size
		}}.history()
		requireOneAlert(t, followed(t, h, 4*12, above(h.latest()+1.8)), 0)
	}
}

func TestALogThatIsNoLongerRecycledWarnsAtAnyHour(t *testing.T) {
	for i, hour := range []float64{1, 5, 10, 15, 20, 23} {
		// It is Wednesday. The log holds its size until two or three days ago.
		written := func(from, to float64) (sum float64) {
			for days := from; days < to; days += 1.0 / perDay {
				sum += officeLoad(phase(days+hour/24, 1)) / perDay
			}
			return sum
		}
		size, since := 50.0, -2-float64(i)/5
		h := synthetic{noise: 0.05, seed: uint64(i), end: midnight(2).
			Add(time.Duration(hour) * time.Hour), signal: func(days float64) float64 {
			if days > since {
				size += written(days, days+0.5/perDay)
			}
			return size
		}}.history()
		require.GreaterOrEqual(t, last(forecast(t, h, perDay).ChanceAbove(size+written(0, 16.0/24)*0.9)), alertChance,
			"at %v:00", hour)
	}
}

func TestGrowingPeaksRunOutOnMonday(t *testing.T) {
	vary(t, 0.3, func(t *testing.T, noise float64, seed uint64) {
		// Nights leave 200 addresses free. It is early on Monday.
		now := 2 + float64(seed)
		lows := []float64{84, 75, 66, 57, 48, 190, 190, 39, 30, 21, 13, 8, 190, 190, 0}
		h := synthetic{noise: noise, seed: seed, end: midnight(0).
			Add(time.Duration(now) * time.Hour), signal: func(days float64) float64 {
			days += 14 + now/24
			return 200 - (200-lows[int(days)])*(officeLoad(phase(days, 1))-15)/98.7
		}}.history()
		d := forecast(t, h, perDay)
		require.Greater(t, last(full(d)), 0.5)
		require.Less(t, slices.Min(d.Curve(0.5)), 8.0)
	})
}

func TestABacklogDrains(t *testing.T) {
	vary(t, 5, func(t *testing.T, noise float64, seed uint64) {
		rose := 4 + float64(seed)
		h := synthetic{noise: noise, seed: seed, end: endingAt(seed), signal: func(days float64) float64 {
			return 30 + max(min(9000*(1+(24*days+1.5)/rose), 6000-2000*24*days), 0)
		}}.history()
		require.InDelta(t, 3, 24*daysToBreach(forecast(t, h, perDay).ChanceBelow(100)), 0.5)
	})
}

func TestAWorkdayRushIsCoveredAllAlong(t *testing.T) {
	vary(t, 4, func(t *testing.T, noise float64, seed uint64) {
		weekday := int(seed)
		h := synthetic{noise: noise, seed: seed, end: midnight(weekday).
			Add(9*time.Hour - usualStep), signal: func(days float64) float64 {
			days += float64(weekday) + (9*60-5)/1440.0
			if minute := 1440 * phase(days, 1); phase(days, 7) < 5.0/7 && minute >= 9*60 && minute < 9*60+20 {
				return 1000
			}
			return 200
		}}.history()
		for early := range 12 {
			d := forecast(t, upTo(h, len(h.Values)-early), perDay)
			require.Greater(t, d.Quantile(early+1, 0.95), 950.0, "%d steps before", early+1)
		}
	})
}

func TestOneWildSampleCostsLittle(t *testing.T) {
	vary(t, 3, func(t *testing.T, noise float64, seed uint64) {
		// A plan pays for the upper edge of the band, a few steps ahead, at each hour of the day after.
		spent := func(factor float64) (sum float64) {
			h := synthetic{signal: dailyLoad, noise: noise, seed: seed, end: endingAt(seed)}.history()
			h.Values[len(h.Values)-perDay] *= factor
			tracker := Tracker{Model: newModel(t, Config{}), Steps: perDay, RefitInterval: 6 * time.Hour}
			for end := len(h.Values) - perDay + 6; end <= len(h.Values); end += 12 {
				d, err := tracker.Forecast(t.Context(), upTo(h, end))
				require.NoError(t, err)
				sum += d.Quantile(3, 0.95)
			}
			return sum
		}
		require.InEpsilon(t, spent(1), spent(300), 0.1)
	})
}

func TestTheWorkdayAfterAnUndeclaredLongWeekend(t *testing.T) {
	vary(t, 1, func(t *testing.T, noise float64, seed uint64) {
		// It is early on Tuesday, and Monday was like a Sunday.
		now := 2 + float64(seed)
		h := synthetic{noise: noise, seed: seed, end: midnight(1).
			Add(time.Duration(now) * time.Hour), signal: func(days float64) float64 {
			if days += 1 + now/24; days >= 0 && days < 1 {
				days--
			}
			return officeLoad(days)
		}}.history()
		require.InEpsilon(t, officeLoad(13.0/24), slices.Max(forecast(t, h, perDay).Curve(0.5)), 0.15)
	})
}

func TestTheWordsAreTrueOfTheChart(t *testing.T) {
	vary(t, 0.1, func(t *testing.T, noise float64, seed uint64) {
		// The free space dropped by 70 two days ago, and has been falling by 5 an hour for the last 5.
		h := synthetic{noise: noise, seed: seed, end: endingAt(seed), signal: func(days float64) float64 {
			return leaking(130, 5, 5)(days) + 70*math.Floor(min(max(-days/2, 0), 1))
		}}.history()
		d := forecast(t, h, perDay)
		require.Regexp(t, `% it has been falling by (4\.9|5|5\.[123]) an hour for 5 hours, and goes on$`, stories(d)[0])
		require.InDelta(t, h.latest()-60, d.Quantile(perDay/2, 0.5), 4)
	})
}

func TestSeriesUnlikeAnyInTrainingGetSaneForecasts(t *testing.T) {
	for name, s := range map[string]synthetic{
		"a step of a millisecond": {signal: func(days float64) float64 {
			return 5 + wave(days, 1e-6)
		}, step: time.Millisecond, span: 3 * time.Second},
		"a step of a month": {signal: line(500, 0.01), noise: 1, step: 30 * day, span: 9000 * day},
		"100,000 samples":   {signal: dailyLoad, noise: 1, step: 10 * time.Second, span: 1e6 * time.Second},
		"a chirp":           {signal: func(days float64) float64 { return wave(days*days, 1) }},
		"twelve decades":    {signal: func(days float64) float64 { return math.Pow(10, 6*wave(days, 0.37)) }},
	} {
		h := s.history()
		d, low, high := forecast(t, h, 100), slices.Min(h.Values), slices.Max(h.Values)
		requireSound(t, d, name)
		require.Greater(t, slices.Min(d.Curve(0.25)), low-2*(high-low), name)
		require.Less(t, slices.Max(d.Curve(0.75)), high+2*(high-low), name)
	}
}
