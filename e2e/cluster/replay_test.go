package cluster

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/promql/parser"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// tick is the real time that a step takes in a replay.
const tick = 25 * time.Millisecond

// stackRouting groups and inhibits as kube-prometheus-stack does, without its waits. In fast motion, a rule group that
// runs a few ticks late looks like a missing one, so that alert is left to promtool.
const stackRouting = `
route:
  receiver: hook
  group_by: [namespace]
  group_wait: 0s
  group_interval: 50ms
  routes: [{receiver: none, matchers: [alertname=~InfoInhibitor|ForecastRuleMissing]}]
inhibit_rules:
  - {source_matchers: [severity=critical], target_matchers: [severity=~warning|info], equal: [namespace, alertname]}
  - {source_matchers: [severity=warning], target_matchers: [severity=info], equal: [namespace, alertname]}
  - {source_matchers: [alertname=InfoInhibitor], target_matchers: [severity=info], equal: [namespace]}
receivers: [{name: none}, {name: hook, webhook_configs: [{url: %q}]}]`

// ownRules has the stack's inhibitor, and an alert that says when the replay is over.
const ownRules = `
groups:
  - name: own
    rules:
      - {alert: InfoInhibitor, expr: 'vector(1) or label_replace(vector(1), "namespace", "shop", "", "")'}
      - {alert: Over, expr: vector(time()) > %d}`

var anyDuration = regexp.MustCompile(`\b(\d+[smhdw])+\b`)

// hastened shortens every duration in a rule file, so that a step takes a tick.
func hastened(rules string) string {
	return anyDuration.ReplaceAllStringFunc(rules, func(text string) string {
		d, _ := model.ParseDuration(text)
		return fmt.Sprintf("%dms", max(time.Duration(d)/(step/tick), time.Millisecond).Milliseconds())
	})
}

// seriesOf lays the scrapes out a tick apart.
func seriesOf(scrapes []promtest.Scrape, start time.Time) (all []promtest.Series) {
	values := map[string][]float64{}
	for i, scrape := range scrapes {
		for _, sample := range scrape {
			name := sample.Labels.String()
			if values[name] == nil {
				values[name] = slices.Repeat([]float64{math.NaN()}, len(scrapes)+1)
			}
			values[name][i], values[name][i+1] = sample.Value, promtest.Stale
		}
	}
	for name, run := range values {
		all = append(all, promtest.Series{Metric: name, Start: start, Step: tick, Values: run})
	}
	return all
}

// inbox keeps the labels of each alert that a receiver was told of, by those and the time at which it started.
type inbox struct {
	sync.Mutex
	alerts map[string]labels.Labels
	over   bool
}

func (in *inbox) ServeHTTP(_ http.ResponseWriter, r *http.Request) {
	var message struct {
		Alerts []struct {
			Labels   map[string]string
			StartsAt string
		}
	}
	_ = json.NewDecoder(r.Body).Decode(&message) // An alert that is lost fails the test.
	in.Lock()
	defer in.Unlock()
	for _, a := range message.Alerts {
		if set := labels.FromMap(a.Labels); a.Labels["alertname"] == "Over" {
			in.over = true
		} else if !in.over {
			in.alerts[set.String()+a.StartsAt] = set
		}
	}
}

// replay plays the scrapes in fast motion to a real Prometheus, which sends its alerts to a real Alertmanager. The
// function that it returns waits for the end. It lists each alert that was notified, as the selector that matches it.
func replay(t *testing.T, rules string, scrapes []promtest.Scrape) (notified func(selectors []string) []string) {
	in := &inbox{alerts: map[string]labels.Labels{}}
	hook := httptest.NewServer(in)
	t.Cleanup(hook.Close)
	alertmanager := promtest.Alertmanager(t, promtest.Options{Config: fmt.Sprintf(stackRouting, hook.URL)})
	prometheus := promtest.Prometheus(t, promtest.Options{Files: map[string]string{"rules.yml": hastened(rules)}})

	// The last scrape stays for a while, or the exporter would seem to be down before the end is known.
	start, linger := time.Now(), int(time.Minute/tick)
	prometheus.Write(t, seriesOf(slices.Concat(scrapes, slices.Repeat(scrapes[len(scrapes)-1:], linger)), start)...)
	prometheus.WriteFile(t, "own.yml", fmt.Sprintf(ownRules, start.Add(time.Duration(len(scrapes))*tick).Unix()+2))
	prometheus.Reload(t, fmt.Sprintf(`
global: {evaluation_interval: %s}
rule_files: [rules.yml, own.yml]
alerting: {alertmanagers: [{static_configs: [{targets: [%q]}]}]}`, tick, alertmanager.Address))

	return func(selectors []string) (names []string) {
		var alerts []labels.Labels
		require.EventuallyWithT(t, func(t *assert.CollectT) {
			in.Lock()
			defer in.Unlock()
			alerts = slices.Collect(maps.Values(in.alerts))
			require.True(t, in.over)
		}, 5*time.Minute, tick)
		for _, set := range alerts {
			name := set.String()
			for _, selector := range selectors {
				matchers, err := parser.NewParser(parser.Options{}).ParseMetricSelector(selector)
				require.NoError(t, err)
				if labels.Selector(matchers).Matches(set) {
					name = selector
				}
			}
			names = append(names, name)
		}
		return names
	}
}
