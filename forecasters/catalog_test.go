package forecasters

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// hardSeries are hourly, and short enough for the costliest method.
func hardSeries() map[string]History {
	of := func(noise float64, s signal) History {
		return synthetic{signal: s, noise: noise, step: time.Hour, span: 4 * day}.history()
	}
	with := func(v float64, at func(i int) bool) History {
		h := of(1, dailyLoad)
		for i := range h.Values {
			if at(i) {
				h.Values[i] = v
			}
		}
		return h
	}
	waking := of(0, constant(100))
	waking.Values = waking.Values[:60]
	for i := range 18 {
		waking.Values[i] = math.Pow10(17*i - 300)
	}
	return map[string]History{
		"constant":      of(0, constant(42)),
		"all zero":      of(0, constant(0)),
		"mostly zero":   with(0, func(i int) bool { return i%17 != 0 }),
		"negative":      scaled(of(1, dailyLoad), -1),
		"around zero":   of(1, constant(0)),
		"huge":          scaled(of(1, dailyLoad), 1e300),
		"tiny":          scaled(of(1, dailyLoad), 1e-300),
		"waking":        waking,
		"clean ramp":    of(0, line(100, 10)),
		"gaps":          with(math.NaN(), func(i int) bool { return i%5 == 0 || i/20 == 2 || i > 92 }),
		"sparse":        with(math.Inf(1), func(i int) bool { return i%8 != 0 }),
		"spikes":        with(1e6, func(i int) bool { return i%31 == 3 }),
		"a wild sample": with(1e200, func(i int) bool { return i == 70 }),
		"level shift":   with(1000, func(i int) bool { return i > 80 }),
		"12 samples":    upTo(of(1, dailyLoad), 12),
		"too short":     upTo(of(1, dailyLoad), 11),
		"no data":       scaled(of(1, dailyLoad), math.NaN()),
	}
}

func requireSound(t *testing.T, d *Distribution, name string) {
	t.Helper()
	levels := []float64{0.0005, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 0.9995}
	for step := 1; step <= d.Steps(); step++ {
		var quantiles []float64
		for _, p := range levels {
			quantiles = append(quantiles, d.Quantile(step, p))
		}
		if !slices.IsSorted(quantiles) || !finite(quantiles[0]) || !finite(last(quantiles)) {
			require.Fail(t, "quantiles are not finite and ordered", "%s at step %d: %v", name, step, quantiles)
		}
	}
	for _, chances := range [][]float64{d.ChanceAbove(d.Quantile(1, 0.9)), d.ChanceBelow(d.Quantile(1, 0.1))} {
		require.True(t, slices.IsSorted(chances) && chances[0] >= 0 && last(chances) <= 1, "%s: chances %v",
			name, chances)
	}
}

func TestEveryTypeCopesWithHardSeries(t *testing.T) {
	for _, kind := range catalog {
		t.Run(kind.name, func(t *testing.T) {
			for name, h := range hardSeries() {
				tracker := Tracker{Model: newModel(t, modelOf(t, kind.name)), Steps: 30}
				d, err := tracker.Forecast(t.Context(), h)
				if errors.Is(err, ErrNoData) || errors.Is(err, ErrShortHistory) {
					require.Contains(t, []string{"sparse", "12 samples", "too short", "no data"}, name)
					continue
				}
				require.NoError(t, err, name)
				requireSound(t, d, name)
				fitted, _ := tracker.Fitted()
				require.NotEmpty(t, fitted.String(), name)
			}
		})
	}
}

func TestEveryTypeIsDeterministicAndStopsWhenCancelled(t *testing.T) {
	h := hardSeries()["gaps"]
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, kind := range catalog {
		c := modelOf(t, "{type: "+kind.name+", calibrate: false}")
		fitted, first := fitAndForecast(t, c, h, 30)
		_, second := fitAndForecast(t, c, h, 30)
		requireSound(t, first, kind.name)
		require.Equal(t, first.Curve(0.9), second.Curve(0.9), kind.name)
		require.Equal(t, first.ChanceAbove(130), second.ChanceAbove(130), kind.name)

		_, err := fitted.Forecast(cancelled, h)
		require.ErrorIs(t, err, context.Canceled, kind.name)
		_, err = newModel(t, c).Fit(&cancelledLater{Context: t.Context()}, h, 30)
		require.ErrorIs(t, err, context.Canceled, kind.name)
	}
}

// cancelledLater gets past the pipeline's own check, so that the method has to notice.
type cancelledLater struct {
	context.Context
	checked bool
}

func (c *cancelledLater) Err() error {
	if !c.checked {
		c.checked = true
		return nil
	}
	return context.Canceled
}

// randomHistory mixes a trend, a cycle, a walk, spikes and gaps, at any step and length.
func randomHistory(seed uint64) History {
	random := rand.New(rand.NewPCG(seed, 5))
	maybe := func(size float64) float64 { return size * random.NormFloat64() * float64(random.IntN(2)) }
	steps := []time.Duration{
		15 * time.Second, usualStep, 7 * time.Minute, time.Hour, 6 * time.Hour, 13 * time.Hour, day, 2 * day,
		7 * day, 30 * day,
	}
	step, samples := steps[random.IntN(len(steps))], int(30*math.Pow(50, random.Float64()))
	level, slope, swing, wander, spike, gaps := maybe(100), maybe(0.1), maybe(20), maybe(1), maybe(500), maybe(0.1)
	return synthetic{noise: 0.1 + random.Float64(), seed: seed, step: step, span: time.Duration(samples) *
		step, signal: func(days float64) float64 {
		level += slope + wander*random.NormFloat64()
		switch chance := random.Float64(); {
		case chance < gaps:
			return math.NaN()
		case chance > 0.98:
			return level + spike
		}
		return level + swing*wave(days, 1)
	}}.history()
}

func TestRandomSeriesGiveSoundForecastsThatScale(t *testing.T) {
	for seed := range uint64(150) {
		h, steps := randomHistory(seed), 1+int(seed*seed%200)
		fitted, d := fitAndForecast(t, Config{}, h, steps)
		requireSound(t, d, fmt.Sprint("seed ", seed))
		if shorter, err := fitted.Forecast(t.Context(), upTo(h, len(h.Values)/(1+int(seed%5)))); !errors.Is(err,
			ErrShortHistory) {
			require.NoError(t, err, "seed %d", seed)
			requireSound(t, shorter, fmt.Sprint("a shorter window, seed ", seed))
		}
		by := math.Pow(7.3, float64(seed%41)-20)
		bigger := forecast(t, scaled(h, by), steps)
		for _, p := range []float64{0.05, 0.5, 0.95} {
			require.InDelta(t, d.Quantile(steps, p), bigger.Quantile(steps, p)/by,
				1e-4+2e-4*math.Abs(d.Quantile(steps, p)), "seed %d", seed)
		}
	}
}
