package curves

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/promql"
	"github.com/stretchr/testify/require"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/prom/promapi"
	"forecast_exporter/internal/prom/promtest"
)

var now = time.Unix(1_800_000_000, 0)

// ramp is a synthetic forecast. Each series is 100 now and gains 1 a step, in bands of ±10 and ±20.
func ramp(name string, step time.Duration, steps int, sets ...labels.Labels) *snapshot.Forecast {
	f := &snapshot.Forecast{Result: engine.Result{End: now}, Config: &config.Forecast{
		Name: name, Settings: config.Settings{Step: model.Duration(step), Confidence: []float64{0.5, 0.9}},
	}}
	curve := func(offset float64) engine.Curve {
		return engine.NewCurve(promtest.Values(steps, func(i int) float64 { return 101 + float64(i) + offset }))
	}
	median, bands := curve(0), []engine.Band{
		{Lower: curve(-10), Upper: curve(10)}, {Lower: curve(-20), Upper: curve(20)},
	}
	for _, set := range sets {
		f.Series = append(f.Series, &engine.Series{Labels: set, End: now, Observed: 100, Median: median, Bands: bands})
	}
	return f
}

func holding(forecasts ...*snapshot.Forecast) func() *snapshot.Snapshot {
	return func() *snapshot.Snapshot { return &snapshot.Snapshot{Forecasts: forecasts} }
}

func evaluate(
	t *testing.T, current func() *snapshot.Snapshot, expr string, start, end time.Time, step time.Duration,
) promql.Matrix {
	t.Helper()
	engine := promql.NewEngine(promql.EngineOpts{MaxSamples: 1e6, Timeout: time.Minute})
	query, err := engine.NewRangeQuery(t.Context(), New(current), nil, expr, start, end, step)
	require.NoError(t, err)
	matrix, err := query.Exec(t.Context()).Matrix()
	require.NoError(t, err)
	return matrix
}

// valuesAt gives whole numbers, by their series.
func valuesAt(t *testing.T, current func() *snapshot.Snapshot, expr string, at time.Time) map[string]float64 {
	t.Helper()
	values := map[string]float64{}
	for _, s := range evaluate(t, current, expr, at, at, time.Second) {
		values[s.Metric.String()] = math.Round(s.Floats[0].F)
	}
	return values
}

func TestACurveHasNoHolesAndEndsAtItsHorizon(t *testing.T) {
	const steps = 6
	for _, step := range []time.Duration{
		time.Second, time.Minute, 5 * time.Minute, 7 * time.Minute, 1001 * time.Second, time.Hour, 24 * time.Hour,
	} {
		current, horizon := holding(ramp("x", step, steps, labels.EmptyLabels())), now.Add(steps*step)
		for _, queryStep := range []time.Duration{time.Second, 47 * time.Second, 5 * time.Minute, time.Hour} {
			for _, start := range []time.Time{now, now.Add(step / 6)} {
				matrix := evaluate(t, current, "predicted_x", start, horizon.Add(10*time.Minute), queryStep)
				require.Len(t, matrix, 1)
				points := matrix[0].Floats
				require.Len(t, points, int(horizon.Sub(start)/queryStep)+1, "step %s, queried at %s", step, queryStep)
				last := points[len(points)-1]
				want := 100 + float64(time.UnixMilli(last.T).Sub(now))/float64(step)
				require.InDelta(t, want, last.F, min(1, float64(lookback)/float64(step)))
			}
		}
		require.Len(t, valuesAt(t, current, "predicted_x", horizon), 1)
		require.Empty(t, valuesAt(t, current, "predicted_x", horizon.Add(time.Millisecond)))
		require.Empty(t, valuesAt(t, current, "predicted_x", now.Add(-time.Millisecond)))
	}
}

