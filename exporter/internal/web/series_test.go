package web

import (
	"math"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/engine/history"

	"forecast_exporter/internal/engine"
)

func TestSeriesPageSaysHowMuchHistoryThereIs(t *testing.T) {
	series := disk("a", 0, never)
	s := snapshotOf(t, series)
	require.Contains(t, read(t, s, pathOf(series)),
		"History 10 d of the 14 d asked for, at a step of 5 min. 12 of its 2,880 points are missing.")
	series.History = history.Window{Start: now.Add(-(14*288 - 1) * step), Values: plain(ramp(0, 4*gib, 14*288))}
	require.Contains(t, read(t, s, pathOf(series)), "History All of the 14 d asked for, at a step of 5 min. ")
}

func TestTheChartHasAChoiceOfRange(t *testing.T) {
	series := disk("a", 0, never)
	s := snapshotOf(t, series)
	require.Contains(t, read(t, s, pathOf(series)), "Auto 6h 24h 7d All")
	const day = 24 * time.Hour
	for choice, want := range map[string]struct{ back, ahead time.Duration }{
		"": {3 * day, day}, "nonsense": {3 * day, day}, "6h": {6 * time.Hour, 6 * time.Hour}, "7d": {7 * day, day},
		"all": {10 * day, day},
	} {
		v := visit{Snapshot: s, request: httptest.NewRequest(http.MethodGet, "/?range="+choice, nil)}
		lines := viewOf(s.Forecasts[0], series).plot(v.chosenRange()).Lines
		require.WithinDuration(t, now.Add(-want.back), lines[0].Start, 20*time.Minute, choice)
		require.Len(t, lines[1].Values, int(want.ahead/step), choice)
	}
}

func TestAnAlertsLabelsLeadToItsSeries(t *testing.T) {
	a, b, wider := disk("a&b", 0, never), disk("b", 0, never), disk("b", 0, never)
	wider.Labels = labels.FromStrings("disk", "b", "job", "node", "zone", "1")
	s := snapshotOf(t, a, b, wider)
	for given, want := range map[string]*engine.Series{
		"disk=a%26b&job=node&instance=exporter&sla=Full": a,
		"disk=b&job=node":                       b,
		"disk=b&job=exporter&exported_job=node": b,
		"disk=b&job=node&zone=1":                wider,
	} {
		require.Equal(t, ".."+pathOf(want), request(s, "/series/used_bytes?"+given).Header().Get("Location"), given)
	}
	require.Equal(t, http.StatusNotFound, request(s, "/series/used_bytes?disk=c&job=node").Code)
}

func TestEndedSeriesAreFoldedAway(t *testing.T) {
	gone := &engine.Series{Labels: labels.FromStrings("disk", "gone"), Observed: math.NaN(), Skipped: engine.Ended}
	s := snapshotOf(t, disk("a", 0, never), gone)
	s.Forecasts[0].Forecasted, s.Forecasts[0].Skipped = 1, map[engine.Reason]int{engine.Ended: 1}
	overview, list := read(t, s, "/"), read(t, s, "/series")
	for _, want := range []string{"All 1 series", "0 left out", "1 series has ended"} {
		require.Contains(t, overview, want)
	}
	require.Contains(t, list, "All 1 Within limits 1 Ended 1")
	require.NotContains(t, overview+list, "gone")
	require.Equal(t, []string{"gone"}, disksOn(read(t, s, "/series?state=ended")))
	require.Contains(t, read(t, s, pathOf(gone)), "This series has no forecast Ended.")
}

func TestPagesSayWhenTheFirstForecastComes(t *testing.T) {
	young := youngDisk()
	young.End, young.FirstForecastIn = now, 45*time.Minute
	s := snapshotOf(t, young)
	s.Forecasts[0].Forecasted, s.Time = 0, now.Add(3*time.Minute)
	require.Contains(t, read(t, s, "/"), "The first forecast comes in about 42 min")
	require.Contains(t, read(t, s, "/"), "Waiting")
	require.Contains(t, read(t, s, pathOf(young)), "Its first forecast comes in about 42 min.")
}
