package seasons

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/methodtest"
)

func TestDetect(t *testing.T) {
	const hour, day, week = 12, 288, 2016
	daily := func(i int) float64 { return 3 + methodtest.Wave(i, day) }
	weekly := func(i int) float64 { return daily(i) - float64(i/day%7/5) }
	for name, c := range map[string]struct {
		n      int
		signal func(i int) float64
		want   []string
	}{
		"noise":                    {2 * week, func(int) float64 { return 3 }, []string{}},
		"trend":                    {2 * week, func(i int) float64 { return 3 + float64(i)/100 }, []string{}},
		"daily is not also weekly": {4 * week, daily, []string{"1d"}},
		"hourly is not also daily": {2 * week, func(i int) float64 {
			return 3 + methodtest.Wave(i, hour)
		}, []string{"1h"}},
		"two weeks":     {2 * week, weekly, []string{"1d", "1w"}},
		"too few weeks": {12 * day, weekly, []string{"1d"}},
	} {
		s := methodtest.Generate(5*time.Minute, c.n, 0.1, c.signal)
		for _, form := range []Form{Additive, Multiplicative} {
			require.Equal(t, c.want, Names(Detect(s, Periods(s, Calendar()), form), s.Step), "%s, %s", name, form)
		}
	}
}

func TestMeasureRecoversIndicesDespiteSpikesAndGaps(t *testing.T) {
	want := []float64{0.5, 0.8, 1, 1, 1.2, 1.5}
	s := methodtest.Generate(time.Hour, 120, 0.01, func(i int) float64 { return (5 + float64(i)/50) * want[i%6] })
	s.Values[17], s.Values[40], s.Values[41] = 1000, math.NaN(), math.NaN()
	indices, _ := Measure(s, []Season{{Period: 6, Weight: 1}}, Multiplicative)
	for i, index := range want {
		require.InDelta(t, index, indices[0][s.Slot(i, 6)], 0.01)
	}
}

func TestCircularMediansWrapAround(t *testing.T) {
	require.Equal(t, []float64{5, 2, 2, 3, 5}, circularMedians([]float64{9, 1, 2, 3, 5}, 1))
}

func TestAnOutageInOneOfTwoCyclesIsNotRepeated(t *testing.T) {
	s := methodtest.Generate(time.Hour, 48, 0, func(int) float64 { return 1 })
	clear(s.Values[5:9])
	indices, _ := Measure(s, []Season{{Period: 24, Weight: 1}}, Additive)
	require.Equal(t, make([]float64, 24), indices[0])
}
