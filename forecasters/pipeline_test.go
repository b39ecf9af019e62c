package forecasters

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/method"
)

func TestForecastsStayWithinBounds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	latency := synthetic{signal: func(float64) float64 { return 0.001 * math.Exp(2*random.NormFloat64()) }}.history()
	require.GreaterOrEqual(t, slices.Min(forecast(t, latency, perDay).Curve(0.0005)), 0.0)

	ratio := synthetic{signal: func(float64) float64 { return 1 - 0.001*random.ExpFloat64() }}.history()
	_, d := fitAndForecast(t, Config{Max: new(1.0)}, ratio, perDay)
	require.LessOrEqual(t, slices.Max(d.Curve(0.9995)), 1.0)
	require.Less(t, worstError(d, usualStep, constant(1)), 0.002)

	falling := synthetic{signal: line(5, -10)}.history()
	require.Zero(t, forecast(t, falling, perDay).Quantile(perDay, 0.5))
	_, d = fitAndForecast(t, Config{Min: new(-2.0)}, falling, perDay)
	require.Equal(t, -2.0, d.Quantile(perDay, 0.5))
	require.InDelta(t, -15, forecast(t, synthetic{signal: line(-5, -10)}.history(), perDay).Quantile(perDay, 0.5), 1e-6)
}

func TestCrossingIsJudgedBeforeClipping(t *testing.T) {
	_, d := fitAndForecast(t, Config{Max: new(100.0)},
		synthetic{signal: line(95, 10), noise: 0.01, span: 3 * day}.history(), perDay)
	require.InDelta(t, 0.5, daysToBreach(d.ChanceAbove(100)), 0.02)
	require.InDelta(t, 0.8, daysToBreach(d.ChanceAbove(103)), 0.02)

	full := synthetic{signal: constant(100)}.history()
	_, d = fitAndForecast(t, Config{Max: new(100.0)}, full, 3)
	require.InDelta(t, 1, d.ChanceAbove(100)[0], 1e-9, "a limit on a bound is crossed by reaching it")
	require.Zero(t, last(d.ChanceBelow(100)))
	require.InDelta(t, 1, forecast(t, synthetic{signal: constant(0)}.history(), 3).ChanceBelow(0)[0], 1e-9)
}

func TestDistributionTakesOddArguments(t *testing.T) {
	d := forecast(t, synthetic{signal: dailyLoad, noise: 1}.history(), 3)
	for _, v := range []float64{
		d.Quantile(0, 0.5), d.Quantile(4, 0.5), d.Quantile(1, 1), d.Curve(0)[2], d.ChanceAbove(math.NaN())[2],
	} {
		require.True(t, math.IsNaN(v))
	}
	require.Equal(t, []float64{0, 0, 0}, d.ChanceAbove(math.Inf(1)))
	require.Equal(t, []float64{0, 0, 0}, d.ChanceBelow(math.Inf(-1)))
	require.InDelta(t, 1, d.ChanceBelow(math.Inf(1))[0], 1e-9)
}

func TestDistributionOutlivesItsHistory(t *testing.T) {
	h := synthetic{signal: dailyLoad, noise: 1}.history()
	d := forecast(t, h, perDay)
	curve, chances := d.Curve(0.9), d.ChanceAbove(132)
	clear(h.Values)
	forecast(t, h, perDay)
	require.Equal(t, curve, d.Curve(0.9))
	require.Equal(t, chances, d.ChanceAbove(132))
}

func TestAPeakKeepsItsLocalTimeAcrossClockChanges(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	for _, change := range []time.Time{
		time.Date(2026, time.March, 29, 1, 0, 0, 0, time.UTC), time.Date(2026, time.October, 25, 1, 0, 0, 0, time.UTC),
	} {
		for _, since := range []time.Duration{
			-12 * time.Hour, -30 * time.Minute, 30 * time.Minute, 12 * time.Hour, 3 * day,
		} {
			end := change.Add(since)
			load := func(days float64) float64 {
				at := end.Add(time.Duration(math.Round(days*perDay)) * usualStep).In(berlin)
				return 10 + 100*math.Exp(-math.Pow(float64(at.Hour()*60+at.Minute()-9*60)/30, 2))
			}
			_, d := fitAndForecast(t, Config{Timezone: "Europe/Berlin"},
				synthetic{signal: load, noise: 0.5, end: end}.history(), perDay)
			require.Less(t, worstError(d, usualStep, load), 5.0, "from %v", end)
		}
	}
}

func TestTheMachinesZoneDoesNotMatter(t *testing.T) {
	h := synthetic{signal: dailyLoad, noise: 1}.history()
	want, local := forecast(t, h, perDay).Curve(0.9), time.Local
	t.Cleanup(func() { time.Local = local })
	time.Local = time.FixedZone("", 19800)
	h.Start = h.Start.Local()
	require.Equal(t, want, forecast(t, h, perDay).Curve(0.9))
}

