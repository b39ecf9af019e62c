package e2e

import (
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

var (
	laterSteps = flag.Int("steps", 0,
		"how many real 5-minute steps the benchmarks of scale wait for after the first load")
	baseline = flag.String("baseline", "",
		"another binary, such as that of a release, for the benchmarks of scale to run beside this one")
)

const scaleStep = 5 * time.Minute

func twoWeeksAgo() time.Time { return time.Now().Truncate(scaleStep).Add(-14 * 24 * time.Hour) }

// BenchmarkTenThousandSeries reads from a real Prometheus.
func BenchmarkTenThousandSeries(b *testing.B) {
	const series = 10_000
	random, first := rand.New(rand.NewPCG(1, 2)), twoWeeksAgo()
	var history []promtest.Series
	for i := range series {
		history = append(history, promtest.Series{
			Metric: fmt.Sprintf(`load{job="api", instance="host-%d:9100", service="service-%d"}`, i, i%100),
			Start:  first, Step: scaleStep, Values: promtest.Load(random, 14*288+24),
		})
	}
	measureScale(b, promtest.Prometheus(b, promtest.Options{History: history}).URL, series)
}

// BenchmarkGeneratedSeries shows how the cost grows with the series.
func BenchmarkGeneratedSeries(b *testing.B) {
	for _, series := range []int{10_000, 100_000} {
		b.Run(strconv.Itoa(series), func(b *testing.B) {
			measureScale(b, promtest.Generated(b, series, twoWeeksAgo()), series)
		})
	}
}

// BenchmarkRestart has a real Prometheus watch ten firing alerts while the exporter is killed, and then loads 100,000
// series. Their names sort far apart, so they are forecast early and late in that load.
func BenchmarkRestart(b *testing.B) {
	const alerts, series = 10, 100_000
	configFor := func(series int) string {
		return sourceAt(promtest.Generated(b, series, twoWeeksAgo())) +
			fmt.Sprintf(
				`forecasts: [{name: x, query: load, max_series: %d, gauges: [breach], slas: [{name: Full, above: 1, `+
					`within: 6h, for: 0s}]}]`, series)
	}
	few, all := configFor(alerts), configFor(series)
	for b.Loop() {
		prometheus := promtest.Prometheus(b,
			promtest.Options{Files: map[string]string{"rules.yml": runCommand(b, all, "rules")}})
		exporter := startExporter(b, few)
		watch := func() {
			prometheus.Reload(b, fmt.Sprintf(`
global: {scrape_interval: 15s, evaluation_interval: 15s}
rule_files: [rules.yml]
scrape_configs:
  - job_name: forecast_exporter
    honor_labels: true
    static_configs: [{targets: [%q]}]
    metric_relabel_configs: [{source_labels: [instance], regex: 'host-\d\d+:9100', action: drop}]`, exporter.Address))
		}
		firing := func(t require.TestingT) {
			require.Len(t, prometheus.Query(t, `ALERTS{alertname="Full", alertstate="firing"}`), alerts)
			require.Len(t, prometheus.Query(t, `changes(ALERTS_FOR_STATE{alertname="Full"}[1h]) == 0`), alerts)
		}
		watch()
		eventually(b, func(t *assert.CollectT) { firing(t) })

		exporter.kill()
		exporter.writeFile(b, "config.yaml", all)
		started := time.Now()
		exporter.start(b)
		watch()
		loaded := fmt.Sprintf(`forecast_exporter_series{state="forecast"} offset 1m == %d`, series)
		for ticks := time.Tick(15 * time.Second); len(prometheus.Query(b, loaded)) == 0; <-ticks {
			firing(b)
		}
		b.ReportMetric(time.Since(started).Seconds(), "s-watched")
		b.ReportMetric(float64(prometheus.Query(b, `max(scrape_samples_scraped)`)[0].Value)/series, "gauges-a-series")
		exporter.kill()
	}
}

// measureScale runs the binary on 14 days at 5 minutes, with one SLA, and scrapes it every 15 seconds.
// The baseline loads after it, and they then take their steps side by side.
func measureScale(b *testing.B, url string, series int) {
	promtest.PeakResidentBytes(b, os.Getpid()) // Without /proc, this skips before the long wait.
	config := sourceAt(url) +
		fmt.Sprintf(`forecasts: [{name: x, query: load, max_series: %d, slas: [{name: Full, above: 160, within: 6h}]}]`,
			series)
	for b.Loop() {
		var runs []*scaleRun
		scrapeUntil := func(done func(*scaleRun) bool) {
			for ticks, waiting := time.Tick(15*time.Second), true; waiting; {
				<-ticks
				waiting = false
				for _, r := range runs {
					r.observe(b)
					waiting = waiting || !done(r)
				}
			}
		}
		for _, program := range []struct{ path, prefix string }{{*binary, ""}, {*baseline, "baseline-"}} {
			if program.path == "" {
				continue
			}
			r := &scaleRun{
				process: newProcess(b, []string{"serve"}), prefix: program.prefix, series: float64(series),
				started: time.Now(),
			}
			r.binary = program.path
			r.writeFile(b, "config.yaml", config)
			r.start(b)
			runs = append(runs, r)
			scrapeUntil(func(r *scaleRun) bool { return len(r.cpuAtSteps) > 0 })
		}
		scrapeUntil(func(r *scaleRun) bool { return len(r.cpuAtSteps) > *laterSteps })
		for _, r := range runs {
			r.report(b)
			r.kill()
		}
	}
}

// scaleRun is what the scrapes of one exporter have shown.
type scaleRun struct {
	*process
	prefix  string
	series  float64
	started time.Time

	toFirstGauge, toReady, slowestScrape time.Duration
	lastSuccess                          float64
	// cpuAtSteps is the CPU time so far at the first scrape after each step.
	cpuAtSteps []float64
}

func (r *scaleRun) observe(b *testing.B) {
	asked := time.Now()
	request, err := http.NewRequestWithContext(b.Context(), http.MethodGet, r.URL+"/metrics", nil)
	require.NoError(b, err)
	reply, err := http.DefaultClient.Do(request)
	require.NoError(b, err)
	defer reply.Body.Close()
	// The exporter's own metrics come first.
	head, err := io.ReadAll(io.LimitReader(reply.Body, 1<<16))
	require.NoError(b, err)
	_, err = io.Copy(io.Discard, reply.Body)
	require.NoError(b, err)
	r.slowestScrape = max(r.slowestScrape, time.Since(asked))

	own, _, _ := strings.Cut(string(head), "# HELP observed_")
	scrape := promtest.ParseScrape(b, own)
	forecast := scrape.Value(b, `forecast_exporter_series{state="forecast"}`)
	if forecast > 0 && r.toFirstGauge == 0 {
		r.toFirstGauge = time.Since(r.started)
	}
	if success := scrape.Value(b, `forecast_exporter_last_success_timestamp_seconds`); success > r.lastSuccess {
		require.Equal(b, r.series, forecast)
		if r.lastSuccess == 0 {
			r.toReady = time.Since(r.started)
		}
		r.lastSuccess, r.cpuAtSteps = success, append(r.cpuAtSteps, scrape.Value(b, `process_cpu_seconds_total`))
		b.Logf("%s%.0f s of CPU after %s, and a peak of %.0f MB", r.prefix, r.cpuAtSteps[len(r.cpuAtSteps)-1],
			time.Since(r.started).Round(time.Second), r.peakResidentBytes(b)/1e6)
	}
}

func (r *scaleRun) report(b *testing.B) {
	b.ReportMetric(r.toFirstGauge.Seconds(), r.prefix+"s-to-first-gauge")
	b.ReportMetric(r.toReady.Seconds(), r.prefix+"s-to-ready")
	b.ReportMetric(r.slowestScrape.Seconds(), r.prefix+"s-slowest-scrape")
	b.ReportMetric(r.peakResidentBytes(b)/r.series/1000, r.prefix+"peak-KB-a-series")
	b.ReportMetric(1000*r.cpuAtSteps[0]/r.series, r.prefix+"load-ms-a-series")
	// The time from the load to the first step is not a whole step, and has fewer scrapes.
	if whole := r.cpuAtSteps[min(1, len(r.cpuAtSteps)-1):]; len(whole) > 1 {
		b.ReportMetric(1000*(whole[len(whole)-1]-whole[0])/float64(len(whole)-1)/r.series, r.prefix+"step-ms-a-series")
	}
}

func (p *process) peakResidentBytes(b *testing.B) float64 {
	return promtest.PeakResidentBytes(b, p.cmd.Process.Pid)
}
