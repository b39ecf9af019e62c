package forecasters

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func dailyLoad(days float64) float64 { return 100 + 30*wave(days, 1) }

func TestFlatSeriesStayFlat(t *testing.T) {
	for _, level := range []float64{0, 42, -0.1, 3e15} {
		d := forecast(t, synthetic{signal: constant(level)}.history(), perDay)
		for _, p := range []float64{0.0005, 0.5, 0.9995} {
			require.Equal(t, slices.Repeat([]float64{level}, perDay), d.Curve(p))
		}
		require.Zero(t, last(d.ChanceAbove(level)), "crossing is strict")
	}
	d := forecast(t, synthetic{signal: constant(42), noise: 1e-9}.history(), perDay)
	require.Less(t, worstError(d, usualStep, constant(42)), 2e-9)
	require.InEpsilon(t, 2*1.645e-9, d.Quantile(perDay, 0.95)-d.Quantile(perDay, 0.05), 0.3)
}

func TestAFewFlatSamplesDoNotExplode(t *testing.T) {
	for seed := range uint64(40) {
		d := forecast(t,
			synthetic{
				signal: constant(10), noise: 0.01, seed: seed, span: time.Duration(11+seed/2) * usualStep,
			}.history(), 10)
		require.Less(t, worstError(d, usualStep, constant(10)), 0.05, "seed %d", seed)
		require.Less(t, d.Quantile(10, 0.95)-d.Quantile(10, 0.05), 0.7, "seed %d", seed)
	}
}

func TestGapsKeepTheSeasonInPhase(t *testing.T) {
	vary(t, 1, func(t *testing.T, noise float64, seed uint64) {
		h, random := synthetic{signal: dailyLoad, noise: noise, seed: seed}.history(), rand.New(rand.NewPCG(seed, 3))
		for i := range h.Values {
			if random.Float64() < 0.05 || i < 100*int(seed) || i >= len(h.Values)-10*int(seed) || i/200 == 12 {
				h.Values[i] = math.NaN()
			}
		}
		h.Values[3000] = math.Inf(1)
		require.Less(t, worstError(forecast(t, h, perDay), usualStep, dailyLoad), 1+2*noise)
	})
}

func TestAYoungSeriesSaysWhatItLacks(t *testing.T) {
	fitted, d := fitAndForecast(t, Config{},
		synthetic{signal: dailyLoad, noise: 1, span: 30 * time.Hour}.history(), perDay)
	require.Equal(t, "follows the recent level; a daily pattern needs 2 days of history", fitted.String())
	require.Less(t, worstError(d, usualStep, constant(100)), 35.0)

	fitted, d = fitAndForecast(t, Config{},
		synthetic{signal: dailyLoad, noise: 1, span: 60 * time.Hour}.history(), perDay)
	require.Equal(t, "daily pattern", fitted.String())
	require.Less(t, worstError(d, usualStep, dailyLoad), 5.0)
}

func TestAShortRecurringSpikeIsForecast(t *testing.T) {
	vary(t, 1, func(t *testing.T, noise float64, seed uint64) {
		for _, spike := range []struct{ minutes, everyDays, days float64 }{
			{20, 1, 14}, {5, 1, 14}, {5, 1, 5}, {60, 7, 14}, {60, 7, 21}, {15, 7, 15}, {15, 7, 28},
		} {
			// It next begins 14 hours after the end, at 02:00.
			load := func(days float64) float64 {
				if phase(days-14.0/24, spike.everyDays)*spike.everyDays*1440 < spike.minutes-1 {
					return 100
				}
				return 20
			}
			d := forecast(t,
				synthetic{signal: load, noise: noise, seed: seed, span: time.Duration(spike.days) * day}.history(),
				perDay)
			// A job that has run only a few times may not run again.
			quantile, early, due := 0.5, 0.2, 0.8
			if spike.days/spike.everyDays < 5 {
				quantile, early, due = 0.75, 0.3, 0.6
			}
			for _, v := range d.Curve(quantile)[14*12-1:][:int(spike.minutes/5)] {
				require.InDelta(t, 100, v, 13, "%v", spike)
			}
			chances := d.ChanceAbove(50)
			require.Less(t, chances[13*12], early, "%v", spike)
			require.Greater(t, chances[15*12], due, "%v", spike)
		}
	})
}

