package web

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/engine"
)

func TestTheOverviewRanksByTimeLeft(t *testing.T) {
	// The limit is 8 GiB, and the forecast is a day long.
	growing := func(name string, now, perDay, chance float64) *engine.Series {
		s, curve := disk(name, chance, never), func(offset float64) engine.Curve {
			return engine.NewCurve(ramp((now+offset)*gib, (now+perDay+offset)*gib, 288))
		}
		s.Observed, s.Median, s.Bands = now*gib, curve(0), []engine.Band{{Lower: curve(-0.05), Upper: curve(0.05)}}
		return s
	}
	var all []*engine.Series
	for i := range 492 {
		all = append(all, growing(fmt.Sprint("steady", i), 7.5-float64(i)/100, float64(i%3-1)/100, float64(i%7)/1000))
	}
	for i := range 6 {
		s := disk(fmt.Sprint("full", i), 1, 0)
		s.History.Values = plain(ramp(9*gib, 9*gib, 2880))
		all = append(all, s)
	}
	s := snapshotOf(t, append(all, growing("four", 4, 1, 0), growing("three", 2, 2, 0), disk("newly", 1, 0))...)
	text := read(t, s, "/series")
	require.Equal(t, []string{"newly", "three", "four", "full0"}, disksOn(text)[:4])
	require.Contains(t, text, "3 d at this pace")
	require.Contains(t, text, "now and all along")
}

func TestAFewLabelsFindTheOnlySeriesWithThem(t *testing.T) {
	a := disk("a", 0, never)
	s := snapshotOf(t, a, disk("b", 0, never))
	require.Contains(t, request(s, "/series/used_bytes?disk=a").Header().Get("Location"), idOf(a))
	for _, query := range []string{"job=node", "disk=c", "disk=a&job=other"} {
		require.Equal(t, http.StatusNotFound, request(s, "/series/used_bytes?"+query).Code, query)
	}
}
