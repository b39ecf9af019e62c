package forecasters

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestOneOffDropsKeepTheOldSlope(t *testing.T) {
	vary(t, 0.2, func(t *testing.T, noise float64, seed uint64) {
		used := func(days float64) float64 {
			v := 48 + 3*days
			for _, drop := range []struct{ ago, size float64 }{{11, 20}, {3, 12}} {
				if days < -drop.ago-float64(seed)/10 {
					v += drop.size
				}
			}
			return v
		}
		d := forecast(t, synthetic{signal: used, noise: noise, seed: seed}.history(), 7*perDay)
		require.InDelta(t, 69, d.Quantile(7*perDay, 0.5), 1.5)
	})
}

func TestGrowthInLumpsKeepsItsRate(t *testing.T) {
	const days, ahead = 90, 30
	var ratios []float64
	for seed := range uint64(15) {
		random, used := rand.New(rand.NewPCG(seed, 13)), 100.0
		h := synthetic{step: time.Hour, span: days * day, noise: 0.01, seed: seed, signal: func(float64) float64 {
			if random.Float64() < 3.0/168 {
				used += 2 + 6*random.Float64()
			}
			return used
		}}.history()
		d, atPastRate := forecast(t, h, ahead*24), (used-100)*ahead/days
		ratios = append(ratios, (d.Quantile(ahead*24, 0.5)-used)/atPastRate)
		require.Greater(t, d.Quantile(ahead*24, 0.95)-d.Quantile(ahead*24, 0.05), atPastRate/2, "seed %d", seed)
	}
	slices.Sort(ratios)
	require.InDelta(t, 1, ratios[len(ratios)/2], 0.1)
	require.Greater(t, ratios[0], 0.6)
	require.Less(t, last(ratios), 2.0, "a busy month may be taken to go on")
}

func TestCompoundGrowth(t *testing.T) {
	skipIfShort(t)
	const ahead = 150
	vary(t, 0.1, func(t *testing.T, noise float64, seed uint64) {
		for _, monthly := range []float64{1.05, 1.1, 1.2} {
			size := func(days float64) float64 { return 50 * math.Pow(monthly, days/30) }
			d := forecast(t,
				synthetic{signal: size, noise: noise, seed: seed, step: time.Hour, span: 365 * day}.history(), ahead*24)
			require.InEpsilon(t, size(ahead)-50, d.Quantile(ahead*24, 0.5)-50, 0.06+1.3*(monthly-1.05), "%v", monthly)
			require.Less(t, d.Quantile(ahead*24, 0.05), size(ahead)*1.0001, "%v", monthly)
			require.Greater(t, d.Quantile(ahead*24, 0.95), size(ahead)/1.0001, "%v", monthly)
		}
	})
}

func TestLastYearIsFollowed(t *testing.T) {
	vary(t, 1, func(t *testing.T, noise float64, seed uint64) {
		// A slump of a month begins in 20 days, as it did in the last two years.
		views := func(days float64) float64 {
			return (100 + 10*wave(days, 7)) * (1 - 0.4*math.Exp(-math.Pow((364*phase(days-35+182, 364)-182)/10, 2)))
		}
		d := forecast(t, synthetic{signal: views, noise: noise, seed: seed, step: day, span: 730 * day}.history(), 60)
		require.Less(t, worstError(d, day, views), 20.0)
	})
}

func TestBandsAllowForTheSlopeBeingWrong(t *testing.T) {
	skipIfShort(t)
	const runs, history, week = 100, 14 * 24, 7 * 24
	for _, perDay := range []float64{2, 5, 12, 24} {
		inside := 0.0
		for seed := range uint64(runs) {
			h := process(seed, 1, (history+week)*time.Hour, line(0, perDay))
			d := forecast(t, upTo(h, history), week)
			lower, upper := d.Curve(0.05), d.Curve(0.95)
			for i := range week {
				if v := h.Values[history+i]; v >= lower[i] && v <= upper[i] {
					inside += 1.0 / (runs * week)
				}
			}
		}
		require.Greater(t, inside, 0.87, "a random walk that drifts by %v a day", perDay)
		require.Less(t, inside, 0.98, "a random walk that drifts by %v a day", perDay)
	}
}
