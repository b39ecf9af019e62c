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

// Every series in these tests is synthetic.

const (
	day       = 24 * time.Hour
	usualStep = 5 * time.Minute
	// perDay is the number of steps in a day, at the usual step.
	perDay = 288
)

var testEnd = time.Date(2026, time.June, 17, 12, 0, 0, 0, time.UTC)

// signal is a series without its noise, by days from the end of the history. The past is negative.
type signal func(days float64) float64

// synthetic describes a history. Its zero fields mean 14 days at 5 minutes, up to testEnd.
type synthetic struct {
	signal     signal
	noise      float64
	seed       uint64
	step, span time.Duration
	end        time.Time
}

func (s synthetic) history() History {
	if s.step == 0 {
		s.step = usualStep
	}
	if s.span == 0 {
		s.span = 14 * day
	}
	if s.end.IsZero() {
		s.end = testEnd
	}
	random := rand.New(rand.NewPCG(s.seed, 7))
	h := History{Start: s.end.Add(-s.span), Step: s.step, Values: make([]float64, s.span/s.step+1)}
	for i := range h.Values {
		h.Values[i] = s.signal(daysOf(i+1-len(h.Values), s.step)) + s.noise*random.NormFloat64()
	}
	return h
}

func daysOf(steps int, step time.Duration) float64 {
	return float64(time.Duration(steps)*step) / float64(day)
}

func constant(v float64) signal { return func(float64) float64 { return v } }

func line(now, perDay float64) signal {
	return func(days float64) float64 { return now + perDay*days }
}

// wave is a sine with a period in days.
func wave(days, period float64) float64 { return math.Sin(2 * math.Pi * days / period) }

// phase is how far through a cycle of that period days is, from 0 up to 1.
func phase(days, period float64) float64 {
	cycles := days/period + 1e-9
	return cycles - math.Floor(cycles)
}

func modelOf(t testing.TB, text string) Config {
	t.Helper()
	model, err := ParseModel(text)
	require.NoError(t, err)
	return Config{Model: model}
}

func newModel(t testing.TB, c Config) Model {
	t.Helper()
	model, err := New(c)
	require.NoError(t, err)
	return model
}

func fitAndForecast(t testing.TB, c Config, h History, steps int) (Fitted, *Distribution) {
	t.Helper()
	fitted, err := newModel(t, c).Fit(t.Context(), h, steps)
	require.NoError(t, err)
	d, err := fitted.Forecast(t.Context(), h)
	require.NoError(t, err)
	return fitted, d
}

// forecast uses the default settings.
func forecast(t testing.TB, h History, steps int) *Distribution {
	t.Helper()
	_, d := fitAndForecast(t, Config{}, h, steps)
	return d
}

// worstError is the greatest distance of the median from the signal.
func worstError(d *Distribution, step time.Duration, truth signal) float64 {
	worst := 0.0
	for i, v := range d.Curve(0.5) {
		worst = max(worst, math.Abs(v-truth(daysOf(i+1, step))))
	}
	return worst
}

func last(values []float64) float64 { return values[len(values)-1] }

// daysToBreach is when the chance reaches one half, at the usual step.
func daysToBreach(chances []float64) float64 {
	if i := slices.IndexFunc(chances, func(p float64) bool { return p >= 0.5 }); i >= 0 {
		return daysOf(i+1, usualStep)
	}
	return math.Inf(1)
}

func scaled(h History, by float64) History {
	h.Values = slices.Clone(h.Values)
	for i := range h.Values {
		h.Values[i] *= by
	}
	return h
}

// upTo is h without its values from index end on.
func upTo(h History, end int) History {
	h.Values = h.Values[:end]
	return h
}

// vary runs check on a few seeds and noises. little is the case's usual noise.
func vary(t *testing.T, little float64, check func(t *testing.T, noise float64, seed uint64)) {
	t.Helper()
	for seed, noise := range []float64{0, little / 5, little, little, 2 * little} {
		t.Run("", func(t *testing.T) { check(t, noise, uint64(seed)) })
	}
}

// stories lists the scenarios of d, as "90% it goes on as usual".
func stories(d *Distribution) []string {
	var lines []string
	for _, s := range d.Scenarios() {
		lines = append(lines, fmt.Sprintf("%.0f%% %s", 100*s.Weight,
			s.Describe(func(v float64) string { return fmt.Sprintf("%.2g", v) })))
	}
	return lines
}

// skipIfShort spares the race detector a test that makes many forecasts on one goroutine.
func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("it takes long, and starts no goroutine")
	}
}
