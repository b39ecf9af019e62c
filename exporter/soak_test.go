package exporter

import (
	"bufio"
	"fmt"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// churningPods answers for 1,000 synthetic pods at a 5-minute step, each of which is replaced every 50 steps.
func churningPods(t *testing.T) http.HandlerFunc {
	const pods, life = 1000, 50
	return func(w http.ResponseWriter, r *http.Request) {
		stepOf := func(name string) int {
			seconds, err := strconv.ParseFloat(r.FormValue(name), 64)
			assert.NoError(t, err)
			return int(seconds / step.Seconds())
		}
		first, last := stepOf("start"), stepOf("end")
		w.Header().Set("Content-Type", "application/json")
		out := bufio.NewWriter(w)
		defer out.Flush()
		fmt.Fprint(out, `{"status":"success","data":{"resultType":"matrix","result":[`)
		opening := "{"
		for pod := range pods {
			for i := first; i <= last; opening = ",{" {
				generation := (i + pod) / life
				fmt.Fprintf(out, `%s"metric":{"pod":"%d-%d"},"values":`, opening, pod, generation)
				for separator := "["; i <= last && (i+pod)/life == generation; i, separator = i+1, "," {
					fmt.Fprintf(out, `%s[%d,"%d"]`, separator, i*int(step/time.Second), (i*7+pod)%13)
				}
				fmt.Fprint(out, "]}")
			}
		}
		fmt.Fprint(out, "]}}")
	}
}

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // The second empties the pools.
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// TestMain finds any goroutine that this leaks.
func TestSoakWithChurn(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes 150,000 fits")
	}
	source := httptest.NewServer(churningPods(t))
	defer source.Close()
	r := newRig(t, source.URL,
		`- {name: x, query: load, model: naive, history: 2h, horizons: [15m], refit_interval: 5m, slas: [{name: a, `+
			`above: 11, within: 15m}]}`)
	var settled float64
	for i := range 200 {
		if r.advance(step); i == 49 {
			settled = liveHeap()
		}
	}
	require.Greater(t, r.value(`forecast_exporter_fits_total`), 150_000.0)
	require.InEpsilon(t, settled, liveHeap(), 0.05)
}
