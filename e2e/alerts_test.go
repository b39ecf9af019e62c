package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// untilNow is a noisy synthetic series at 5 minutes. Its values are a function of the hours from now.
func untilNow(metric string, length time.Duration, noise float64, at func(hour float64) float64) promtest.Series {
	const step = 5 * time.Minute
	random, steps := rand.New(rand.NewPCG(1, uint64(len(metric)))), int(length/step)
	return promtest.Series{
		Metric: metric, Start: time.Now().Truncate(step).Add(-length), Step: step,
		Values: promtest.Values(steps+1, func(i int) float64 {
			return at(float64(i-steps)*step.Hours()) + noise*random.NormFloat64()
		}),
	}
}

func fleet() []promtest.Series {
	const twoWeeks = 14 * 24 * time.Hour
	peakIn3Hours := func(height float64) func(float64) float64 {
		return func(h float64) float64 { return 600 + height*math.Cos(2*math.Pi*(h-3)/24) }
	}
	return []promtest.Series{
		untilNow(`disk_percent{job="node", instance="filling"}`, twoWeeks, 0.05, func(h float64) float64 {
			return 97.5 + h/4
		}),
		untilNow(`disk_percent{job="node", instance="flat"}`, twoWeeks, 0.05, func(float64) float64 { return 95 }),
		untilNow(`disk_percent{job="node", instance="sawtooth"}`, twoWeeks, 0.05, func(h float64) float64 {
			return 80 + math.Mod(h+339.5, 5)
		}),
		untilNow(`disk_percent{job="node", instance="new"}`, 15*time.Minute, 0.05, func(h float64) float64 {
			return 45 + 140*h
		}),
		untilNow(`requests{service="checkout", horizon="theirs"}`, twoWeeks, 10, peakIn3Hours(550)),
		untilNow(`requests{service="search"}`, twoWeeks, 10, peakIn3Hours(300)),
	}
}

const fleetForecasts = `
forecasts:
  - name: disk_percent
    query: disk_percent
    slas: [{name: DiskWillFill, above: 100, within: 24h, for: 0s}]
  - name: requests
    query: requests
    horizons: [3h]
    slas: [{name: Overload, above: 1100, within: 4h, for: 0s, labels: {severity: page}}]
`

const bandRule = `
groups:
  - name: own
    rules: [{alert: BandOverLimit, expr: 'predicted_requests_upper{horizon="3h"} > 1100'}]
`

func sourceAt(url string) string { return fmt.Sprintf("sources: [{url: %q}]\n", url) }

type notice struct {
	Status              string
	Labels, Annotations model.LabelSet
}

// webhook collects what Alertmanager delivers.
type webhook struct {
	sync.Mutex
	notices []notice
}

func (w *webhook) ServeHTTP(_ http.ResponseWriter, r *http.Request) {
	var message struct{ Alerts []notice }
	if json.NewDecoder(r.Body).Decode(&message) == nil {
		w.Lock()
		defer w.Unlock()
		w.notices = append(w.notices, message.Alerts...)
	}
}

func (w *webhook) received() (summaries []string, descriptions string) {
	w.Lock()
	defer w.Unlock()
	for _, n := range w.notices {
		summaries = append(summaries, n.Status+" "+n.Labels.String())
		descriptions += string(n.Annotations["description"]) + "\n"
	}
	slices.Sort(summaries)
	return summaries, descriptions
}

func TestAlertsReachTheWebhookAndSurviveARestart(t *testing.T) {
	t.Parallel()
	var hook webhook
	alertmanager := startAlertmanager(t, &hook)

	prometheus := promtest.Prometheus(t, promtest.Options{History: fleet(), Files: map[string]string{
		"own.yml": bandRule,
	}, Flags: []string{"--rules.alert.resend-delay=1s"}})
	config := sourceAt(prometheus.URL) + fleetForecasts
	prometheus.WriteFile(t, "generated.yml", runCommand(t, config, "rules"))
	exporter := startExporter(t, config)
	watch := func(replicas ...*process) {
		prometheus.Reload(t, scrapeConfig(replicas...)+fmt.Sprintf(`
rule_files: [own.yml, generated.yml]
alerting: {alertmanagers: [{static_configs: [{targets: [%q]}]}]}`, alertmanager.Address))
	}
	watch(exporter)

	const (
		band = `{alertname="BandOverLimit", confidence="0.9", exported_horizon="theirs", horizon="3h", ` +
			`service="checkout"}`
		disk = `{alertname="DiskWillFill", forecast="disk_percent", instance="filling", job="node", ` +
			`sla="DiskWillFill"}`
		overload = `{alertname="Overload", exported_horizon="theirs", forecast="requests", service="checkout", ` +
			`severity="page", sla="Overload"}`
	)
	want := []string{"firing " + band, "firing " + disk, "firing " + overload}
	eventually(t, func(t *assert.CollectT) {
		got, _ := hook.received()
		require.Equal(t, want, got)
	})
	_, descriptions := hook.received()
	require.Regexp(t,
		`instance="filling" job="node" is (over )?\d+% likely to go above 100% within 1d. It is at [\d.]+% now. Time `+
			`left: about (9|10) hours`, descriptions)
	require.Less(t, exporter.scrape(t).Value(t, `observed_requests{service="checkout"}`), 1100.0,
		"the warning comes before the breach")

	// The generated alerts must ride out a kill, and a return as two replicas at other addresses.
	exporter.kill()
	awaitEvaluations(t, prometheus, `up == 0`)
	exporter.start(t)
	exporter.awaitReady(t)
	watch(exporter, startExporter(t, config))
	awaitEvaluations(t, prometheus, `sum(up) == 2`)

	got, _ := hook.received()
	got = slices.DeleteFunc(got, func(summary string) bool {
		return summary == "firing "+band || summary == "resolved "+band
	})
	require.Equal(t, want[1:], got)
	require.Len(t, prometheus.Query(t, `changes(ALERTS_FOR_STATE{sla!=""}[1h]) == 0`), 2)
}