func TestExcludedPeriodsAreNotLearned(t *testing.T) {
	holiday := Config{Exclude: []Period{{Start: "2026-06-12", End: "2026-06-16"}}}
	quiet := func(level float64) History {
		h := synthetic{signal: dailyLoad, noise: 1}.history()
		for i := range 5 * perDay {
			h.Values[17*perDay/2+i] = level
		}
		return h
	}
	_, d := fitAndForecast(t, holiday, quiet(5), perDay)
	require.Less(t, worstError(d, usualStep, dailyLoad), 3.0)
	_, other := fitAndForecast(t, holiday, quiet(1e12), perDay)
	require.Equal(t, d.Curve(0.95), other.Curve(0.95))

	holiday.Model = modelOf(t, "naive").Model
	_, d = fitAndForecast(t, holiday, upTo(quiet(5), 10*perDay), 1)
	require.Equal(t, 5.0, d.Quantile(1, 0.5), "a forecast during the period starts from the present")
}

func TestHistoriesThatAreRefused(t *testing.T) {
	h := synthetic{signal: dailyLoad, span: day}.history()
	fit := func(c Config, h History, steps int) error {
		_, err := newModel(t, c).Fit(t.Context(), h, steps)
		return err
	}
	require.ErrorIs(t, fit(Config{}, scaled(h, math.NaN()), 1), ErrNoData)
	require.ErrorIs(t, fit(Config{}, upTo(h, 0), 1), ErrNoData)
	require.ErrorIs(t, fit(Config{}, upTo(h, 11), 1), ErrShortHistory)
	require.NoError(t, fit(Config{MinHistory: model.Duration(day)}, h, 1))
	require.EqualError(t, fit(Config{MinHistory: model.Duration(day)}, upTo(h, perDay), 1),
		"too little history: min_history is 1d")
	require.ErrorIs(t, fit(Config{Exclude: []Period{{Start: "2026-01-01", End: "2026-12-31"}}}, h, 1), ErrShortHistory)
	require.ErrorContains(t, fit(Config{}, h, 0), "at least one step")
	require.ErrorContains(t, fit(Config{}, History{Values: h.Values}, 1), "step")

	fitted, _ := fitAndForecast(t, Config{}, h, 1)
	h.Step = time.Hour
	_, err := fitted.Forecast(t.Context(), h)
	require.ErrorContains(t, err, "differ from those that were fitted")
	h.Inputs = [][]float64{h.Values}
	require.EqualError(t, fit(Config{}, h, 1), "auto takes no inputs")
}

// scripted is a method whose fits predict as told.
type scripted struct {
	onFit   func(method.Series)
	predict func(method.Series, method.Origin) method.Prediction
}

func (m scripted) config() Config { return Config{Model: ModelConfig{name: "scripted", method: m}} }
func (scripted) Validate() error  { return nil }
func (scripted) String() string   { return "scripted" }

func (m scripted) Fit(_ context.Context, s method.Series, _ int) (method.Fit, error) {
	if m.onFit != nil {
		m.onFit(s)
	}
	return m, nil
}

func (m scripted) Predict(
	_ context.Context, s method.Series, origins []method.Origin, emit func(method.Origin, method.Prediction),
) error {
	for _, origin := range origins {
		emit(origin, m.predict(s, origin))
	}
	return nil
}

func TestAFaultyMethodGivesAnError(t *testing.T) {
	h := synthetic{signal: dailyLoad, span: day}.history()
	_, err := newModel(t, scripted{onFit: func(method.Series) { panic("a bug") }}.config()).Fit(t.Context(), h, 1)
	require.EqualError(t, err, "the model panicked: a bug")

	answer := math.NaN
	fitted, err := newModel(t, scripted{predict: func(method.Series, method.Origin) method.Prediction {
		return method.Prediction{Median: []float64{answer()}}
	}}.config()).Fit(t.Context(), h, 1)
	require.NoError(t, err)
	_, err = fitted.Forecast(t.Context(), h)
	require.EqualError(t, err, "scripted gave a forecast that is not finite")

	answer = func() float64 { panic("a later bug") }
	_, err = fitted.Forecast(t.Context(), h)
	require.EqualError(t, err, "the model panicked: a later bug")
}

func TestAReleasedDistributionIsEmptyInEveryCopy(t *testing.T) {
	d := forecast(t, synthetic{signal: outage(90), span: 3 * day}.history(), 10)
	copied := *d
	d.Release()
	other := forecast(t, synthetic{signal: constant(7), span: day}.history(), 10)
	for _, released := range []*Distribution{d, &copied, nil, {}} {
		lower, _ := released.Unsurprising(1, 0.9)
		require.True(t, math.IsNaN(lower) && math.IsNaN(released.Quantile(1, 0.5)))
		require.Empty(t, slices.Concat(released.Curve(0.5), released.ChanceAbove(1), released.ChanceBelow(1)))
		require.Empty(t, released.Scenarios())
		released.Release()
	}
	forecast(t, synthetic{signal: line(1, 1), span: day}.history(), 10)
	require.Equal(t, 7.0, other.Quantile(1, 0.5))
}
