package check

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

func TestOnline(t *testing.T) {
	now := time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)
	synthetic := func(metric string, hours int) promtest.Series {
		values := promtest.Values(12*hours+1, func(int) float64 { return 1 })
		return promtest.Series{
			Metric: metric, Start: now.Add(-time.Duration(hours) * time.Hour), Step: 5 * time.Minute, Values: values,
		}
	}
	source := sourcetest.New(t,
		synthetic(`load{id="a"}`, 72), synthetic(`load{id="b"}`, 2), synthetic(`limit{id="a"}`, 1),
		synthetic(`other{id="c"}`, 1),
	)
	for forecasts, want := range map[string]struct {
		fails bool
		lines []string
	}{
		`[{name: x, query: load}]`: {lines: []string{
			`2 series, such as {id="a"}`, "history: shortest 2h, median 3d, longest 3d", "up to 20 gauges",
			"warning: 1 series need 1d of history before they are forecast 1d ahead",
			"warning: the source has under 9 days of history, which a weekly pattern needs",
			"about 288 requests and 2304 samples read a day, and 8064 samples at each start",
		}},
		`[{name: x, query: load, slas: [{name: Full, above: limit, within: 1h}]}]`: {lines: []string{
			`warning: for 1 series, such as {id="b"}: the threshold of Full matches no series`,
			"in all, about 576 requests and 3456 samples read a day",
		}},
		`[{name: x, query: load, slas: [{name: Full, above: other, within: 1h}]}]`: {fails: true, lines: []string{
			`error: for every series, such as {id="a"}: the threshold of Full matches no series: the other side has ` +
				`labels such as {__name__="other", id="c"}`,
		}},
		`[{name: x, query: load, step: 10s, history: 1h, slas: [{name: Full, above: 2, within: 1h, ` +
			`only_if: limit}]}]`: {lines: []string{
			"warning: auto is made for steps from 15s to 1d, and is untested at 10s",
			"the only_if of Full holds for 1 of them now",
		}},
		`[{name: x, query: load, partition_by: idd}]`: {
			fails: true, lines: []string{`no series has the label "idd"`},
		},
		`[{name: x, query: load, slas: [{name: Full, above: 2, within: 1h, labels: {id: x}}]}]`: {
			lines: []string{`warning: an alert sets the label "id"`},
		},
		`[{name: x, query: nothing}, {name: y, query: load}]`: {
			fails: true, lines: []string{"error: the query returns no series", "forecast y\n  2 series"},
		},
		`[{name: x, query: "load + on () load"}]`: {
			fails: true, lines: []string{"many-to-many"},
		},
		"[{name: x, query: load}, {name: y, query: other}]\ncapacity: [{name: p, current: limit, demand: [{forecast: " +
			"x, per_replica: 1}, {forecast: y, per_replica: 1}]}]": {
			fails: true,
			lines: []string{
				`error: for every series, such as {id="a"}: the demand y matches no`,
				`warning: for 1 series, such as {id="b"}: current matches no`,
			},
		},
	} {
		cfg, err := config.Parse([]byte("sources: [{url: '"+source.URL+"'}]\nforecasts: "+forecasts), "config.yaml")
		require.NoError(t, err)
		var report strings.Builder
		err = Online(t.Context(), cfg, now, &report)
		require.Equal(t, want.fails, err != nil, report.String())
		for _, line := range want.lines {
			require.Contains(t, report.String(), line)
		}
	}
}

func TestOnlineTellsAYoungMetricFromAMisspeltOne(t *testing.T) {
	step := time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)
	since := func(metric string, minutes int) promtest.Series {
		return promtest.Series{
			Metric: metric, Start: step.Add(time.Duration(minutes) * time.Minute), Step: time.Minute,
			Values: make([]float64, 4-minutes),
		}
	}
	source := sourcetest.New(t, since("node_load1", 1), since("older", -16))
	for expr, want := range map[string]string{
		"node_load1": "warning: the query returns no series at the last step, but has 1 since: the first " +
			"forecast comes in about 57m",
		"older": "warning: 1 of 1 series are too young to forecast: the first forecast of one comes in about 37m",
		"older + node_laod1": "error: the query returns no series, as the source has no metric named node_laod1 now: " +
			"did you mean node_load1?",
		"zzz":                 "no metric named zzz now: check its spelling",
		`older{job="nobody"}`: "error: the query returns no series, though the source has its metrics",
	} {
		cfg, err := config.Parse(
			[]byte("sources: [{url: '"+source.URL+"'}]\nforecasts: [{name: x, query: '"+expr+"'}]"), "config.yaml")
		require.NoError(t, err)
		var report strings.Builder
		err = Online(t.Context(), cfg, step.Add(3*time.Minute), &report)
		require.Contains(t, report.String(), want)
		require.Equal(t, strings.HasPrefix(want, "warning"), err == nil, expr)
	}
}
