package query

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/golang/snappy"
	"github.com/prometheus/client_golang/api"
	v1 "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/prompb"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// syntheticHistory covers the day before epoch. Its samples are off the grid,
// since Prometheus 2 and 3 differ on one that falls on the edge of a range.
func syntheticHistory() []promtest.Series {
	scraped := func(metric string, value func(i int) float64) promtest.Series {
		return promtest.Series{
			Metric: metric, Start: epoch.Add(-day + 7*time.Second), Step: 30 * time.Second,
			Values: promtest.Values(2880, value),
		}
	}
	wave := func(i int) float64 { return 10 + math.Sin(float64(i)/50) }
	ended := scraped(`load{service="ended"}`, wave)
	ended.Values = append(ended.Values[:2649], promtest.Stale) // Half a minute before a grid point.
	history := []promtest.Series{
		scraped(`requests_total{service="web",pod="1"}`, func(i int) float64 { return float64(i * i) }),
		scraped(`requests_total{service="web",pod="reset"}`, func(i int) float64 { return float64(i % 1000 * 7) }),
		scraped(`requests_total{service="db",pod="1"}`, func(i int) float64 { return float64(3 * i) }),
		scraped(`load{service="web"}`, wave),
		scraped(`load{service="db"}`, func(i int) float64 {
			if i > 1000 && i < 1300 {
				return math.NaN()
			}
			return wave(i)
		}),
		ended,
		scraped(`sharded`, wave),
		{Metric: "month", Start: epoch.Add(-31 * day), Step: time.Minute, Values: promtest.Values(31*1440+1,
			func(i int) float64 { return float64(i) })},
	}
	for i, service := range awkwardValues {
		history = append(history, scraped(fmt.Sprintf(`sharded{service=%q}`, service), func(j int) float64 {
			return float64(i + j)
		}))
	}
	return history
}

var awkwardValues = []string{"a.b", "axb", "a|b", "a", "b", `"}) or up{x="`, `back\slash`, "line\nbreak", "é(", ".*"}

var comparedQueries = []string{
	`load`,
	`rate(requests_total[$__rate_interval])`,
	`sum by (service) (rate(requests_total[5m]))`,
	`sum without (pod) (increase(requests_total[${__interval}])) / on (service) load offset 1h`,
	`max_over_time(deriv(load[10m])[1830s:])`,
	`(load - load) / 0 or 1 / (0 * requests_total)`,
	`nothing`,
	`42`,
}

// reference reads windows in one request with client_golang.
func reference(t *testing.T, url string, r Request, end time.Time) []Window {
	client, err := api.NewClient(api.Config{
		Address: url, RoundTripper: &http.Transport{DisableKeepAlives: true, DisableCompression: true},
	})
	require.NoError(t, err)
	value, _, _, err := v1.NewAPI(client).QueryRange(t.Context(), DefaultConfig().expand(r.Expr, r.Step),
		v1.Range{Start: end.Add(r.Step - r.History), End: end, Step: r.Step})
	require.NoError(t, err)
	var windows []Window
	for _, stream := range value.(model.Matrix) {
		builder := labels.NewBuilder(labels.EmptyLabels())
		for name, value := range stream.Metric {
			builder.Set(string(name), string(value))
		}
		w := Window{Labels: builder.Labels()}
		for _, pair := range stream.Values {
			w.add(pair.Timestamp.Time().UTC(), r.Step, float64(pair.Value))
		}
		windows = append(windows, w)
	}
	slices.SortFunc(windows, func(a, b Window) int { return labels.Compare(a.Labels, b.Labels) })
	return windows
}

// proxy passes requests on to a server, after edit has seen them.
func proxy(t *testing.T, target string, edit func(body []byte) []byte) string {
	forward := promtest.Forward(t, target)
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(edit(body)))
		forward.ServeHTTP(w, r)
	})
}

// samplesOnly makes a server answer as those do that cannot stream chunks.
func samplesOnly(body []byte) []byte {
	var request prompb.ReadRequest
	body, _ = snappy.Decode(nil, body)
	_ = request.Unmarshal(body)
	request.AcceptedResponseTypes = nil
	body, _ = request.Marshal()
	return snappy.Encode(nil, body)
}

