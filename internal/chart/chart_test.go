package chart

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters"
)

var start = time.Date(2026, 3, 27, 22, 0, 0, 0, time.UTC)

func lineChart(values ...float64) Chart {
	return Chart{Lines: []Line{{Name: "Actual", Style: Actual, Start: start, Step: time.Hour, Values: values}}}
}

func figureOf(t *testing.T, c Chart) *figure {
	t.Helper()
	f, ok := c.frame()
	require.True(t, ok)
	return c.figure(f)
}

func texts(labels []label) (all []string) {
	for _, l := range labels {
		all = append(all, l.Text)
	}
	return all
}

func TestValueTicks(t *testing.T) {
	for _, c := range []struct {
		unit      Unit
		low, high float64
		want      []string
	}{
		{Plain, 0, 1000, []string{"0", "200", "400", "600", "800", "1,000"}},
		{Plain, 5, 5, []string{"4.6", "4.8", "5.0", "5.2", "5.4"}},
		{Plain, 1e12 - 1, 1e12 + 1, []string{
			"999,999,999,999.0", "999,999,999,999.5", "1,000,000,000,000.0", "1,000,000,000,000.5",
			"1,000,000,000,001.0",
		}},
		{Bytes, 1 << 30, 5 << 30, []string{"1 GiB", "2 GiB", "3 GiB", "4 GiB", "5 GiB"}},
		{Bytes, 1e12, 1e12 + 4, []string{
			"1,000,000,000,000 B", "1,000,000,000,001 B", "1,000,000,000,002 B", "1,000,000,000,003 B",
			"1,000,000,000,004 B",
		}},
		{Ratio, 0.6, 0.9, []string{"60%", "65%", "70%", "75%", "80%", "85%", "90%"}},
	} {
		chart := lineChart(c.low, c.high)
		chart.Unit = c.unit
		require.Equal(t, c.want, texts(figureOf(t, chart).Values))
	}
}

func TestValueTicksAreDistinctAtAnyScale(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	ranges := [][2]float64{{0, 0}, {-math.MaxFloat64, math.MaxFloat64}, {math.MaxFloat64, math.MaxFloat64}, {0, 5e-324}}
	for i := range 2000 {
		reach := []int{15, 300}[i%2]
		low := random.NormFloat64() * math.Pow10(random.IntN(2*reach)-reach)
		ranges = append(ranges, [2]float64{low, low + math.Abs(low)*math.Pow10(2-random.IntN(20))})
	}
	for _, r := range ranges {
		f, _ := lineChart(r[0], r[1]).frame()
		for unit := range multiples {
			ticks := texts(f.valueTicks(unit))
			require.GreaterOrEqual(t, len(ticks), 2, "%v in unit %d", r, unit)
			require.Equal(t, ticks, slices.Compact(slices.Clone(ticks)), "%v in unit %d", r, unit)
		}
	}
}

func TestTimeTicksFollowTheWallClock(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	c := lineChart(make([]float64, 72)...) // The clocks go forward on 29 March.
	c.Location = berlin
	g := figureOf(t, c)
	require.Equal(t, []string{"12:00", "29 Mar", "12:00", "30 Mar", "12:00"}, texts(g.Times))
	require.Equal(t, "Fri 27 Mar 23:00 CET", g.Readout.Moments[0].Time)
	require.Equal(t, "Mon 30 Mar 23:00 CEST", g.Readout.Moments[71].Time)

	for span := time.Second; span < 5000*day; span += span / 3 {
		ticks := frame{from: start, to: start.Add(span + 2*time.Second)}.timeTicks(berlin)
		require.NotEmpty(t, ticks, span)
		require.LessOrEqual(t, len(ticks), maxTimeTicks+1, span)
	}
}

func TestGapsBreakTheLine(t *testing.T) {
	g := figureOf(t, lineChart(1, 2, math.NaN(), 3, math.Inf(1), 4, 5))
	require.Equal(t, 2, strings.Count(g.Lines[0].Path, "M"))
	require.Equal(t, "M5000,5000h0", g.Lines[0].Dots)
	require.Len(t, g.Readout.Moments, 5)
}

func TestALongLineKeepsItsSpike(t *testing.T) {
	values := make([]float64, 100_000)
	values[54_321] = 77
	moments := figureOf(t, lineChart(values...)).Readout.Moments
	require.Less(t, len(moments), 3*chartColumns)
	require.True(t, slices.ContainsFunc(moments, func(m moment) bool { return m.Values[0] == "77" }))
}

func TestReadoutJoinsLinesAndBands(t *testing.T) {
	c := lineChart(1, 2)
	c.Bands = []Band{
		{Name: "90% band", Start: start.Add(time.Hour), Step: time.Hour, Lower: []float64{1, 0}, Upper: []float64{
			3, 4,
		}},
	}
	var got [][]string
	for _, m := range figureOf(t, c).Readout.Moments {
		got = append(got, m.Values)
	}
	require.Equal(t, [][]string{{"1", ""}, {"2", "1 – 3"}, {"", "0 – 4"}}, got)
}

func TestAFarLimitIsNamedButNotDrawn(t *testing.T) {
	c := lineChart(10, 20)
	c.Limits = []Limit{{"Near", 30}, {"Far", 1e9 + 1}, {"Unknown", math.NaN()}}
	g := figureOf(t, c)
	require.Len(t, g.Limits, 1)
	require.Equal(t, []key{{"Actual", "actual"}, {"Near 30", "limit"}, {"Far 1G (off the chart)", "limit"}}, g.Legend)
}

func TestTextStaysText(t *testing.T) {
	const markup = `"></script><img src=x>`
	c := lineChart(1, 2)
	c.Title, c.Lines[0].Name = markup, markup
	c.Limits, c.Marks = []Limit{{markup, 2}}, []Mark{{markup, start}}
	html, err := c.HTML()
	require.NoError(t, err)
	require.NotContains(t, html, "<img")
	require.Equal(t, 1, strings.Count(string(html), "</script>"))
}

func TestNothingToDraw(t *testing.T) {
	html, err := lineChart(math.NaN()).HTML()
	require.NoError(t, err)
	require.Contains(t, html, "no values")
	html, err = Chart{}.Sparkline()
	require.NoError(t, err)
	require.Empty(t, html)
}

func TestOccasionsAreShadedAndNamed(t *testing.T) {
	calendar := forecasters.Config{
		Holidays: forecasters.Regions{"US"},
		Events: []forecasters.Event{
			{Name: "<sale>", Period: forecasters.Period{Start: "2026-12-29", End: "2027-02-01"}},
		},
	}
	line := Line{
		Start: time.Date(2026, 12, 20, 0, 0, 0, 0, time.UTC), Step: 24 * time.Hour, Values: make([]float64, 11),
	}
	html, err := Chart{Lines: []Line{line}, Occasions: calendar.Occasions}.HTML()
	require.NoError(t, err)
	require.Contains(t, html, `x="50.00%" width="10.00%" height="100%"><title>Christmas Day</title>`)
	require.Contains(t, html, `x="90.00%" width="10.00%" height="100%"><title>&lt;sale&gt;</title>`)
	require.NotContains(t, html, "<sale>")
}