func TestAJobThatDidNotStartIsNotForecastToRun(t *testing.T) {
	// It ran for two hours every week, and would have begun half an hour ago.
	load := func(days float64) float64 {
		if days < -1 && phase(days+0.5/24, 7) < 2.0/168 {
			return 100
		}
		return 20
	}
	d := forecast(t, synthetic{signal: load, noise: 2, span: 22 * day}.history(), 12)
	require.Less(t, slices.Max(d.Curve(0.5)), 60.0)
}

func TestGapsBesideAJobDoNotHideIt(t *testing.T) {
	// The job takes one step, an hour from now on every day. The samples from two to four hours after it are always
	// missing.
	h := synthetic{signal: constant(10), noise: 0.3, span: 7 * day}.history()
	for i := len(h.Values) - 1 + 12 - perDay; i >= 0; i -= perDay {
		h.Values[i] = 160
		for gap := i + 24; gap < i+48; gap++ {
			h.Values[gap] = math.NaN()
		}
	}
	// Other gaps at the job's time keep the model from learning it.
	for _, days := range []int{2, 5} {
		h.Values[len(h.Values)-1+12-days*perDay] = math.NaN()
	}
	require.Greater(t, forecast(t, h, 24).ChanceAbove(140)[23], 0.8)
}

func TestOneIncidentDoesNotComeBack(t *testing.T) {
	for _, span := range []time.Duration{60 * time.Hour, 10 * day, 14 * day} {
		for seed, ago := range []float64{0.2, 0.6, 0.99, 1.5, 6.5, 7.05, 13.5} {
			for _, size := range []float64{5000, -65} {
				h := synthetic{noise: 1, seed: uint64(seed), span: span, signal: func(days float64) float64 {
					if days >= -ago && days < -ago+2.0/24 {
						return dailyLoad(days) + size
					}
					return dailyLoad(days)
				}}.history()
				d, name := forecast(t, h, perDay), fmt.Sprintf("%v, %v days ago, from %v", size, ago, span)
				if span < 3*day && size > 0 {
					// In so short a history, it may be a job that runs every other day.
					require.Less(t, last(d.ChanceAbove(size/2)), alertChance, name)
					require.Less(t, slices.Max(d.Curve(0.25)), 150.0, name)
				} else {
					require.Less(t, worstError(d, usualStep, dailyLoad), 6.0, name)
				}
			}
		}
	}
}

func TestPeriodsOffTheCalendar(t *testing.T) {
	vary(t, 0.5, func(t *testing.T, noise float64, seed uint64) {
		for _, minutes := range []float64{35, 47, 170, 7 * 60, 31 * 60, 80 * 60} {
			load := func(days float64) float64 { return 50 + 10*wave(days, minutes/1440) }
			fitted, d := fitAndForecast(t, Config{},
				synthetic{signal: load, noise: noise, seed: seed}.history(), perDay)
			require.Less(t, worstError(d, usualStep, load), 1+3*noise, "%v minutes: %v", minutes, fitted)
			require.Contains(t, fitted.String(), "repeats every")
		}
	})
}

func TestNoiseIsAveragedOutOfAPeriodOffTheCalendar(t *testing.T) {
	// A square wave cannot be smoothed, so only its earlier cycles can tell it from the noise.
	load := func(days float64) float64 { return 50 + 30*math.Floor(2*phase(days, 35.0/1440)) }
	total := 0.0
	for i, v := range forecast(t, synthetic{signal: load, noise: 1}.history(), perDay).Curve(0.5) {
		total += math.Abs(v - load(daysOf(i+1, usualStep)))
	}
	require.Less(t, total/perDay, 0.5)
}

func TestALevelShiftIsFollowed(t *testing.T) {
	vary(t, 1, func(t *testing.T, noise float64, seed uint64) {
		for _, ago := range []float64{0.25, 0.8, 1, 1.1, 3.5} {
			load := func(days float64) float64 {
				if days < -ago {
					return dailyLoad(days)
				}
				return dailyLoad(days) + 100
			}
			d := forecast(t, synthetic{signal: load, noise: noise, seed: seed}.history(), perDay)
			if ago == 1 {
				// Just a day later, it may be a new daily job that is due again.
				require.InDelta(t, load(0.5), d.Quantile(perDay/2, 0.25), 15)
				require.Less(t, last(d.ChanceAbove(280)), alertChance)
			} else {
				require.Less(t, worstError(d, usualStep, load), 15.0, "%v days ago", ago)
			}
			require.Greater(t, last(d.ChanceAbove(210)), 0.85,
				"days that never came near must not hold the chance down")
			require.Less(t, last(d.ChanceBelow(140)), 0.2, "nor may days that were always below hold it up")
		}
	})
}
