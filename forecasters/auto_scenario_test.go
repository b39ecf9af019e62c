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
)

// outage is daily traffic that fell to 1% so many minutes ago.
func outage(minutes float64) signal {
	return func(days float64) float64 {
		if days > -minutes/1440 {
			return dailyLoad(days) / 100
		}
		return dailyLoad(days)
	}
}

func TestAnOutageIsNotTheNewNormal(t *testing.T) {
	vary(t, 1, func(t *testing.T, noise float64, seed uint64) {
		h := synthetic{signal: outage(90), noise: noise, seed: seed, end: endingAt(seed)}.history()
		for i, v := range h.Values {
			h.Values[i] = max(v, 0)
		}
		d := forecast(t, h, perDay)
		for step := 3; step <= perDay; step++ {
			require.Greater(t, d.Quantile(step, 0.95), 0.98*dailyLoad(daysOf(step, usualStep)), "step %d", step)
		}
		require.Less(t, d.Quantile(1, 0.5), 10.0, "it is likelier than not to last another step")
		require.InEpsilon(t, dailyLoad(1), d.Quantile(perDay, 0.5), 0.05)
		require.Less(t, d.Quantile(perDay, 0.05), 10.0, "it may yet be gone")
		require.Contains(t, stories(d)[0], "about 90 minutes ago, and goes back")
	})
}

func TestASurpriseWidensTheBandWithoutARefit(t *testing.T) {
	vary(t, 1, func(t *testing.T, noise float64, seed uint64) {
		h := synthetic{signal: dailyLoad, noise: noise, seed: seed}.history()
		fitted, _ := fitAndForecast(t, Config{}, upTo(h, len(h.Values)-1), perDay)
		h.Values[len(h.Values)-1] += 60
		d, err := fitted.Forecast(t.Context(), h)
		require.NoError(t, err)
		usual := func(step int) float64 { return dailyLoad(daysOf(step, usualStep)) }
		require.Less(t, d.Quantile(12, 0.05), usual(12)+1, "it may pass")
		for _, step := range []int{1, 12} {
			require.Greater(t, d.Quantile(step, 0.95), usual(step)+55, "it may be the new level")
		}
	})
}

func TestChancesAgreeWithQuantiles(t *testing.T) {
	for name, s := range map[string]signal{
		"a runaway":  leaking(80, 4, 1),
		"an outage":  outage(60),
		"a sawtooth": collected(1, 0),
	} {
		_, d := fitAndForecast(t, Config{Min: new(-1e9)}, synthetic{signal: s, noise: 0.05}.history(), perDay)
		total := 0.0
		for _, s := range d.Scenarios() {
			total += s.Weight
		}
		require.InDelta(t, 1, total, 0.015, name)
		requireSound(t, d, name)
		for _, p := range []float64{0.05, 0.25, 0.5, 0.75, 0.95} {
			// These differ where one value has a probability of its own.
			require.Less(t, d.ChanceBelow(d.Quantile(1, p))[0], p+0.02, "%s at %v", name, p)
			require.Less(t, d.ChanceAbove(d.Quantile(1, p))[0], 1-p+0.02, "%s at %v", name, p)
			for _, step := range []int{12, 100, perDay} {
				require.Greater(t, d.ChanceBelow(d.Quantile(step, p))[step-1], p-0.06, "%s at %v, step %d",
					name, p, step)
			}
		}
	}
}

func TestWeightsChangeSmoothly(t *testing.T) {
	skipIfShort(t)
	// The same fall of two hours, from one that is lost in the noise to one that is plain.
	var chances []float64
	for perHour := 0.02; perHour < 3; perHour *= 1.05 {
		d := forecast(t, synthetic{signal: leaking(1000, perHour, 2), noise: 0.1, span: 5 * day}.history(), perDay)
		chances = append(chances, last(d.ChanceBelow(1000-12*perHour-1)))
	}
	require.Less(t, chances[0], 0.05)
	require.Greater(t, last(chances), alertChance)
	for i := 1; i < len(chances); i++ {
		require.Less(t, math.Abs(chances[i]-chances[i-1]), 0.2, "%.2f", chances)
	}
}

func TestAnOrdinarySeriesHasNoScenarios(t *testing.T) {
	for seed := range uint64(10) {
		require.Empty(t, forecast(t, synthetic{signal: dailyLoad, noise: 3, seed: seed}.history(), perDay).Scenarios())
	}
}

func TestOnlyModelsWithAutoInThemWeighScenarios(t *testing.T) {
	h := synthetic{signal: leaking(30, 10, 2), noise: 0.05, span: 2 * day}.history()
	for model, want := range map[string]bool{
		"{type: ensemble, members: [auto, naive]}": true, "{type: ensemble, members: [mean, naive]}": false,
		"naive": false,
	} {
		_, d := fitAndForecast(t, modelOf(t, model), h, perDay)
		require.Equal(t, want, slices.Min(d.Curve(0.5)) == 0, model)
	}
}

// randomStock mixes ramps, lumps, resets, jumps and gaps, at any step and length.
func randomStock(seed uint64) History {
	random := rand.New(rand.NewPCG(seed, 14))
	maybe := func(size float64) float64 { return size * random.Float64() * float64(random.IntN(2)) }
	step := []time.Duration{
		15 * time.Second, usualStep, 7 * time.Minute, time.Hour, 13 * time.Hour, day, 7 * day,
	}[random.IntN(7)]
	samples := int(12 * math.Pow(100, random.Float64()))
	level, slope, pauses, resets, jumps, gaps := maybe(100), random.NormFloat64(), maybe(0.9), maybe(0.2), maybe(0.02),
		maybe(0.5)
	start := level
	return synthetic{noise: maybe(0.3), seed: seed, step: step, span: time.Duration(samples) *
		step, signal: func(float64) float64 {
		if random.Float64() < 3/float64(samples) {
			slope = random.NormFloat64() * maybe(3)
		}
		if random.Float64() >= pauses {
			level += slope
		}
		if random.Float64() < resets {
			level = start
		}
		if random.Float64() < jumps {
			level += 100 * random.NormFloat64()
		}
		if random.Float64() < gaps {
			return math.NaN()
		}
		return level
	}}.history()
}

func TestRandomStocksGiveSoundForecasts(t *testing.T) {
	skipIfShort(t)
	weighed := 0
	for seed := range uint64(400) {
		tracker := Tracker{Model: newModel(t, Config{}), Steps: 1 + int(seed*seed%40)}
		d, err := tracker.Forecast(t.Context(), randomStock(seed))
		if errors.Is(err, ErrShortHistory) {
			continue
		}
		require.NoError(t, err, "seed %d", seed)
		requireSound(t, d, fmt.Sprint("seed ", seed))
		require.NotRegexp(t, "NaN|Inf", stories(d), "seed %d", seed)
		weighed += min(len(d.Scenarios()), 1)
	}
	require.Greater(t, weighed, 80)
}
