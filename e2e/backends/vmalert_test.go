package backends

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

const alerting = `
sources: [{url: "http://127.0.0.1:1"}]
forecasts:
  - name: disk
    query: disk
    step: 15s
    history: 1d
    anomaly: {horizon: 1h, labels: {severity: info}}
    slas: [{name: DiskFull, above: 100, within: 1h, labels: {severity: page}}]
  - {name: orders, query: a, anomaly: {labels: {severity: info}}}
  - {name: free_bytes, query: a, slas: [{name: Low, below: 0, within: 1h}]}
  - {name: slack_seconds, query: a, slas: [{name: Low, below: 0, within: 1h}]}
  - {name: hit_ratio, query: a, slas: [{name: Low, below: 0, within: 1h}]}
`

// undelayedRules is the rule file without its delays, so that only the hold can keep an alert on.
func undelayedRules(t *testing.T) string {
	cmd := exec.CommandContext(t.Context(), binary(t, "forecast_exporter"), "rules",
		"--web.external-url=http://forecasts.example")
	cmd.Dir = t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(cmd.Dir, "config.yaml"), []byte(alerting), 0o600))
	rules, err := cmd.Output()
	require.NoError(t, err)
	return regexp.MustCompile(`for: \w+`).ReplaceAllString(string(rules), "for: 0s")
}

// descriptions are those of the firing alerts. Prometheus and vmalert share this API.
func descriptions(t require.TestingT, ruler *promtest.Server) (all []string) {
	var reply struct {
		Data struct {
			Alerts []struct {
				State       string
				Annotations struct {
					Description string
					URL         string `json:"forecast_url"`
				}
			}
		}
	}
	require.NoError(t, json.Unmarshal(get(t, ruler.URL+"/api/v1/alerts"), &reply))
	for _, alert := range reply.Data.Alerts {
		if alert.State == "firing" && alert.Annotations.Description != "" {
			all = append(all, alert.Annotations.Description+" "+alert.Annotations.URL)
		}
	}
	return all
}

func vmalert(t *testing.T, flags ...string) (store, ruler *promtest.Server) {
	store = promtest.VictoriaMetricsAt(t, binary(t, "victoria-metrics"),
		promtest.Options{Flags: []string{"-search.latencyOffset=1ms", "-search.disableCache"}})
	args := promtest.Flags("-httpListenAddr", "-rule=rules.yml", "-datasource.url="+store.URL,
		"-remoteWrite.url="+store.URL,
		"-notifier.blackhole", "-evaluationInterval=1s", "-rule.evalDelay=0s", "-remoteWrite.flushInterval=100ms")
	options := promtest.Options{Files: map[string]string{"rules.yml": undelayedRules(t)}, Flags: flags}
	return store,
		promtest.Run(t, promtest.Program{Binary: binary(t, "vmalert"), Args: args, ReadyPath: "/health"}, options)
}

func prometheusRuler(t *testing.T) (store, ruler *promtest.Server) {
	server := promtest.Prometheus(t, promtest.Options{
		Config: "{global: {evaluation_interval: 1s, external_labels: {cluster: eu}}, rule_files: " +
			"[rules.yml], storage: " +
			"{tsdb: {out_of_order_time_window: 2h}}}",
		Files: map[string]string{"rules.yml": undelayedRules(t)},
	})
	return server, server
}

func gauge(t *testing.T, store *promtest.Server, metric string, value float64, ago time.Duration) {
	store.Write(t, promtest.Series{Metric: metric, Start: time.Now().Add(-ago), Values: []float64{value}})
}

const diskLabels = `{forecast="disk", sla="DiskFull", cluster="eu", disk="a"}`

func fillDisk(t *testing.T, store *promtest.Server) {
	gauge(t, store, "predicted_breach_threshold"+diskLabels, 100, 0)
	gauge(t, store,
		`predicted_breach_threshold{forecast="disk", sla="DiskFull", cluster="eu", disk="a", part="1"}`, 7, 0)
	gauge(t, store, `observed_disk{cluster="eu", disk="a"}`, 91.234, 0)
	gauge(t, store, "predicted_time_to_breach_seconds"+diskLabels, 2400, 0)
	// At a step of 15 seconds the hold is a minute, so this is too old to keep the alert on.
	gauge(t, store, "predicted_breach_probability"+diskLabels, 0.85, 2*time.Minute)
}

