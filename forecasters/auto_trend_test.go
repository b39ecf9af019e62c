package forecasters

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestABurstOfWritesIsNotATrend(t *testing.T) {
	vary(t, 2e6, func(t *testing.T, noise float64, seed uint64) {
		for _, minutes := range []float64{5, 20, 45} {
			free := func(days float64) float64 { return 5e9 - 4e8*max(0, 1+days*1440/minutes) }
			d := forecast(t, synthetic{signal: free, noise: noise, seed: seed, span: 7 * day}.history(), perDay)
			require.Less(t, last(d.ChanceBelow(0)), 0.5, "%v minutes may be the start of a runaway", minutes)
			require.Greater(t, slices.Min(d.Curve(0.5)), 3e9, "%v minutes", minutes)
		}
	})
}

func TestARampThatLastsForHoursIsCaught(t *testing.T) {
	vary(t, 5e6, func(t *testing.T, noise float64, seed uint64) {
		for _, hours := range []float64{2.5, 4, 9, 30, 100} {
			// The disk is full in 12 hours.
			free := func(days float64) float64 { return 2e9 - 4e9*max(days, -hours/24) }
			d := forecast(t, synthetic{signal: free, noise: noise, seed: seed}.history(), perDay)
			require.InDelta(t, 0.5, daysToBreach(d.ChanceBelow(0)), 0.1, "%v hours", hours)
			require.Greater(t, last(d.ChanceBelow(0)), 0.8, "%v hours", hours)
		}
	})
}

func TestALeakUnderADailyCycleIsCaught(t *testing.T) {
	vary(t, 0.2, func(t *testing.T, noise float64, seed uint64) {
		for _, leak := range []struct{ ago, perDay float64 }{{0.5, 20}, {1, 20}, {3, 4}, {6, 4}} {
			memory := func(days float64) float64 {
				return 40 + 5*wave(days+float64(seed)/5, 1) + leak.perDay*max(days+leak.ago, 0)
			}
			d := forecast(t, synthetic{signal: memory, noise: noise, seed: seed}.history(), 3*perDay)
			require.Less(t, worstError(d, usualStep, memory), leak.perDay, "%v", leak)
		}
	})
}

func TestARampThatHasEndedIsNotCarriedOn(t *testing.T) {
	vary(t, 0.02, func(t *testing.T, noise float64, seed uint64) {
		for _, ramp := range []struct{ from, to float64 }{
			{-0.3, -0.04}, {-1.5, -0.5}, {-3, -0.1}, {-3, -0.5}, {-6, -0.5}, {-14, -4}, {-14, -1},
		} {
			used := func(days float64) float64 {
				return 50 + 20*(min(max(days, ramp.from), ramp.to)-ramp.to)/(ramp.to-ramp.from)
			}
			d := forecast(t, synthetic{signal: used, noise: noise, seed: seed}.history(), perDay)
			require.Less(t, worstError(d, usualStep, used), 0.7, "%v", ramp)
		}
	})
}

func TestASawtoothStaysWithinItsTeeth(t *testing.T) {
	vary(t, 0.03, func(t *testing.T, noise float64, seed uint64) {
		for _, period := range []float64{0.13, 1, 1.7, 4.3} {
			for _, at := range []float64{0.05, 0.5, 0.95} {
				used := func(days float64) float64 { return 80 + 5*phase(days+at*period, period) }
				d := forecast(t, synthetic{signal: used, noise: noise, seed: seed}.history(), 3*perDay)
				require.Greater(t, slices.Min(d.Curve(0.5)), 79.5, "period %v at %v", period, at)
				top := 85.5
				if period > 4 {
					// Three clean-ups may have been made by hand.
					top += 3
				}
				require.Less(t, slices.Max(d.Curve(0.5)), top, "period %v at %v", period, at)
				require.Less(t, last(d.ChanceAbove(100)), 0.1, "period %v at %v", period, at)
			}
		}
	})
}

func TestASawtoothWithUnevenTeeth(t *testing.T) {
	for seed := range uint64(6) {
		random, free := rand.New(rand.NewPCG(seed, 1)), 20.0
		rate := 2.0 / perDay
		h := synthetic{noise: 0.02, signal: func(float64) float64 {
			if free -= rate; free < 15 {
				free, rate = 20, (1.5+2*random.Float64())/perDay
			}
			return free
		}}.history()
		d := forecast(t, h, 7*perDay)
		// The usual forecast may have learned the teeth itself.
		require.NotRegexp(t, `^\[\d+% it has been`, fmt.Sprint(stories(d)))
		require.Greater(t, slices.Min(d.Curve(0.5)), 14.5, "seed %d", seed)
		require.Less(t, last(d.ChanceBelow(0)), 0.2, "seed %d", seed)
	}
}

