package web

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/engine"
)

func TestSearch(t *testing.T) {
	s := snapshotOf(t, disk("sda", 1, 0), disk("sda1", 0, never), disk("Über", 0, never), disk("/users/{id}", 0, never))
	for search, want := range map[string][]string{
		"":                {"sda", "sda1", "Über", "/users/{id}"},
		"SDA":             {"sda", "sda1"},
		" used disk=übe ": {"Über"},
		"sda nothing":     nil,
		"/users/{id}":     {"/users/{id}"},
		`{disk="sda"}`:    {"sda"},
		`{disk=~"sd.+1"}`: {"sda1"},
		`other{job!=""}`:  nil,
		`predicted_used_bytes_upper{disk="sda",horizon="1h",instance=""}`:           {"sda"},
		`predicted_breach_probability{disk="sda",forecast="used_bytes",sla="Full"}`: {"sda"},
	} {
		require.Equal(t, want, disksOn(read(t, s, "/series?q="+url.QueryEscape(search))), search)
	}
	require.Contains(t, read(t, s, "/series?q="+url.QueryEscape(`{disk=~"("}`)), "cannot be read")
	require.Contains(t, read(t, s, "/series?q="+strings.Repeat("a", 3000)), "longer than")
	require.Contains(t, read(t, s, "/series?q=nothing"), "No series matches")
	require.Empty(t, disksOn(read(t, s, "/series?forecast=other")))

	text := read(t, s, "/series?q=sda&forecast=used_bytes&state=within_limits")
	require.Equal(t, []string{"sda1"}, disksOn(text))
	require.Contains(t, text, "All 2 In breach 1 Within limits 1")
}

func manyDisks(t testing.TB, n int) *snapshot.Snapshot {
	random := rand.New(rand.NewPCG(1, 2))
	series := make([]*engine.Series, n)
	for i := range series {
		series[i] = disk(fmt.Sprintf("volume-%05d", i), random.Float64(), 300*float64(random.IntN(288)))
	}
	return snapshotOf(t, series...)
}

func TestPagesListEachSeriesOnce(t *testing.T) {
	s := manyDisks(t, 120)
	seen := map[string]bool{}
	for page := 1; page <= 3; page++ {
		for _, name := range disksOn(read(t, s, fmt.Sprint("/series?page=", page))) {
			require.False(t, seen[name], name)
			seen[name] = true
		}
	}
	require.Len(t, seen, 120)
	for page, want := range map[string]string{
		"x": "1–50 of 120 Next", "-1": "1–50", "2": "51–100 of 120 Previous Next", "99999999999999999999": "101–120",
	} {
		require.Contains(t, read(t, s, "/series?page="+page), want)
	}
	require.Contains(t, request(s, "/series?q=volume").Body.String(), `href="?page=2&amp;q=volume"`)
}

// BenchmarkPages runs each page at one page's worth of series, and at 10,000.
func BenchmarkPages(b *testing.B) {
	for _, n := range []int{pageSize, 10_000} {
		s := manyDisks(b, n)
		for _, page := range []link{
			{"overview", "/"},
			{"list", "/series?page=100"},
			{"words", "/series?q=VOLUME+node"},
			{"selector", "/series?q=" + url.QueryEscape(`{disk=~"vol.*[0-9]"}`)},
			{"series", pathOf(s.Forecasts[0].Series[n-1])},
		} {
			b.Run(fmt.Sprintf("%s/%d", page.Text, n), func(b *testing.B) {
				for b.Loop() {
					require.Equal(b, http.StatusOK, request(s, page.URL).Code)
				}
			})
		}
	}
}
