package web

import (
	"errors"
	"html"
	"math"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/engine"
	"forecast_exporter/rules"
)

func TestOverviewPutsTheNearestBreachFirst(t *testing.T) {
	s := snapshotOf(t, youngDisk(), disk("calm", 0, never), disk("uneasy", 0.3, never), disk("later", 0.1, 72000),
		disk("soon", 0.95, 5400), disk("full", 1, 0))
	text := read(t, s, "/")
	require.Contains(t, text, "1 series is in breach, 2 series are heading for a breach")
	require.Equal(t, []string{"soon", "full", "soon", "later", "uneasy", "calm", "young"}, disksOn(text),
		"the next breach is charted above the table")
	require.Contains(t, text, "4 GiB Full above 8 GiB 95% within 4 h in 1 h 30 min Mon 4 May 22:30 JST At risk")
	require.Contains(t, text, "No forecast too little history")
	require.Contains(t, text, "Synthetic data")
}

func TestOverviewShowsWhatIsWrong(t *testing.T) {
	s := snapshotOf(t, disk("a", 0, never))
	s.ReloadErr = errors.New("line 3: unknown key")
	f := s.Forecasts[0]
	f.Err, f.Warnings = errors.New("connection refused"), []string{"partial response"}
	f.Skipped = map[engine.Reason]int{engine.MaxSeries: 1200, engine.NoData: 2}
	f.SLAs = []engine.SLACounts{{States: map[engine.SLAState]int{engine.ThresholdUnmatched: 3}}}
	text := read(t, s, "/")
	for _, want := range []string{
		"1 forecast is failing", "connection refused", "partial response", "2 no data", "1,200 over max_series",
		"1,202 left out",
		"Full is not assessed for 3 series: threshold unmatched",
		"refused The one loaded 1 h ago is still in use. line 3: unknown key",
	} {
		require.Contains(t, text, want)
	}

	s.Forecasts[0] = f.At(now.Add(2 * time.Hour))
	require.Contains(t, read(t, s, "/"), "older than max_age (1 h)")
}

func TestAForecastIsHealthyOnlyIfItWatchesItsSeries(t *testing.T) {
	s := snapshotOf(t, disk("a", 0, never))
	for unwatched, want := range map[int]string{0: "Healthy", 1: "Healthy", 10: "Partly watched"} {
		s.Forecasts[0].SLAs = []engine.SLACounts{
			{States: map[engine.SLAState]int{engine.Assessed: 90, engine.NoForecast: 10}, Unwatched: unwatched},
		}
		text := read(t, s, "/")
		require.Contains(t, text, want)
		require.Equal(t, want == "Healthy", strings.Contains(text, "No breach is expected"))
		require.Equal(t, unwatched > 0, strings.Contains(text, "Full is not assessed for 10 series: no forecast"))
	}
	s.Forecasts[0].SLAs, s.Time = nil, now.Add(4*step)
	require.Contains(t, read(t, s, "/"), "Behind")
}

func TestSeriesPageSaysWhatItsForecastRestsOn(t *testing.T) {
	young := disk("a", 0.9, 3600)
	young.Breaches[0].Within, young.RefitFailure = 90*time.Minute, "the model did not finish within 30s"
	text := read(t, snapshotOf(t, young), pathOf(young))
	require.Contains(t, text, "Full looks only 1 h 30 min ahead. The chance within 4 h is at least the one shown.")
	require.Contains(t, text, "The refit failed: the model did not finish within 30s.")
}

func TestOverviewWhileStartingAndEmpty(t *testing.T) {
	s := snapshotOf(t)
	require.Contains(t, read(t, s, "/"), "No series has a forecast")
	require.NotContains(t, request(s, "/").Body.String(), "refresh")

	s.Forecasts[0].Status = snapshot.Status{}
	require.Contains(t, read(t, s, "/"), "Reading history")
	require.Contains(t, request(s, "/").Body.String(), `http-equiv="refresh"`)
	require.Contains(t, read(t, s, "/series"), "still being read")

	require.Contains(t, read(t, &snapshot.Snapshot{Time: now}, "/"), "runs no forecast")
}

func TestPlans(t *testing.T) {
	s := snapshotOf(t)
	add := func(name string, state engine.PlanState, current float64, replicas int) {
		s.Plans[0].Series = append(s.Plans[0].Series, engine.PlanSeries{
			Labels: labels.FromStrings("disk", name), State: state, Current: current,
			Plan: rules.Plan{Replicas: replicas},
		})
	}
	for range 60 {
		add("steady", engine.Planned, 3, 3)
	}
	add("shrinks", engine.Planned, 3, 2)
	add("grows", engine.Planned, 3, 7)
	add("lost", engine.DemandMissing, math.NaN(), 0)

	text := read(t, s, "/")
	require.Contains(t, text,
		"disk=lost – – demand missing disk=grows 3 7 Add 4 disk=shrinks 3 2 Remove 1 disk=steady 3 3 Keep")
	require.Contains(t, text, "All 63 series of this plan")
	require.Len(t, disksOn(read(t, s, "/plan?name=web+%26+co&page=2")), 13)
}

