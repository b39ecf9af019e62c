package web

import (
	"crypto/tls"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/exporter/internal/explore"
	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/query"
)

func exploreOptions(t testing.TB, sourceURL string) Options {
	source := query.DefaultConfig()
	source.URL = sourceURL
	x := explore.New(explore.Options{Sources: func() []query.Config {
		return []query.Config{source}
	}, Now: func() time.Time { return now }, Workers: 1})
	t.Cleanup(x.Close)
	return Options{Explorer: x}
}

func get(h http.Handler, target string, header http.Header) *httptest.ResponseRecorder {
	r, reply := httptest.NewRequest(http.MethodGet, target, nil), httptest.NewRecorder()
	r.Header, r.TLS = header, nil
	if strings.HasPrefix(target, "https:") {
		r.TLS = &tls.ConnectionState{}
	}
	h.ServeHTTP(reply, r)
	return reply
}

func TestOnlyTheUserMakesExploreAskTheSource(t *testing.T) {
	var asked atomic.Bool
	source := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		asked.Store(true)
		w.WriteHeader(http.StatusUnauthorized)
	}))
	t.Cleanup(source.Close)
	const own = "http://127.0.0.1:9797"
	for _, c := range []struct {
		origin, site, referer string
		runs                  bool
	}{
		{own, "none", "", true},
		{own, "same-origin", "", true},
		{own, "cross-site", "", false},
		{own, "same-site", "http://127.0.0.1:3000/", false},
		{"http://monitor:9797", "", "http://monitor:9797/explore", true},
		{"http://monitor:9797", "", "http://other.example/", false},
		{"http://monitor:9797", "", "", false},
		{own, "", "http://forecasts.example/tools/explore", true},
		{"http://forecasts.example", "same-origin", "", true},
		{"http://exporter.monitoring.svc.cluster.local:9797", "same-origin", "", true},
		{"http://[::1]:9797", "same-origin", "", true},
		{"https://other.example", "same-origin", "", true},
		{"http://other.example:9797", "same-origin", "", false},
		{"http://other.example:9797", "", "http://other.example:9797/", false},
	} {
		for _, path := range []string{"/explore?query=up", "/explore/metrics?part=up"} {
			options := exploreOptions(t, source.URL)
			options.ExternalURL = &url.URL{Scheme: "http", Host: "forecasts.example", Path: "/tools"}
			asked.Store(false)
			get(New(options), c.origin+path,
				http.Header{"User-Agent": {"Mozilla/5.0"}, "Sec-Fetch-Site": {c.site}, "Referer": {c.referer}})
			require.Equal(t, c.runs, asked.Load(), "%s %+v", path, c)
		}
	}
	reply := get(New(exploreOptions(t, source.URL)), own+"/explore?query=up", http.Header{"User-Agent": {"curl/8"}})
	require.Equal(t, http.StatusBadGateway, reply.Code)
}

func TestExploreIsOffUnlessItIsEnabled(t *testing.T) {
	series := disk("a", 0, never)
	s := snapshotOf(t, series)
	reply := request(s, "/explore?query=up")
	require.Equal(t, http.StatusNotFound, reply.Code)
	require.Contains(t, reply.Body.String(), "--web.enable-explore")
	require.Equal(t, http.StatusNotFound, request(s, "/explore/metrics?part=up").Code)
	require.NotContains(t, read(t, s, pathOf(series)), "Explore")

	options := exploreOptions(t, "http://"+promtest.FreeAddress(t))
	options.Snapshot = func() *snapshot.Snapshot { return s }
	const link = "explore?above=8589934592&amp;horizon=4h&amp;query=disk_used_bytes&amp;timezone=Asia%2FTokyo"
	for _, path := range []string{"/explore", pathOf(series)} {
		require.Contains(t, get(New(options), "http://localhost"+path, nil).Body.String(), link)
	}
	s.Forecasts[0].Config.Query = `up{instance="http://app:hunter2@host"}`
	require.NotContains(t, get(New(options), "http://localhost/explore", nil).Body.String(), "hunter2")
}