func TestPrometheus(t *testing.T) {
	for version, start := range map[string]func(testing.TB, promtest.Options) *promtest.Server{
		"3": promtest.Prometheus, "2": promtest.Prometheus2,
	} {
		t.Run(version, func(t *testing.T) {
			options := promtest.Options{
				History: syntheticHistory(),
				Config:  "global: {external_labels: {cluster: eu}}",
				Flags:   []string{"--storage.remote.read-max-bytes-in-frame=2000"},
			}
			if version == "3" {
				options.History = append(options.History, promtest.Series{
					Metric: "latency", Start: epoch.Add(-day), Step: time.Minute,
					Values: slices.Repeat([]float64{2.5}, 1441), Histogram: true,
				})
			}
			server := start(t, options)
			remote := []string{"protocol: remote_read", "drop_labels: [cluster]"}
			for protocol, source := range map[string]*Source{
				"query_range": newSource(t, server.URL),
				"chunks":      newSource(t, server.URL, remote...),
				"samples":     newSource(t, proxy(t, server.URL, samplesOnly), remote...),
			} {
				t.Run(protocol, func(t *testing.T) {
					testSameAsOneRequest(t, source, server.URL)
					testGapsAndEnds(t, source)
					testMonthOfMinutes(t, source)
					testShards(t, source)
					testNarrowingChangesNothing(t, source)
					requireFailure(t, source.Follow(Request{Expr: "load + on () sharded", Step: step, History: day}),
						epoch, reasonBadQuery, "duplicate series")
					if version == "3" {
						testHistogramsAndWarnings(t, source)
					}
				})
			}

			kept := update(t, newSource(t, server.URL, "protocol: remote_read").
				Follow(Request{Expr: "month", Step: step, History: step}), epoch)
			require.Equal(t, []string{`{__name__="month", cluster="eu"}`}, names(kept.Windows))
			requireFailure(t, newSource(t, server.URL+"/wrong").Follow(Request{Expr: "x", Step: step, History: day}),
				epoch, reasonBadReply, "check the path of url")
		})
	}
}

func TestVictoriaMetrics(t *testing.T) {
	server := promtest.VictoriaMetrics(t,
		promtest.Options{History: syntheticHistory(), Flags: []string{"-search.maxPointsPerTimeseries=1000"}})
	source := newSource(t, server.URL, "validate_queries: false")
	for _, expr := range []string{
		`load{service="web"}`, `sum by (service) (rate(requests_total[5m]))`, `WITH (x = sharded) x default 0`,
		`nothing`,
	} {
		requireSameAsOneRequest(t, source, server.URL, expr)
	}
	testMonthOfMinutes(t, source)
	testShards(t, source)
	request := Request{Expr: "load{", Step: step, History: day}
	requireFailure(t, source.Follow(request), epoch, reasonBadQuery, "422")
	request.Expr = "load"
	requireFailure(t, newSource(t, server.URL, "protocol: remote_read").Follow(request), epoch, reasonBadReply,
		"VictoriaMetrics has no remote_read")
}

func testSameAsOneRequest(t *testing.T, source *Source, url string) {
	for _, expr := range comparedQueries {
		requireSameAsOneRequest(t, source, url, expr)
	}
}

// requireSameAsOneRequest checks a fresh follower, and one that has run for a while.
func requireSameAsOneRequest(t *testing.T, source *Source, url, expr string) {
	t.Run(expr, func(t *testing.T) {
		request := Request{Expr: expr, Step: step, History: 20 * time.Hour}
		want := reference(t, url, request, epoch)
		require.Equal(t, expr == "nothing", len(want) == 0)
		requireSameWindows(t, want, update(t, source.Follow(request), epoch).Windows)

		running := source.Follow(request)
		for _, now := range []int{-200, -199, -26, -25, -24, -23, -22, -2, -1} {
			update(t, running, at(now))
		}
		requireSameWindows(t, want, update(t, running, epoch).Windows)
	})
}

func testGapsAndEnds(t *testing.T, source *Source) {
	windows := update(t, source.Follow(Request{Expr: "load", Step: step, History: 2 * day}), epoch).Windows
	require.Len(t, windows, 3)
	withGap, ended, whole := windows[0], windows[1], windows[2]
	require.Equal(t, at(-287), whole.Start)
	require.Len(t, whole.Values, 288)
	require.Len(t, slices.DeleteFunc(slices.Clone(withGap.Values), math.IsNaN), 288-29)
	require.Len(t, ended.Values, 264, "the staleness marker ends a series at once")
}

func testMonthOfMinutes(t *testing.T, source *Source) {
	windows := update(t, source.Follow(Request{Expr: "month", Step: time.Minute, History: 30 * day}), epoch).Windows
	requireSameWindows(t, []Window{{
		Labels: labels.FromStrings("__name__", "month"),
		Start:  epoch.Add(-30*day + time.Minute),
		Values: promtest.Values(30*1440, func(i int) float64 { return float64(1441 + i) }),
	}}, windows)
}