// awaitEvaluations returns once condition holds, and the rules have been evaluated for two seconds more.
func awaitEvaluations(t *testing.T, prometheus *promtest.Server, condition string) {
	t.Helper()
	eventually(t, func(t *assert.CollectT) { require.NotEmpty(t, prometheus.Query(t, condition)) })
	evaluated := fmt.Sprintf(`timestamp(ALERTS{sla!=""}) > %d`, time.Now().Unix()+2)
	eventually(t, func(t *assert.CollectT) { require.Len(t, prometheus.Query(t, evaluated), 2) })
}

func TestOneIncidentGivesOneNotificationAcrossARestart(t *testing.T) {
	t.Parallel()
	var hook webhook
	alertmanager := startAlertmanager(t, &hook)
	prometheus := promtest.Prometheus(t, promtest.Options{Flags: []string{"--rules.alert.resend-delay=1s"}})
	// Orders fell by 60% a minute ago, and come back once the metric recovered exists.
	config := sourceAt(prometheus.URL) + fmt.Sprintf(`
forecasts:
  - name: orders
    query: (100 + sin(vector(time()))) * (1 - 0.6 * (time() > bool %d) * (1 - (max(recovered) or vector(0))))
    step: 1s
    history: 20m
    horizons: [5s]
    model: naive
    anomaly: {}`, time.Now().Unix()-60)
	// No test can wait the minute for which an alert is kept.
	prometheus.WriteFile(t, "rules.yml",
		strings.ReplaceAll(runCommand(t, config, "rules"), "keep_firing_for: 1m", "keep_firing_for: 1s"))
	exporter := startExporter(t, config)
	watch := func() {
		prometheus.Reload(t, scrapeConfig(exporter)+fmt.Sprintf(`
rule_files: [rules.yml]
alerting: {alertmanagers: [{static_configs: [{targets: [%q]}]}]}`, alertmanager.Address))
	}
	await := func(want ...string) {
		t.Helper()
		eventually(t, func(t *assert.CollectT) {
			got, _ := hook.received()
			require.Equal(t, want, got)
		})
	}
	const alert = `{alertname="ForecastAnomaly", forecast="orders"}`
	watch()
	await("firing " + alert)
	_, description := hook.received()
	require.Regexp(t,
		`^orders is (59|60|61)% below its usual [\d.]+ for this time, since \d\d:\d\d UTC\. It is at [\d.]+ now`,
		description)
	since := exporter.scrape(t).Value(t, "predicted_anomaly_start_timestamp_seconds")

	exporter.kill()
	eventually(t, func(t *assert.CollectT) {
		require.NotEmpty(t, prometheus.Query(t, `count_over_time((up == 0)[1m:1s]) > 3`))
	})
	exporter.start(t)
	exporter.awaitReady(t)
	watch()
	eventually(t, func(t *assert.CollectT) { require.NotEmpty(t, prometheus.Query(t, `up == 1`)) })
	require.Equal(t, since, exporter.scrape(t).Value(t, "predicted_anomaly_start_timestamp_seconds"))
	await("firing " + alert)

	prometheus.Write(t, promtest.Series{Metric: "recovered", Start: time.Now(), Values: []float64{1}})
	await("firing "+alert, "resolved "+alert)
}

func startAlertmanager(t *testing.T, hook *webhook) *promtest.Server {
	receiver := httptest.NewServer(hook)
	t.Cleanup(receiver.Close)
	return promtest.Alertmanager(t, promtest.Options{Config: fmt.Sprintf(`
route: {receiver: hook, group_by: ['...'], group_wait: 0s, group_interval: 1s}
receivers: [{name: hook, webhook_configs: [{url: %q, send_resolved: true}]}]`, receiver.URL)})
}