func TestNamesLabelsAndValues(t *testing.T) {
	a, b := labels.FromStrings("host", "a"), labels.FromStrings("host", "b")
	x := ramp("x", time.Hour, 3, a, b)
	x.Series = append(x.Series,
		&engine.Series{Labels: labels.FromStrings("host", "young"), Skipped: engine.ShortHistory})
	current, later := holding(x, ramp("y", time.Hour, 3, b)), now.Add(2*time.Hour)

	require.Equal(t, map[string]float64{
		`{__name__="predicted_x", horizon="curve", host="a"}`:                         102,
		`{__name__="predicted_x_lower", confidence="0.5", horizon="curve", host="a"}`: 92,
		`{__name__="predicted_x_upper", confidence="0.5", horizon="curve", host="a"}`: 112,
		`{__name__="predicted_x_lower", confidence="0.9", horizon="curve", host="a"}`: 82,
		`{__name__="predicted_x_upper", confidence="0.9", horizon="curve", host="a"}`: 122,
	}, valuesAt(t, current, `{host="a"}`, later))
	for expr, want := range map[string]int{
		`predicted_x`: 2, `predicted_x{horizon="1h"}`: 0, `predicted_x{sla="s"}`: 0, `predicted_x{region=""}`: 2,
		`{confidence="0.9", host!="a"}`: 4, `{__name__=~"predicted_."}`: 3, `{host="young"}`: 0, `up`: 0,
	} {
		require.Len(t, valuesAt(t, current, expr, later), want, expr)
	}
	require.Len(t, Help(current)(), 2*3+1)
}

func TestCurvesStartAtTheActualValue(t *testing.T) {
	f := ramp("x", time.Hour, 3, labels.EmptyLabels())
	const ends = `min({__name__=~"predicted.+"}) * 1000 + max({__name__=~"predicted.+"})`
	require.Equal(t, map[string]float64{"{}": 100_100}, valuesAt(t, holding(f), ends, now))
	f.Series[0].Observed = math.NaN()
	require.Equal(t, map[string]float64{"{}": 81_121}, valuesAt(t, holding(f), ends, now),
		"without one, at their first step")
}

func TestAQuerySeesOneSnapshot(t *testing.T) {
	snapshots := 0
	current := func() *snapshot.Snapshot {
		snapshots++
		return holding(ramp("x", time.Hour, 3, labels.EmptyLabels()))()
	}
	require.Len(t, valuesAt(t, current, "predicted_x_upper - predicted_x_lower", now), 2)
	require.Equal(t, 1, snapshots)
}

func TestEachSelectorPicksItsOwnSeries(t *testing.T) {
	for _, sets := range [][]labels.Labels{
		{labels.EmptyLabels()},
		{
			labels.FromStrings("a", "1"),
			labels.FromStrings("a", "1", "b", "2"),
			labels.FromStrings("a", `1", b="2`, metric.SelectorLabel, "mine"),
			labels.FromStrings("a", "C:\\ $__range ${x} [[[y]] <b>\n\u2028é"),
		},
	} {
		current := holding(ramp("x", time.Hour, 3, sets...), ramp("y", time.Hour, 3, labels.FromStrings("c", "3")))
		picked := map[string]bool{}
		for _, info := range evaluate(t, current, metric.CurveInfo+`{forecast="x", horizon="curve"}`, now, now,
			time.Second) {
			selector := info.Metric.Get(metric.SelectorLabel)
			require.NotRegexp(t, `^$|\$|\[\[|\n`, selector)
			found := evaluate(t, current, "predicted_x{"+selector+"}", now, now, time.Second)
			require.Len(t, found, 1, selector)
			picked[found[0].Metric.String()] = true
		}
		require.Len(t, picked, len(sets))
	}
}

// BenchmarkQuery asks for a day at 5 minutes, out of 10,000 series with five curves each.
func BenchmarkQuery(b *testing.B) {
	var sets []labels.Labels
	for i := range 10_000 {
		sets = append(sets,
			labels.FromStrings("instance", fmt.Sprintf("host-%d:9100", i), "job", "node", "mountpoint", "/"))
	}
	handler := promapi.New(New(holding(ramp("x", 5*time.Minute, 288, sets...))), promapi.Options{})
	for _, c := range []struct{ name, expr string }{
		{"other_name", "up"},
		{"one_series", `predicted_x{instance="host-5000:9100"}`},
		{"selectors", metric.CurveInfo},
		{"sum_of_all", "sum(predicted_x)"},
		{"all_series", "predicted_x"},
	} {
		b.Run(c.name, func(b *testing.B) {
			target := fmt.Sprintf("/api/v1/query_range?start=%d&end=%d&step=300&query=%s", now.Unix(), now.Unix()+86400,
				url.QueryEscape(c.expr))
			b.ReportAllocs()
			for b.Loop() {
				reply := &httptest.ResponseRecorder{}
				handler.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, target, nil))
				require.Equal(b, http.StatusOK, reply.Code)
			}
		})
	}
}
