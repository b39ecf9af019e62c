package exporter

import (
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

var daySeries = flag.Int("series", 10_000, "how many series BenchmarkDayOfSteps follows")

// BenchmarkDayOfSteps finds the peak memory of the first load and 288 steps, on a clock that does not wait between
// them. Run it alone, and with GOGC=5 as serve sets it.
func BenchmarkDayOfSteps(b *testing.B) {
	url := sourceInChildProcess(b)
	request := httptest.NewRequest(http.MethodGet, "/metrics", nil)
	request.Header.Set("Accept-Encoding", "gzip")
	reportPeak := func(name string) {
		b.ReportMetric(promtest.PeakResidentBytes(b, os.Getpid())/float64(*daySeries)/1000, "peak-KB-a-series-"+name)
	}
	for b.Loop() {
		r := startRig(b, url, fmt.Sprintf(`- {name: x, query: load, max_series: %d, %s}`, *daySeries, withSLA), start)
		for ticks := time.Tick(time.Second); r.running.Load().jobs[0].starting(); {
			<-ticks
		}
		reportPeak("in-the-load")
		for i := range int(day / step) {
			r.advance(step)
			for range step / (15 * time.Second) {
				r.ServeHTTP(discardingWriter{httptest.NewRecorder()}, request)
			}
			if i+1 == 3 {
				reportPeak("in-3-steps")
			}
		}
		reportPeak("in-a-day")
		published := r.running.Load().jobs[0].published.Load()
		require.Equal(b, start.Add(day), published.End)
		require.Equal(b, *daySeries, published.Forecasted)
	}
}

// sourceInChildProcess runs the same benchmark again as the source, whose memory must not count.
func sourceInChildProcess(b *testing.B) (url string) {
	const isSource = "BENCHMARK_IS_SOURCE"
	if os.Getenv(isSource) != "" {
		fmt.Fprintln(os.Stderr, promtest.Generated(b, *daySeries, start.Add(-14*day)))
		_, _ = io.Copy(io.Discard, os.Stdin) // That ends with the parent.
		b.SkipNow()
	}
	child := exec.Command(os.Args[0], "-test.run=^$", "-test.bench=^"+b.Name()+"$", fmt.Sprint("-series=", *daySeries))
	child.Env = append(os.Environ(), isSource+"=1", "GOGC=100")
	stdin, err := child.StdinPipe()
	require.NoError(b, err)
	stderr, err := child.StderrPipe()
	require.NoError(b, err)
	require.NoError(b, child.Start())
	b.Cleanup(func() {
		require.NoError(b, stdin.Close())
		require.NoError(b, child.Wait())
	})
	_, err = fmt.Fscanln(stderr, &url)
	require.NoError(b, err)
	return url
}