func TestSeriesPage(t *testing.T) {
	soon, young := disk("soon", 0.95, 5400), youngDisk()
	s := snapshotOf(t, soon, young)
	text := read(t, s, pathOf(soon))
	for _, want := range []string{
		"Now 4 GiB Mon 4 May 21:00 JST", "In 24h 7 GiB 90% band: 5 GiB – 9 GiB", "Times in Asia/Tokyo",
		"Full: above 8 GiB", "Breach in 1 h 30 min",
		"A straight line.", "1 h 30 min ago", "15m 1 KiB 75% lower 4 KiB 88% of 90% 40",
		"1h No forecast has come due yet",
		`predicted_used_bytes{disk="soon", job="node"}`,
	} {
		require.Contains(t, text, want)
	}
	require.Contains(t, read(t, s, pathOf(young)), "This series has no forecast Has 10m of history, and needs 15m.")
}

func TestAHorizonOutOfReachSaysWhatItNeeds(t *testing.T) {
	short := disk("short", 0, never)
	short.Median = engine.NewCurve(ramp(0, 1, 12))
	short.Bands = []engine.Band{{Lower: short.Median, Upper: short.Median}}
	require.Contains(t, read(t, snapshotOf(t, short), pathOf(short)), "In 24h – needs 24 h of history")
}

func TestTheMostPressingSLAStandsForASeries(t *testing.T) {
	series := disk("a", 0.1, 3600)
	series.Breaches = append(series.Breaches, disk("", 0.9, 7200).Breaches[0],
		engine.Breach{State: engine.ThresholdUnmatched})
	f := snapshotOf(t, series).Forecasts[0]
	f.Config.SLAs = append(f.Config.SLAs, f.Config.SLAs[0], f.Config.SLAs[0])
	require.Equal(t, seriesView{f, series, atRisk, 1, 7200}, viewOf(f, series))
}

func TestTextStaysTextAndSecretsStayHidden(t *testing.T) {
	const markup = `"'></script><img src=x>`
	message := markup + ` Post "https://admin:hunter2@prometheus:9090/api/v1/query_range?token=hunter2": EOF`
	series := disk(markup+" postgres://app:hunter2@db/shop", 1, 0)
	series.Model, series.Breaches[0].Detail = message, message
	skipped := youngDisk()
	skipped.Detail = message

	s := snapshotOf(t, series, skipped)
	s.ReloadErr = errors.New(message)
	f, p := s.Forecasts[0], s.Plans[0]
	f.Err, f.Warnings, f.Config.SLAs[0].Name = errors.New(message), []string{message}, markup
	f.Config.Query = `up{instance="http://app:hunter2@host"}`
	p.Status, p.Series = f.Status, []engine.PlanSeries{{Labels: series.Labels, Detail: message}}

	for _, target := range []string{
		"/", "/series", "/series?q=" + url.QueryEscape(markup), pathOf(series), pathOf(skipped),
		"/plan?name=web+%26+co",
	} {
		require.Contains(t, read(t, s, target), markup, target)
		page := request(s, target).Body.String()
		require.NotContains(t, page, "<img src=x", target)
		require.NotContains(t, page, "hunter2", target)
	}
	require.Empty(t, disksOn(read(t, s, "/series?q=hunter2")))
}

func TestEveryLinkWorksBehindAPrefix(t *testing.T) {
	const prefix = "/tools/forecasts"
	s := snapshotOf(t, disk("a/b?c#d", 1, 0), youngDisk())
	links := regexp.MustCompile(`(?:href|src|action)="([^"#]+)"`)
	seen := map[string]bool{"/metrics": true}
	for queue := []string{"/", "/no/such/page"}; len(queue) > 0; queue = queue[1:] {
		base, err := url.Parse(prefix + queue[0])
		require.NoError(t, err)
		for _, match := range links.FindAllStringSubmatch(request(s, queue[0]).Body.String(), -1) {
			resolved, err := base.Parse(html.UnescapeString(match[1]))
			require.NoError(t, err)
			target, inside := strings.CutPrefix(resolved.String(), prefix)
			require.True(t, inside, "%s on %s", match[1], queue[0])
			if !seen[target] {
				seen[target], queue = true, append(queue, target)
				require.Equal(t, http.StatusOK, request(s, target).Code, target)
			}
		}
	}
	require.Greater(t, len(seen), 12)
}

func TestNotFound(t *testing.T) {
	s := snapshotOf(t, disk("a", 0, never))
	for target, want := range map[string]string{
		"/nothing":             "no page at this address",
		"/static/other.css":    "no page at this address",
		"/series/other/0":      "no forecast of this name",
		"/series/used_bytes/0": "has no such series",
		"/plan?name=other":     "no capacity plan",
	} {
		reply := request(s, target)
		require.Equal(t, http.StatusNotFound, reply.Code, target)
		require.Contains(t, reply.Body.String(), want)
		require.Contains(t, reply.Header().Get("Content-Security-Policy"), "default-src 'none'")
	}
}
