// Package cluster runs the recipes for a week on a synthetic Kubernetes cluster.
package cluster

import (
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/exporter"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/recipe"
	"forecast_exporter/rules"
)

var seed = flag.Uint64("seed", 1, "of the synthetic cluster")

const step = 5 * time.Minute

// serve runs the real exporter on a fake clock, and scrapes it once in each step.
func serve(t *testing.T, configuration string) (scrapes []promtest.Scrape) {
	synctest.Test(t, func(t *testing.T) {
		e, err := exporter.Start(exporter.Options{ReadFile: func(string) ([]byte, error) {
			return []byte(configuration), nil
		}})
		require.NoError(t, err)
		defer e.Close()
		for at := atHour(startHour); at.Before(atHour(lastHour)); at = at.Add(step) {
			time.Sleep(time.Until(at.Add(step / 2)))
			reply := httptest.NewRecorder()
			e.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/metrics", nil))
			scrapes = append(scrapes, promtest.ParseScrape(t, reply.Body.String()).
				Select(t, `{__name__=~"predicted_breach_(probability|suppressed)|`+
					`forecast_exporter_(build_info|last_query_successful|sla_unwatched_series|sla_series)", `+
					`state=~"|assessed"}`))
		}
	})
	return scrapes
}

func TestTheRightAlertsFireOnACluster(t *testing.T) {
	if testing.Short() {
		t.Skip("it serves a week")
	}
	prometheus := promtest.Prometheus(t, promtest.Options{History: newCluster(*seed)})
	configuration := fmt.Sprintf("sources: [{url: %q, scrape_interval: 2m}]\n",
		promtest.ForSynctest(t, prometheus.URL)) +
		recipe.File("volume_free_bytes", "workload_memory_ratio", "quota_used_ratio", "cluster_requested_ratio",
			"error_budget_ratio",
			"disk_free_bytes", "node_free_bytes", "memory_used_bytes")
	scrapes := serve(t, configuration)

	// Each series lives through all the rollouts, moves and restarts.
	for i, scrape := range scrapes {
		require.Equal(t, []string{"bare", "cache", "db", "leak", "mesh", "oom", "web"},
			scrape.Select(t, metric.BreachProbability+`{forecast="workload_memory_ratio"}`).
				LabelValues("workload"), "at step %d", i)
		require.Len(t, scrape.Select(t, metric.BreachProbability+`{sla="VolumeWillFill"}`), 2, "at step %d", i)
	}

	cfg, err := config.Parse([]byte(configuration), "config.yaml")
	require.NoError(t, err)
	var file strings.Builder
	require.NoError(t, rules.WriteFile(&file, cfg.Rules()))
	test := promtest.RuleTest{Rules: file.String(), Scrapes: scrapes, Start: atHour(startHour), Interval: step}
	// A rule sees that its alert is firing only if it last ran within the lookback of 5 minutes.
	test.EvaluationInterval = step / 2
	others := `count_over_time(ALERTS{alertstate="firing"}[1w])`
	var want []string
	for _, alert := range []struct {
		labels string
		// It is quiet up to an hour, and fires without a break from another to the end.
		quiet, from float64
	}{
		{`alertname="WorkloadWillRunOutOfMemory", namespace="shop", workload="leak"`, 10, leakHitsLimit - 4},
		{`alertname="WorkloadWillRunOutOfMemory", namespace="shop", workload="mesh"`, 10, leakHitsLimit - 4},
		{`alertname="WorkloadWillRunOutOfMemory", namespace="shop", workload="oom"`, 4, 6},
		{`alertname="VolumeWillFill", namespace="shop", persistentvolumeclaim="filling"`, 8, volumeIsFull - 23},
		{`alertname="ErrorBudgetWillRunOut", job="failing"`, 2, 7},
		{`alertname="ClusterWillBeFull", resource="cpu"`, 9, 11},
		{`alertname="NodeWillEvictPods", instance="evicting"`, 14, nodeEvicts - 5},
		{`alertname="DiskWillFill", pool="tank"`, 8, poolsAreFull - 23},
		{`alertname="DiskWillFill", device="/dev/sdb"`, 8, poolsAreFull - 23},
		{`alertname="DiskWillFill", device="/dev/sdc1"`, 8, poolsAreFull - 23},
	} {
		firing := `ALERTS{alertstate="firing", severity="warning", ` + alert.labels + `}`
		test.Expect(atHour(alert.quiet), "count_over_time("+firing+"[1w])", 0)
		length := atHour(lastHour).Sub(atHour(alert.from))
		test.Expect(atHour(lastHour), fmt.Sprintf("count_over_time(%s[%s])", firing, model.Duration(length)),
			float64(length/test.EvaluationInterval))
		test.Expect(atHour(lastHour), fmt.Sprintf("count_over_time((%[1]s unless %[1]s offset 5m)[1d:5m])", firing), 1)
		others += " unless count_over_time(" + firing + "[1w])"
		want = append(want, `{severity="warning", `+alert.labels+`}`)
	}
	test.Expect(atHour(lastHour), others, 0)
	notified := replay(t, file.String(), scrapes)
	test.Run(t)
	require.ElementsMatch(t, want, notified(want))
}
