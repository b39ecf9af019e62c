package rules

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters"
)

const step = 5 * time.Minute

// outlookOf forecasts a day ahead from a week of synthetic values. Hour 0 is now.
func outlookOf(t *testing.T, modelType string, at func(hour float64) float64) Outlook {
	t.Helper()
	h := forecasters.History{Start: time.Unix(0, 0), Step: step}
	for i := -7 * 288; i <= 0; i++ {
		h.Values = append(h.Values, at(float64(i)/12))
	}
	var (
		config forecasters.Config
		err    error
	)
	config.Model, err = forecasters.ParseModel(modelType)
	require.NoError(t, err)
	m, err := forecasters.New(config)
	require.NoError(t, err)
	d, err := (&forecasters.Tracker{Model: m, Steps: 288}).Forecast(t.Context(), h)
	require.NoError(t, err)
	o := Outlook{Actual: h.Values[len(h.Values)-1], Forecast: d, Step: step, Reach: 24 * time.Hour}
	o.Floor, o.Ceiling = config.Bounds(h)
	return o
}

func noisy(size float64, at func(hour float64) float64) func(float64) float64 {
	random := rand.New(rand.NewPCG(1, 2))
	return func(hour float64) float64 { return at(hour) + size*random.NormFloat64() }
}

func slaOf(above, below Threshold, within time.Duration) SLA {
	sla := DefaultSLA()
	sla.Name, sla.Above, sla.Below, sla.Within = "Limit", above, below, model.Duration(within)
	return sla
}

func TestTimeToBreach(t *testing.T) {
	for name, c := range map[string]struct {
		at                 func(hour float64) float64
		hours, probability float64
	}{
		"flat":         {func(float64) float64 { return 60 }, math.Inf(1), 0},
		"shrinking":    {func(h float64) float64 { return 60 - h/10 }, math.Inf(1), 0},
		"filling":      {func(h float64) float64 { return 90 + h }, 10, 1},
		"already over": {func(float64) float64 { return 101 }, 0, 1},
	} {
		t.Run(name, func(t *testing.T) {
			breach, ok := slaOf("100", "", 12*time.Hour).Assess(outlookOf(t, "", noisy(0.02, c.at)), 100)
			require.True(t, ok)
			require.InDelta(t, c.probability, breach.Probability, 0.05)
			require.InDelta(t, min(c.hours, 1e9), min(breach.Seconds/3600, 1e9), 0.5)
		})
	}
}

func TestTimeToBreachLooksPastTheWindow(t *testing.T) {
	draining := outlookOf(t, "", noisy(0.02, func(h float64) float64 { return 10 - h }))
	breach, ok := slaOf("", "0", time.Hour).Assess(draining, 0)
	require.True(t, ok)
	require.Less(t, breach.Probability, 0.05)
	require.InDelta(t, 10, breach.Seconds/3600, 0.5)
}

func TestAShortForecastGivesALowerBound(t *testing.T) {
	sla, draining := slaOf("", "0", 24*time.Hour),
		outlookOf(t, "", noisy(0.02, func(h float64) float64 { return 10 - h }))
	for reach, want := range map[time.Duration]float64{time.Hour: 0, 15 * time.Hour: 1} {
		draining.Reach = reach
		breach, ok := sla.Assess(draining, 0)
		require.True(t, ok)
		require.InDelta(t, want, breach.Probability, 0.1, reach)
	}
}

func TestAZeroStepIsRefused(t *testing.T) {
	sla, o := slaOf("100", "", time.Hour), outlookOf(t, "naive", func(float64) float64 { return 1 })
	o.Step = 0
	_, ok := sla.Assess(o, 100)
	require.False(t, ok)
	_, ok = DefaultCapacity().Need(Demand{PerReplica: 1}, o)
	require.False(t, ok)
	require.Equal(t, 15*time.Minute, DefaultCapacity().LookAhead(0))
	for _, err := range []error{Horizon("1h").Validate(0), DefaultAnomaly().Validate(-step)} {
		require.ErrorContains(t, err, "the step must be above zero")
	}
}

func TestActualBreachNeedsNoForecast(t *testing.T) {
	above, below := slaOf("1", "", time.Hour), slaOf("", "1", time.Hour)
	for name, c := range map[string]struct {
		sla           SLA
		actual, limit float64
		breached      bool
	}{
		"over":               {above, 6, 5, true},
		"on the limit":       {above, 5, 5, false},
		"on the ceiling":     {above, 10, 10, true},
		"under":              {below, 4, 5, true},
		"on a lower limit":   {below, 5, 5, false},
		"on the floor":       {below, 0, 0, true},
		"with no value seen": {below, math.NaN(), 5, false},
	} {
		breach, ok := c.sla.Assess(Outlook{Actual: c.actual, Ceiling: 10, Step: step}, c.limit)
		require.Equal(t, c.breached, ok, name)
		if ok {
			require.Equal(t, Breach{Probability: 1, Seconds: 0}, breach, name)
		}
	}
}

func TestThresholdIsNumberOrQuery(t *testing.T) {
	for text, want := range map[Threshold]float64{"1200": 1200, "8E9": 8e9, "-0.5": -0.5, ".inf": math.Inf(1)} {
		value, ok := text.Number()
		require.True(t, ok, text)
		require.Equal(t, want, value)
	}
	_, ok := Threshold("0.9 * limit").Number()
	require.False(t, ok)
}

func TestLimitsMayHaveUnits(t *testing.T) {
	for text, want := range map[Threshold]float64{
		"10GiB": 10 << 30, "1.5 kB": 1500, "-2MiB": -2 << 20, "1PB": 1e15, "1e3": 1000,
	} {
		got, ok := text.Number()
		require.True(t, ok, text)
		require.Equal(t, want, got, text)
	}
	for _, text := range []Threshold{"", "GiB", "500m", "10Gb", "2 * GB", "99999999PiB"} {
		_, ok := text.Number()
		require.False(t, ok, text)
	}
}
