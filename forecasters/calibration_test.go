package forecasters

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/replay"
)

// process is an hourly series in which that share of each shock is left a step later, around a signal.
func process(seed uint64, persistence float64, span time.Duration, around signal) History {
	random, level := rand.New(rand.NewPCG(seed, 6)), 0.0
	return synthetic{step: time.Hour, span: span, signal: func(days float64) float64 {
		level = persistence*level + random.NormFloat64()
		return 1000 + around(days) + level
	}}.history()
}

func TestBandsHoldWhatTheySay(t *testing.T) {
	skipIfShort(t)
	const runs = 80
	for _, c := range []struct {
		name, model    string
		persistence    float64
		around         signal
		history, steps int
	}{
		{"noise", "auto", 0, constant(0), 336, 24},
		{"a daily cycle", "auto", 0.8, dailyLoad, 336, 48},
		{"a walk", "auto", 1, constant(0), 336, 24},
		{"a walk, by the last value", "naive", 1, constant(0), 336, 24},
		{"a walk, beyond what can be tested", "auto", 1, constant(0), 100, 200},
		{"growth", "auto", 0.5, line(0, 2), 336, 48},
		{"a walk that drifts", "auto", 1, line(0, 12), 336, 24},
		{"a cycle of 31 hours", "auto", 0.5, func(days float64) float64 { return 10 * wave(days, 31.0/24) }, 336, 48},
		{"young noise", "auto", 0, constant(0), 24, 12},
	} {
		inside := map[float64]float64{0.5: 0, 0.9: 0, 0.999: 0}
		for seed := range uint64(runs) {
			h := process(seed, c.persistence, time.Duration(c.history+c.steps)*time.Hour, c.around)
			_, d := fitAndForecast(t, modelOf(t, c.model), upTo(h, c.history), c.steps)
			for confidence := range inside {
				lower, upper := d.Curve((1-confidence)/2), d.Curve((1+confidence)/2)
				for i := range lower {
					if v := h.Values[c.history+i]; v >= lower[i] && v <= upper[i] {
						inside[confidence] += 1 / float64(runs*c.steps)
					}
				}
			}
		}
		t.Log(c.name, inside)
		require.InDelta(t, 0.5, inside[0.5], 0.12, c.name)
		require.InDelta(t, 0.9, inside[0.9], 0.06, c.name)
		require.Greater(t, inside[0.999], 0.97, c.name)
	}
}

func TestChancesAreThoseOfWholePaths(t *testing.T) {
	const runs, steps = 40, 24
	for _, c := range []struct {
		name                    string
		persistence, rise, want float64
	}{
		{"noise", 0, 2, 1 - math.Pow(distuv.UnitNormal.CDF(2), steps)},
		// By reflection, with Siegmund's correction for whole steps.
		{"a walk", 1, 4, 2 * distuv.UnitNormal.CDF(-(4+0.583)/math.Sqrt(steps))},
	} {
		for _, model := range []string{"auto", "arima", "{type: arima, calibrate: false}"} {
			mean := 0.0
			for seed := range uint64(runs) {
				h := process(seed, c.persistence, 14*day, constant(0))
				_, d := fitAndForecast(t, modelOf(t, model), h, steps)
				mean += last(d.ChanceAbove(1000+c.persistence*(last(h.Values)-1000)+c.rise)) / runs
			}
			t.Log(c.name, model, c.want, mean)
			require.InDelta(t, c.want, mean, 0.1, "%s by %s", c.name, model)
		}
	}
}

func TestBandsFollowTheTimeOfDay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 8))
	d := forecast(t, synthetic{signal: func(days float64) float64 {
		return 100 + (5.5+4.5*wave(days, 1))*random.NormFloat64()
	}}.history(), perDay)
	width := func(step int) float64 { return d.Quantile(step, 0.95) - d.Quantile(step, 0.05) }
	require.InEpsilon(t, 33, width(perDay/4), 0.3)
	require.Less(t, width(3*perDay/4), 9.0)
}

func TestBandsOfAnOnOffSeriesStayNearItsTop(t *testing.T) {
	for seed := range uint64(4) {
		random, on := rand.New(rand.NewPCG(seed, 9)), false
		d := forecast(t, synthetic{signal: func(float64) float64 {
			on = random.Float64() < map[bool]float64{true: 0.8, false: 0.03}[on]
			return map[bool]float64{true: 95, false: 0}[on] + 5*random.Float64()
		}}.history(), perDay)
		require.Less(t, slices.Max(d.Curve(0.95)), 125.0)
		require.Less(t, slices.Max(d.Curve(0.999)), 145.0)
		require.Greater(t, slices.Min(d.Curve(0.999)), 95.0)
	}
}

