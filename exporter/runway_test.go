package exporter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
	"forecast_exporter/internal/recipe"
)

// TestTheRunwayRecipe runs it on synthetic disks whose daily growth wanders.
func TestTheRunwayRecipe(t *testing.T) {
	const disks, past, sample = 40, 180, 6 * time.Hour
	random, daysLeft := rand.New(rand.NewPCG(1, 2)), map[string]float64{}
	var history []promtest.Series
	add := func(mount string, values []float64) {
		history = append(history, promtest.Series{
			Metric: fmt.Sprintf(`node_filesystem_avail_bytes{mountpoint=%q}`, mount), Start: start.Add(-past * day),
			Step: sample, Values: values,
		})
	}
	for i := range disks {
		// It is full after about 20 to 140 days. Walking back from then gives the history.
		mount, left := fmt.Sprint("/data", i), 20+3*i
		free, pace := make([]float64, (past+left)*4+1), 0.0
		for j := len(free) - 2; j >= 0; j-- {
			pace = 0.98*pace + 0.04*random.NormFloat64()
			free[j] = free[j+1] + 1e9*math.Exp(pace)*random.ExpFloat64()
		}
		daysLeft[mount] = float64(left)
		add(mount, free[:past*4+1])
	}
	add("/idle", promtest.Values(past*4+1, func(int) float64 { return 5e11 + 1e8*random.Float64() }))

	r := newRig(t, sourcetest.New(t, history...).URL,
		strings.TrimPrefix(recipe.File("disk_runway_bytes"), "forecasts:\n"))
	days := func(gauge, mount string) float64 {
		return r.value(fmt.Sprintf(`predicted_%s_seconds{forecast="disk_runway_bytes", mountpoint=%q}`, gauge,
			mount)) / 86400
	}
	held, bounded, miss := 0, 0, 0.0
	for mount, left := range daysLeft {
		earliest, likely, latest := days("earliest_breach", mount), days("time_to_breach", mount),
			days("latest_breach", mount)
		require.Less(t, earliest, likely)
		require.Less(t, likely, latest)
		require.Greater(t, earliest, left/4)
		if earliest <= left && left <= latest {
			held++
		}
		if latest <= 180 {
			bounded++
		}
		miss += math.Abs(likely/left-1) / disks
	}
	t.Logf("the range held %d of %d, %d ranges ended within 180 days, and the likely time was off by %.0f%%", held,
		disks, bounded, 100*miss)
	require.GreaterOrEqual(t, held, disks*8/10)
	require.Greater(t, bounded, disks/3)
	require.Less(t, miss, 0.2)
	require.True(t, math.IsInf(days("earliest_breach", "/idle"), 1))

	link := r.request(http.MethodGet, "/series/disk_runway_bytes?mountpoint=/data5").Header().Get("Location")
	page := r.request(http.MethodGet, "/"+strings.TrimLeft(link, "./")).Body.String()
	require.Regexp(t, `(?s)Earliest.*in \d+ d.*5% likely by.*Likely.*in \d+ d.*Latest.*95% likely by`, page)
}
