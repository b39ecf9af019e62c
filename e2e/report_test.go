package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// disks has 90 days of free space by the hour. Each disk starts with more than the one before, and all fill as fast.
func disks(count int) (history []promtest.Series) {
	const hours = 90 * 24
	random, first := rand.New(rand.NewPCG(1, 2)), time.Now().Truncate(time.Hour).Add(-hours*time.Hour)
	for i := range count {
		values := make([]float64, hours+1)
		for hour := range values {
			values[hour] = 1e9 * (100 + 20*float64(i) - float64(hour)/24 + 0.1*random.NormFloat64())
		}
		history = append(history, promtest.Series{
			Metric: fmt.Sprintf(`free_bytes{instance="db-%d"}`, count-i), Start: first, Step: time.Hour, Values: values,
		})
	}
	return history
}

func reportOf(url string) []string {
	return []string{
		"report", "--url", url, "--query", "last_over_time(free_bytes[1h])", "--below", "0", "--format", "html",
	}
}

func TestReportPageSortsByAnyColumn(t *testing.T) {
	prometheus := promtest.Prometheus(t, promtest.Options{History: disks(3)})
	page := filepath.Join(t.TempDir(), "review.html")
	require.NoError(t, os.WriteFile(page, []byte(runCommand(t, "", reportOf(prometheus.URL)...)), 0o600))

	b := startBrowser(t)
	order := func() []string {
		return evaluate[[]string](t, b,
			`[...document.querySelectorAll("tbody th")].map(th => th.innerText.match(/db-\d/)[0])`)
	}
	sortBy := func(column int) {
		evaluate[bool](t, b, fmt.Sprintf(`document.querySelectorAll("thead button")[%d].click(), true`, column))
	}
	b.do(t, chromedp.Navigate("file://"+page))
	require.Equal(t, []string{"db-3", "db-2", "db-1"}, order(), "the most urgent come first")
	sortBy(0)
	require.Equal(t, []string{"db-1", "db-2", "db-3"}, order())
	sortBy(1)
	require.Equal(t, []string{"db-3", "db-2", "db-1"}, order(), "by what is free now")
	sortBy(1)
	require.Equal(t, []string{"db-1", "db-2", "db-3"}, order())
	require.Empty(t, b.logged())
}

func BenchmarkReport(b *testing.B) {
	const series = 5000
	prometheus := promtest.Prometheus(b, promtest.Options{History: disks(series)})
	for b.Loop() {
		cmd := exec.CommandContext(b.Context(), *binary, reportOf(prometheus.URL)...)
		var progress strings.Builder
		cmd.Stderr = &progress
		page, err := cmd.Output()
		require.NoError(b, err, progress.String())
		require.Equal(b, series, strings.Count(string(page), `<th scope="row">`))
		b.Log(progress.String())
		b.ReportMetric((cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), "CPU-s")
		b.ReportMetric(float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)/1000, "peak-MB")
	}
}
