package recipe

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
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

// stackRouting groups and inhibits as kube-prometheus-stack does, without its waits.
const stackRouting = `
route:
  receiver: hook
  group_by: [namespace]
  group_wait: 0s
  group_interval: 1s
  routes: [{receiver: none, matchers: [alertname=InfoInhibitor]}]
inhibit_rules:
  - {source_matchers: [severity=critical], target_matchers: [severity=~warning|info], equal: [namespace, alertname]}
  - {source_matchers: [severity=warning], target_matchers: [severity=info], equal: [namespace, alertname]}
  - {source_matchers: [alertname=InfoInhibitor], target_matchers: [severity=info], equal: [namespace]}
receivers: [{name: none}, {name: hook, webhook_configs: [{url: %q}]}]`

func labelsOf(t *testing.T, selector string) model.LabelSet {
	parsed, err := parser.NewParser(parser.Options{}).ParseMetric(selector)
	require.NoError(t, err)
	set := model.LabelSet{}
	parsed.Range(func(l labels.Label) { set[model.LabelName(l.Name)] = model.LabelValue(l.Value) })
	return set
}

// requireDelivered sends the alerts to a real Alertmanager at once, where none may inhibit another.
func requireDelivered(t *testing.T, sets []model.LabelSet) {
	type alert struct {
		Labels model.LabelSet `json:"labels"`
	}
	var received sync.Map
	hook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var message struct{ Alerts []alert }
		_ = json.NewDecoder(r.Body).Decode(&message) // An alert that is lost fails the test.
		for _, a := range message.Alerts {
			received.Store(a.Labels.String(), true)
		}
	}))
	defer hook.Close()
	alerts := []alert{{labelsOf(t, `{alertname="InfoInhibitor"}`)}, {labelsOf(t, `{alertname="InfoInhibitor", namespace="shop"}`)}}
	for _, set := range sets {
		alerts = append(alerts, alert{set})
	}
	body, err := json.Marshal(alerts)
	require.NoError(t, err)
	alertmanager := promtest.Alertmanager(t, promtest.Options{Config: fmt.Sprintf(stackRouting, hook.URL)})
	reply, err := http.Post(alertmanager.URL+"/api/v2/alerts", "application/json", bytes.NewReader(body))
	require.NoError(t, err)
	reply.Body.Close()
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		for _, set := range sets {
			_, ok := received.Load(set.String())
			require.True(t, ok, set)
		}
	}, time.Minute, 20*time.Millisecond)
}

// The stack mutes every alert of this severity, unless a warning fires beside it.
func TestNoRecipeIsOnlyInfo(t *testing.T) {
	for _, r := range All {
		require.NotContains(t, Item(r.Name), "severity: info")
	}
}
