package web

import (
	"html"
	"math"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/rules"
)

const fixtureConfig = `
sources: [{url: "http://localhost:9090"}]
forecasts:
  - name: used_bytes
    query: disk_used_bytes
    timezone: Asia/Tokyo
    slas:
      - {name: Full, above: 8589934592, within: 4h}
capacity:
  - {name: web & co, demand: [{forecast: used_bytes, per_replica: 1e9}], current: replicas}
`

const (
	gib  = 1 << 30
	step = 5 * time.Minute
)

var (
	now   = time.Date(2026, 5, 4, 12, 0, 0, 0, time.UTC)
	never = math.Inf(1)

	// The synthetic curves that all series share.
	past = history.Window{
		Start: now.Add(-2879 * step),
		Values: plain(slices.Concat(ramp(0, gib, 100), slices.Repeat([]float64{math.NaN()}, 12),
			ramp(gib, 4*gib, 2768))),
	}
	median = engine.NewCurve(ramp(4*gib, 7*gib, 288))
	band   = engine.Band{
		Lower: engine.NewCurve(ramp(4*gib, 5*gib, 288)), Upper: engine.NewCurve(ramp(4*gib, 9*gib, 288)),
	}
)

type plain []float64

func (p plain) Len() int                     { return len(p) }
func (p plain) Read(dst []float64, from int) { copy(dst, p[from:]) }

func ramp(from, to float64, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = from + (to-from)*float64(i)/float64(n-1)
	}
	return values
}

func disk(name string, probability, seconds float64) *engine.Series {
	return &engine.Series{
		Labels: labels.FromStrings("disk", name, "job", "node"), Observed: 4 * gib, End: now, History: past,
		Model: "a straight line", FittedAt: now.Add(-90 * time.Minute), Median: median, Bands: []engine.Band{band},
		Breaches: []engine.Breach{
			{State: engine.Assessed, Limit: 8 * gib, Within: 4 * time.Hour, Breach: rules.Breach{
				Probability: probability, Seconds: seconds,
			}},
		},
		Accuracy: []engine.Accuracy{{Scored: 40, Error: 1024, NaiveError: 4096, Coverage: []float64{0.88}}, {}, {}},
	}
}

func youngDisk() *engine.Series {
	return &engine.Series{
		Labels: labels.FromStrings("disk", "young"), Observed: math.NaN(), Skipped: engine.ShortHistory,
		Detail:   "has 10m of history, and needs 15m",
		Breaches: []engine.Breach{{State: engine.NoForecast, Limit: math.NaN()}},
	}
}

func snapshotOf(t testing.TB, series ...*engine.Series) *snapshot.Snapshot {
	t.Helper()
	c, err := config.Parse([]byte(fixtureConfig), "config.yaml")
	require.NoError(t, err)
	status := snapshot.Status{LastAttempt: now, LastSuccess: now}
	return &snapshot.Snapshot{
		Time: now, LoadedAt: now.Add(-time.Hour),
		Forecasts: []*snapshot.Forecast{
			{Config: &c.Forecasts[0], Status: status, Result: engine.Result{
				End: now, Series: series, Forecasted: len(series),
			}},
		},
		Plans: []*snapshot.Plan{{Config: c.Capacity[0], Status: status}},
	}
}

func request(s *snapshot.Snapshot, target string) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	New(Options{Snapshot: func() *snapshot.Snapshot { return s }, Notice: "Synthetic data"}).
		ServeHTTP(reply, httptest.NewRequest(http.MethodGet, target, nil))
	return reply
}

var (
	blockTags = regexp.MustCompile(`(?s)<script.*?</script>|</?(td|th|p|li|small|h\d|div|dt|dd|a)\b[^>]*>`)
	otherTags = regexp.MustCompile(`<[^>]*>`)
	diskNames = regexp.MustCompile(`disk=(\S+)`)
)

// read is a page's text, with single spaces.
func read(t *testing.T, s *snapshot.Snapshot, target string) string {
	t.Helper()
	reply := request(s, target)
	require.Equal(t, http.StatusOK, reply.Code, reply.Body.String())
	text := otherTags.ReplaceAllString(blockTags.ReplaceAllString(reply.Body.String(), " "), "")
	return strings.Join(strings.Fields(html.UnescapeString(text)), " ")
}

func disksOn(text string) (names []string) {
	for _, match := range diskNames.FindAllStringSubmatch(text, -1) {
		names = append(names, match[1])
	}
	return names
}

func pathOf(s *engine.Series) string { return "/series/used_bytes/" + idOf(s) }