func TestARefusalMarksItsField(t *testing.T) {
	h := New(exploreOptions(t, "http://"+promtest.FreeAddress(t)))
	for parameters, want := range map[string]string{
		"horizon=soon":                        "Horizon: ",
		"horizon=7m&step=5m":                  "Horizon: 7m is not a multiple",
		"step=0":                              "Step: ",
		"history=10m":                         "History: ",
		"model=prophet":                       "Model: unknown model type",
		"timezone=Mars":                       "Time zone: unknown zone",
		"above=1&below=0":                     "Alert below: cannot be set together",
		"above=sum(":                          "Alert above: ",
		"holidays=Atlantis":                   "Holidays: ",
		"name=a-b":                            "Name: ",
		"at=yesterday":                        "Go back to: ",
		"at=2030-01-01":                       "Go back to: must be between",
		"name=" + strings.Repeat("a", 17_000): "Name: is longer than the limit",
	} {
		reply := get(h, "http://localhost/explore?query=up&"+parameters, nil)
		require.Equal(t, http.StatusBadRequest, reply.Code, want)
		require.Contains(t, reply.Body.String(), want)
		require.Equal(t, 1, strings.Count(reply.Body.String(), "aria-invalid"), want)
	}
}

func TestTheMomentMayBeWrittenInSeveralWays(t *testing.T) {
	want := now.Add(-24 * time.Hour)
	for _, text := range []string{"1d", fmt.Sprint(want.Unix()), "2026-05-03T21:00", "2026-05-03T12:00:00Z"} {
		f := formOf(url.Values{"at": {text}, "timezone": {"Asia/Tokyo"}})
		r, err := f.request(now)
		require.NoError(t, err)
		require.WithinDuration(t, want, r.At, 0, text)
		require.Equal(t, "2026-05-03T21:00", f.At.Value)
	}
}

func TestJudgingAlertsInHindsight(t *testing.T) {
	hours := func(from, to time.Duration) timeseries.Span {
		return timeseries.Span{From: now.Add(from * time.Hour), To: now.Add(to * time.Hour)}
	}
	breach := hours(10, 12)
	for want, c := range map[string]struct {
		breach timeseries.Span
		alerts []timeseries.Span
	}{
		"Stayed quiet":                         {},
		"Fired 2 times, with no breach so far": {alerts: []timeseries.Span{hours(1, 2), hours(3, 4)}},
		"Still firing at the end":              {alerts: []timeseries.Span{hours(1, 2), hours(20, 24)}},
		"Fired 3 h before":                     {breach, []timeseries.Span{hours(1, 2), hours(7, 13)}},
		"Fired 10 h or more before":            {breach, []timeseries.Span{hours(0, 13)}},
		"Fired 1 h after":                      {breach, []timeseries.Span{hours(11, 13)}},
		"Missed it":                            {breach, []timeseries.Span{hours(1, 9), hours(20, 21)}},
	} {
		verdict, _ := judgeAlerts(c.alerts, c.breach, &explore.Alerts{Period: hours(0, 24), Earliest: now},
			time.Time.String)
		require.Equal(t, want, verdict.Text)
	}
}

func TestGoingBackBeforeTheFirstForecastKeepsTheLimitsTile(t *testing.T) {
	young := promtest.Series{
		Metric: "load", Start: now.Add(-time.Hour - 2*step), Step: step, Values: make([]float64, 15),
	}
	h := New(exploreOptions(t, sourcetest.New(t, young).URL))
	body := get(h, "http://localhost/explore?query=load&above=1&horizon=1h&at=1h", nil).Body.String()
	require.Contains(t, body, "This series has no forecast")
	require.Contains(t, body, "<span>Chance of a breach</span>")
	require.NotContains(t, body, "<span>Then</span>")
}

// BenchmarkExploreTwentySeries is the time from the source's answer, which is kept after the first request, to the
// finished page.
func BenchmarkExploreTwentySeries(b *testing.B) {
	const points = 14 * 288
	var history []promtest.Series
	for id := range 20 {
		history = append(history, promtest.Series{
			Metric: fmt.Sprintf(`load{id="%d"}`, id), Start: now.Add(-(points - 1) * step), Step: step,
			Values: promtest.Values(points, func(i int) float64 {
				return 100 + float64(id*i)/points + 30*math.Sin(2*math.Pi*float64(i)/288) + 3*math.Sin(float64(i*i+id))
			}),
		})
	}
	h := New(exploreOptions(b, sourcetest.New(b, history...).URL))
	const target = "http://localhost/explore?query=load&above=150"
	require.Contains(b, get(h, target, nil).Body.String(), "20 series")
	for b.Loop() {
		get(h, target, nil)
	}
}