func diskFull(chance string) string {
	return `disk cluster="eu" disk="a" is ` + chance +
		` likely to go above 100 within 1h. It is at 91.23 now. Time left: about 40 minutes. ` +
		"http://forecasts.example/series/disk?cluster=eu&disk=a"
}

func TestRulesBehaveAlikeOnPrometheusAndVmalert(t *testing.T) {
	for name, start := range map[string]func(*testing.T) (store, ruler *promtest.Server){
		"prometheus": prometheusRuler,
		"vmalert":    func(t *testing.T) (store, ruler *promtest.Server) { return vmalert(t) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			store, ruler := start(t)
			await := func(want ...string) {
				t.Helper()
				eventually(t, func(t *assert.CollectT) { require.ElementsMatch(t, want, descriptions(t, ruler)) })
			}
			fillDisk(t, store)
			await(diskFull("85%"))
			eventually(t, func(t *assert.CollectT) {
				require.NotEmpty(t, store.Query(t, `ALERTS{alertname="DiskFull"}`))
			})

			gauge(t, store, "predicted_breach_probability"+diskLabels, 0.7, 90*time.Second)
			await(diskFull("70%"))
			gauge(t, store, "predicted_breach_probability"+diskLabels, 0.5, 0)
			await()

			gauge(t, store, `predicted_disk_upper{disk="a", horizon="1h", confidence="0.995"}`, 60, time.Hour)
			gauge(t, store, `observed_disk{disk="a"}`, 90, 0)
			const outside = `disk disk="a" is 90, outside the 99.5% band that was forecast 1h earlier. ` +
				`http://forecasts.example/series/disk?disk=a`
			await(outside)

			gauge(t, store, `observed_orders{shop="a"}`, 319, 0)
			gauge(t, store, `predicted_anomaly_baseline{forecast="orders", shop="a"}`, 840, 0)
			gauge(t, store, `predicted_anomaly_start_timestamp_seconds{forecast="orders", shop="a"}`, 1772456700, 0)
			gauge(t, store, `predicted_anomaly_score{forecast="orders", shop="a"}`, 3, 0)
			await(outside,
				`orders shop="a" is 62% below its usual 840 for this time, since 13:05 UTC. It is at 319 now. `+
					`http://forecasts.example/series/orders?shop=a`)
		})
	}
}

func TestDescriptionLeavesOutExternalLabelsOfVmalert(t *testing.T) {
	store, ruler := vmalert(t, "-external.label=replica=a", "-external.label=cluster=us")
	fillDisk(t, store)
	eventually(t, func(t *assert.CollectT) { require.Equal(t, []string{diskFull("85%")}, descriptions(t, ruler)) })
}

func TestUnitsReadAlikeOnPrometheusAndVmalert(t *testing.T) {
	for _, start := range []func(*testing.T) (store, ruler *promtest.Server){
		prometheusRuler, func(t *testing.T) (store, ruler *promtest.Server) { return vmalert(t) },
	} {
		store, ruler := start(t)
		var want []string
		for _, c := range []struct {
			name               string
			limit, now         float64
			limitText, nowText string
		}{
			{"free_bytes", 0, 3.25 * (1 << 30), "0 B", "3.25 GiB"},
			{"slack_seconds", 0.25, 1.5, "250ms", "1.5s"},
			{"hit_ratio", 0.5, 0.6123, "50%", "61.23%"},
		} {
			labels := `{forecast="` + c.name + `", sla="Low"}`
			gauge(t, store, "observed_"+c.name, c.now, 0)
			gauge(t, store, "predicted_breach_threshold"+labels, c.limit, 0)
			gauge(t, store, "predicted_time_to_breach_seconds"+labels, math.Inf(1), 0)
			gauge(t, store, "predicted_breach_probability"+labels, 0.999, 0)
			want = append(want, c.name+" is over 99% likely to go below "+c.limitText+" within 1h. It is at "+c.nowText+
				" now. http://forecasts.example/series/"+c.name)
		}
		eventually(t, func(t *assert.CollectT) { require.ElementsMatch(t, want, descriptions(t, ruler)) })
	}
}