func TestASawtoothWithRisingPeaksBreaches(t *testing.T) {
	vary(t, 0.03, func(t *testing.T, noise float64, seed uint64) {
		for _, period := range []float64{1, 2.3} {
			used := func(days float64) float64 { return 80 + days + 5*phase(days+0.3, period) }
			d := forecast(t, synthetic{signal: used, noise: noise, seed: seed}.history(), 10*perDay)
			require.InDelta(t, 6, daysToBreach(d.ChanceAbove(90)), 2, "period %v", period)
		}
	})
}

func TestACleanUpKeepsTheSlope(t *testing.T) {
	vary(t, 0.1, func(t *testing.T, noise float64, seed uint64) {
		for _, ago := range []float64{0.008, 0.03, 0.3, 2, 2.5, 6} {
			used := func(days float64) float64 {
				if days < -ago {
					return 80 + days
				}
				return 40 + days
			}
			fitted, d := fitAndForecast(t, Config{},
				synthetic{signal: used, noise: noise, seed: seed}.history(), 3*perDay)
			off, undone := 0.7, 0.2
			if ago < 1.0/24 {
				// In its first hour, a drop may yet be a dip.
				off, undone = 3, 0.7
			}
			require.Less(t, worstError(d, usualStep, used), off, "%v days ago", ago)
			require.Regexp(t, `rising (1|0\.9[89]) a day`, fitted.String())
			require.Less(t, last(d.ChanceAbove(70)), undone, "%v days ago", ago)
		}
	})
}

func TestSlowGrowthIsSeenWeeksAhead(t *testing.T) {
	vary(t, 0.05, func(t *testing.T, noise float64, seed uint64) {
		d := forecast(t, synthetic{signal: line(89, 0.05), noise: noise, seed: seed}.history(), 30*perDay)
		require.InDelta(t, 90, d.Quantile(20*perDay, 0.5), 0.1)
		// Noise crosses the limit before the line does, and doubt about the slope brings that a little further forward.
		steps := 0
		for unbroken := 1.0; unbroken > 0.5; steps++ {
			unbroken *= distuv.UnitNormal.CDF((1 - 0.05*daysOf(steps, usualStep)) / (noise + 1e-9))
		}
		require.InDelta(t, daysOf(steps, usualStep), daysToBreach(d.ChanceAbove(90)), 1.6)
		require.Greater(t, last(d.ChanceAbove(90)), 0.95)
	})
}

func TestTimeToBreach(t *testing.T) {
	vary(t, 0.05, func(t *testing.T, noise float64, seed uint64) {
		days := func(s signal, span time.Duration) float64 {
			return daysToBreach(forecast(t, synthetic{signal: s, noise: noise, seed: seed, span: span}.history(),
				perDay).ChanceAbove(100))
		}
		for _, span := range []time.Duration{12 * time.Hour, 3 * day, 14 * day} {
			require.Equal(t, math.Inf(1), days(constant(90), span))
			require.Equal(t, math.Inf(1), days(line(90, -0.5), span))
			require.InDelta(t, 10, 24*days(line(90, 24), span), 0.5)
			require.Equal(t, daysOf(1, usualStep), days(constant(101), span))
		}
	})
}

func TestRampsAtEveryStep(t *testing.T) {
	for _, step := range []time.Duration{15 * time.Second, time.Minute, 7 * time.Minute, time.Hour, day} {
		for _, samples := range []int{12, 60, 700} {
			span := time.Duration(samples-1) * step
			ramp := line(200, 100*float64(day)/float64(span))
			d := forecast(t, synthetic{signal: ramp, step: step, span: span}.history(), samples)
			require.Less(t, worstError(d, step, ramp), 0.01, "%d clean samples at %v", samples, step)
			d = forecast(t, synthetic{signal: ramp, noise: 2, step: step, span: span}.history(), samples)
			require.Less(t, worstError(d, step, ramp), 8.0, "%d noisy samples at %v", samples, step)
		}
	}
}

func TestGrowthUnderADailyCycle(t *testing.T) {
	vary(t, 1, func(t *testing.T, noise float64, seed uint64) {
		for _, span := range []time.Duration{6 * day, 14 * day} {
			load := func(days float64) float64 { return 100 + 2*days + 30*wave(days+float64(seed)/5, 1) }
			fitted, d := fitAndForecast(t, Config{},
				synthetic{signal: load, noise: noise, seed: seed, span: span}.history(), 7*perDay)
			require.Less(t, worstError(d, usualStep, load), (1+2.5*noise)*float64(14*day)/float64(span),
				"from %v", span)
			require.Regexp(t, `^daily pattern, rising (2|1\.9|2\.1) a day$`, fitted.String())
		}
	})
}

func TestARandomWalkIsSeldomGivenATrend(t *testing.T) {
	const walks = 60
	trends := 0
	for seed := range uint64(walks) {
		random, level := rand.New(rand.NewPCG(seed, 2)), 1000.0
		d := forecast(t, synthetic{step: time.Hour, signal: func(float64) float64 {
			level += random.NormFloat64()
			return level
		}}.history(), 30*24)
		if math.Abs(d.Quantile(30*24, 0.5)-level) > 25 {
			trends++
		}
	}
	require.LessOrEqual(t, trends, walks/6)
}