func TestBandsFarAheadKeepToTheScaleOfTheHistory(t *testing.T) {
	stepped := func(ago float64) signal {
		return func(days float64) float64 { return map[bool]float64{true: 5, false: 0}[days > -ago] }
	}
	for _, model := range []string{"auto", "arima", "holt_winters"} {
		for _, c := range []struct {
			name string
			synthetic
			most float64
		}{
			{"a step in two weeks", synthetic{signal: stepped(1)}, 15},
			{"a step in two days", synthetic{signal: stepped(0.3), span: 2 * day}, 25},
			{"a step in five hours", synthetic{signal: stepped(0.07), span: 5 * time.Hour}, 50},
			{"twelve samples on the way to 300", synthetic{
				signal: line(12, perDay), noise: 0.1, span: 11 * usualStep,
			}, 500},
		} {
			_, d := fitAndForecast(t, modelOf(t, model), c.history(), perDay)
			require.Less(t, d.Quantile(perDay, 0.95), c.most, "%s by %s", c.name, model)
		}
	}
}

func TestAnOldSpikeDoesNotWidenTheBand(t *testing.T) {
	for seed := range uint64(8) {
		// Latency was 50 times as high for half an hour, about five days ago.
		h := synthetic{signal: constant(100), noise: 4, seed: seed, end: endingAt(seed)}.history()
		floats.Scale(50, h.Values[9*perDay-30*int(seed):][:6])
		_, upper := forecast(t, h, perDay).Unsurprising(12, 0.995)
		require.InDelta(t, 120, upper, 12, "seed %d", seed)
	}
}

func TestBandsWidenAfterAGap(t *testing.T) {
	h := process(1, 1, 14*day, constant(0))
	width := func(d *Distribution, step int) float64 { return d.Quantile(step, 0.95) - d.Quantile(step, 0.05) }
	fitted, d := fitAndForecast(t, modelOf(t, "naive"), h, 24)
	h.Values = append(h.Values, slices.Repeat([]float64{math.NaN()}, 15)...)
	later, err := fitted.Forecast(t.Context(), h)
	require.NoError(t, err)
	require.InEpsilon(t, width(d, 16), width(later, 1), 0.2)
}

func TestAMethodsOwnDistribution(t *testing.T) {
	h, factor := synthetic{signal: constant(100), noise: 1}.history(), 1.0
	c := scripted{predict: func(_ method.Series, o method.Origin) method.Prediction {
		sigma := 0.1 * factor
		return method.Prediction{
			Median:   slices.Repeat([]float64{1}, o.Steps),
			Quantile: func(_ int, p float64) float64 { return 1 + sigma*distuv.UnitNormal.Quantile(p) },
		}
	}}.config()
	fitted, d := fitAndForecast(t, c, h, 4)
	require.InDelta(t, 101.645, d.Quantile(4, 0.95), 0.8, "is corrected by the errors")
	factor = 4
	wider, err := fitted.Forecast(t.Context(), h)
	require.NoError(t, err)
	require.InEpsilon(t, 2*(d.Quantile(4, 0.95)-100), wider.Quantile(4, 0.95)-100, 0.1, "shapes the band")

	factor, c.Model.uncalibrated = 1, true
	_, d = fitAndForecast(t, c, h, 4)
	require.InDelta(t, 116.45, d.Quantile(4, 0.95), 0.1, "is used as it is")
	require.InDelta(t, 0.05, d.ChanceAbove(116.45)[0], 0.015)
}

func TestCalibrationSeesNothingAfterAnOrigin(t *testing.T) {
	const changed = 550
	h := process(1, 0.8, 25*day, dailyLoad)
	trials := func(model string, values []float64) (byTarget map[[3]int]float64) {
		s := method.Series{Start: h.Start, Step: h.Step, Values: values}
		_, tests, err := replay.FitAndTest(t.Context(), modelOf(t, model).Model.method, s, 48)
		require.NoError(t, err)
		byTarget = map[[3]int]float64{}
		for _, test := range tests {
			for _, trial := range test.Trials {
				if trial.Origin < changed {
					byTarget[[3]int{test.Lead, trial.Origin, trial.Target}] = trial.Median
				}
			}
		}
		return byTarget
	}
	before := scaled(h, 1e-3).Values
	after := slices.Clone(before)
	for i := changed; i < len(after); i++ {
		after[i] += 0.01 * math.Sin(float64(i*i))
	}
	for _, model := range []string{
		"auto", "holt_winters", "arima", "{type: ensemble, members: [naive, auto, linear]}",
	} {
		want, got := trials(model, before), trials(model, after)
		require.Greater(t, len(want), 300, model)
		// The pool holds errors in single precision, where rounding can differ by this much.
		require.InDeltaMapValues(t, want, got, 1e-7, model)
	}
}