func testHistogramsAndWarnings(t *testing.T, source *Source) {
	read := func(expr string) Result {
		return update(t, source.Follow(Request{Expr: expr, Step: step, History: time.Hour}), epoch)
	}
	result := read(`{__name__=~"latency|month"}`)
	require.Equal(t, 1, result.Histograms)
	require.Equal(t, []string{`{__name__="month"}`}, names(result.Windows))
	require.Equal(t, slices.Repeat([]float64{2.5}, 12), read(`histogram_avg(latency)`).Windows[0].Values)

	warnings := read(`quantile(2, load)`).Warnings
	require.Len(t, warnings, 1)
	require.Contains(t, warnings[0], "quantile value should be between 0 and 1")
}

// testShards checks that shards find each series once, and that the server is asked for no others.
func testShards(t *testing.T, source *Source) {
	for _, expr := range []string{`sharded`, `sum by (service) (rate(sharded[5m])) / scalar(count(sharded))`} {
		request := Request{Expr: expr, Step: step, History: 12 * time.Hour}
		var found []Window
		for shard := range 3 {
			foreign := 0
			request.Partition = Partition{Label: "service", Owns: func(value string) bool {
				if (slices.Index(awkwardValues, value)+1)%3 != shard {
					foreign++
					return false
				}
				return true
			}}
			follower := source.Follow(request)
			update(t, follower, at(-1))
			windows := update(t, follower, epoch).Windows
			require.Equal(t, len(awkwardValues)+1, foreign+len(windows),
				"only the first small request has other shards' series")
			found = append(found, windows...)
		}
		slices.SortFunc(found, func(a, b Window) int { return labels.Compare(a.Labels, b.Labels) })
		request.Partition = Partition{}
		requireSameWindows(t, update(t, source.Follow(request), epoch).Windows, found)
	}
}

// testNarrowingChangesNothing compares a shard's result with its part of the whole, for queries of many shapes.
func testNarrowingChangesNothing(t *testing.T, source *Source) {
	for _, expr := range []string{
		`requests_total / on (service) group_left load`,
		`requests_total / ignoring (service, pod) group_left sum(load)`,
		`requests_total{service="web"} * on () group_left (service) load{service="db"}`,
		`load unless on () load{service="db"}`,
		`sum without (pod) (requests_total) or load`,
		`topk(1, requests_total)`,
		`load or label_replace(load{service="db"}, "service", "copy", "", "")`,
	} {
		request := Request{Expr: expr, Step: step, History: day}
		want := slices.DeleteFunc(update(t, source.Follow(request), epoch).Windows, func(w Window) bool {
			return w.Labels.Get("service") == "db"
		})
		request.Partition = Partition{Label: "service", Owns: func(value string) bool { return value != "db" }}
		requireSameWindows(t, want, update(t, source.Follow(request), epoch).Windows)
	}
}

func TestQueriesThatPrometheusRefusesAsTooLargeAreSplit(t *testing.T) {
	server := promtest.Prometheus(t, promtest.Options{
		History: syntheticHistory(),
		Flags:   []string{"--query.max-samples=300", "--storage.remote.read-sample-limit=3000"},
	})
	request := Request{Expr: "sum(rate(sharded[5m]))", Step: step, History: 20 * time.Hour}
	unlimited := update(t, newSource(t, server.URL, "protocol: remote_read").Follow(request), epoch).Windows
	require.Len(t, unlimited[0].Values, 240)
	requireSameWindows(t, unlimited, update(t, newSource(t, server.URL).Follow(request), epoch).Windows)
	requireSameWindows(t, unlimited, update(t, newSource(t, proxy(t, server.URL, samplesOnly), "protocol: remote_read").
		Follow(request), epoch).Windows)

	request.Expr = "avg_over_time(sharded[1d])"
	requireFailure(t, newSource(t, server.URL).Follow(request), epoch, reasonTooLarge, "too many samples")
}

func TestPrometheusThatRestartsAndGetsLateSamples(t *testing.T) {
	series := func(from, n int) promtest.Series {
		return promtest.Series{Metric: "x", Start: at(from).
			Add(-time.Minute), Step: step, Values: promtest.Values(n, func(i int) float64 { return float64(from + i) })}
	}
	server := promtest.Prometheus(t, promtest.Options{History: []promtest.Series{series(-100, 101)}})
	follower := newSource(t, server.URL).Follow(Request{Expr: "x", Step: step, History: 50 * step})
	update(t, follower, at(0))
	server.Stop()
	requireFailure(t, follower, at(1), reasonUnreachable, "cannot reach "+server.URL)
	server.Start(t)
	require.Len(t, update(t, follower, at(10)).Windows[0].Values, 40)

	server.Write(t, series(1, 11))
	require.Equal(t, series(-38, 50).Values, update(t, follower, at(11)).Windows[0].Values)
}
