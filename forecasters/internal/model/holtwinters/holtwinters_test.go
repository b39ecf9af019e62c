package holtwinters

import (
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/methodtest"
	"forecast_exporter/forecasters/internal/seasons"
)

func with(change func(*Settings)) Settings {
	c := Default()
	change(&c)
	return c
}

func TestContract(t *testing.T) {
	methodtest.RequireContract(t, Default())
	methodtest.RequireContract(t, Settings{
		Seasons: seasons.Calendar(), Seasonality: seasons.Multiplicative,
		Trend: linear, Optimizer: bees, Lead: model.Duration(2 * time.Hour),
	})
}

func TestForecastsFollowTheSignal(t *testing.T) {
	const day, n = 96, 14 * 96
	daily := func(i int) float64 { return 1 + 0.5*methodtest.Wave(i, day) }
	for name, c := range map[string]struct {
		signal func(i int) float64
		spikes bool
		want   string
	}{
		"flat": {signal: func(int) float64 { return 1 }, want: "with no season$"},
		"filling disk": {signal: func(i int) float64 {
			return float64(i) / 500
		}, want: "with no season and a damped trend$"},
		"daily":    {signal: daily, want: "seasons of 1d$"},
		"spiky":    {signal: daily, spikes: true, want: "seasons of 1d$"},
		"negative": {signal: func(i int) float64 { return daily(i) - 1 }, want: "additive seasons of 1d$"},
		"growing": {signal: func(i int) float64 {
			return daily(i) * (0.5 + float64(i)/500)
		}, want: "multiplicative seasons of 1d and a damped trend$"},
		"hourly job": {signal: func(i int) float64 {
			return daily(i) + float64(i%4/3)
		}, want: "additive seasons of 1h, 1d$"},
		"level shift": {signal: func(i int) float64 {
			return daily(i) + float64(i/(n-2*day))
		}, want: "additive seasons of 1d$"},
		"weekly": {signal: func(i int) float64 {
			return daily(i) * (1 + float64((i/day+5)%7/5))
		}, want: "multiplicative seasons of 1d, 1w$"},
	} {
		t.Run(name, func(t *testing.T) {
			s := methodtest.Generate(15*time.Minute, n, 0.02, c.signal)
			for i := n - 1; c.spikes && i > 0; i -= 61 {
				s.Values[i] += 30
			}
			fit, median := methodtest.Forecast(t, Default(), s, day)
			require.Less(t, methodtest.MeanError(median, n, c.signal), 0.03, fit)
			require.Regexp(t, c.want, fit.String())
		})
	}
}

func TestSaysWhatItCouldNotDo(t *testing.T) {
	s := methodtest.Generate(time.Hour, 100, 0.1, func(i int) float64 { return methodtest.Wave(i, 24) })
	fit, _ := methodtest.Forecast(t, with(func(c *Settings) { c.Seasonality = seasons.Multiplicative }), s, 1)
	require.Contains(t, fit.String(), "additive seasons of 1d (multiplicative indices need positive values)")
	fit, _ = methodtest.Forecast(t, with(func(c *Settings) { c.Detect = false }), s, 1)
	require.Contains(t, fit.String(), "of 1d (a season was left out")
}

func TestFitStopsWhenCancelled(t *testing.T) {
	for _, optimizer := range []Optimizer{local, bees} {
		methodtest.RequireCancellableFit(t, with(func(c *Settings) { c.Optimizer = optimizer }))
	}
}

func TestValidate(t *testing.T) {
	for want, change := range map[string]func(*Settings){
		`seasons[1]: must be longer than zero`:                            func(c *Settings) { c.Seasons[1] = 0 },
		`seasonality: "log" is not one of auto, additive, multiplicative`: func(c *Settings) { c.Seasonality = "log" },
		`trend: "true" is not one of damped, linear, none`:                func(c *Settings) { c.Trend = "true" },
		`optimizer: "ants" is not one of local, bees`:                     func(c *Settings) { c.Optimizer = "ants" },
	} {
		require.EqualError(t, with(change).Validate(), want)
	}
}
