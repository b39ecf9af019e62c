package recipe

import (
	"flag"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/exporter"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/rules"
)

var seed = flag.Uint64("seed", 1, "of the synthetic cluster")

func TestEveryFileIsListed(t *testing.T) {
	paths, err := fs.Glob(files, "recipes/*")
	require.NoError(t, err)
	require.Len(t, All, len(paths))
	for _, r := range All {
		require.Contains(t, Item(r.Name), "- name: "+r.Name+"\n")
		require.Contains(t, Item(r.Name), r.Metric)
	}
}

// The example configuration has comments of its own, and the recipes' settings.
func TestTheExampleFollowsTheRecipes(t *testing.T) {
	example, err := config.Loader{}.Load("../../config.yaml")
	require.NoError(t, err)
	recipes, err := config.Parse([]byte("sources: [{url: 'http://localhost'}]\n"+File("disk_free_bytes", "memory_used_bytes")), "config.yaml")
	require.NoError(t, err)
	require.Equal(t, recipes.Forecasts, example.Forecasts[:2])
}

const step = 5 * time.Minute

// serve runs the real exporter on a fake clock, and scrapes it once in each step.
func serve(t *testing.T, configuration string) (scrapes []promtest.Scrape) {
	synctest.Test(t, func(t *testing.T) {
		e, err := exporter.Start(exporter.Options{ReadFile: func(string) ([]byte, error) { return []byte(configuration), nil }})
		require.NoError(t, err)
		defer e.Close()
		for at := atHour(0); at.Before(atHour(lastHour)); at = at.Add(step) {
			time.Sleep(time.Until(at.Add(step / 2)))
			reply := httptest.NewRecorder()
			e.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/metrics", nil))
			scrapes = append(scrapes, promtest.ParseScrape(t, reply.Body.String()))
		}
	})
	return scrapes
}

func TestTheRightAlertsFireOnACluster(t *testing.T) {
	if testing.Short() {
		t.Skip("it serves a day")
	}
	prometheus := promtest.Prometheus(t, promtest.Options{History: newCluster(*seed)})
	configuration := fmt.Sprintf("sources: [{url: %q, scrape_interval: 2m}]\n", promtest.ForSynctest(t, prometheus.URL)) +
		File("volume_free_bytes", "workload_memory_ratio", "quota_used_ratio", "cluster_requested_ratio", "error_budget_ratio")
	scrapes := serve(t, configuration)

	// Each series lives through all the rollouts, moves and restarts.
	for i, scrape := range scrapes {
		require.Equal(t, []string{"cache", "db", "leak", "oom", "web"},
			scrape.Select(t, metric.BreachProbability+`{forecast="workload_memory_ratio"}`).LabelValues("workload"), "at step %d", i)
		require.Len(t, scrape.Select(t, metric.BreachProbability+`{sla="VolumeWillFill"}`), 2, "at step %d", i)
	}

	cfg, err := config.Parse([]byte(configuration), "config.yaml")
	require.NoError(t, err)
	var file strings.Builder
	require.NoError(t, rules.WriteFile(&file, cfg.Rules()))
	test := promtest.RuleTest{Rules: file.String(), Scrapes: scrapes, Start: atHour(0), Interval: step}
	others := `count_over_time(ALERTS{alertstate="firing"}[1d])`
	for _, alert := range []struct {
		matchers string
		// It is quiet up to an hour, and fires without a break from one to another.
		quiet, from, to float64
	}{
		{`alertname="WorkloadWillRunOutOfMemory", workload="leak"`, 10, leakHitsLimit - 4, lastHour},
		{`alertname="WorkloadWillRunOutOfMemory", workload="oom"`, 4, 8, lastHour},
		{`alertname="VolumeWillFill", severity="warning", persistentvolumeclaim="filling"`, 8, volumeIsFull - 23, lastHour},
		{`alertname="ErrorBudgetWillRunOut", job="failing"`, 2, 7, lastHour},
	} {
		fired := `count_over_time(ALERTS{alertstate="firing", ` + alert.matchers + `}[%dm])`
		test.Expect(atHour(alert.quiet), fmt.Sprintf(fired, 24*60), 0)
		length := atHour(alert.to).Sub(atHour(alert.from))
		test.Expect(atHour(alert.to), fmt.Sprintf(fired, int(length.Minutes())), float64(length/step))
		others += " unless " + fmt.Sprintf(fired, 24*60)
	}
	test.Expect(atHour(lastHour), others, 0)
	test.Run(t)
}
