package e2e

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	v1 "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// dashboardConfig has every key that adds to the dashboard, at a step short enough for
// forecasts to come true during the test. Its names would break a query that did not quote them.
const dashboardConfig = `
sources: [{url: %q}]
forecasts:
  - name: load
    query: >
      label_replace(10 + sin(vector(time())), "path", "C:\\ \"a\", b=\"$$__range [[curves]] <b>", "", "")
    step: 1s
    history: 5m
    horizons: [1s, 2s, 5s]
    confidence: [0.5, 0.9]
    model: naive
    anomaly: {alert: Unusual, horizon: 3s}
    slas: [{name: Overload, above: 5, within: 5s}]
  - {name: stepped, query: vector(time() > bool %d), step: 1s, history: 30m, horizons: [5s], model: naive, anomaly: {}}
  - {name: unlabelled, query: vector(time()), step: 1s, history: 5m, horizons: [5s], model: naive}
capacity:
  - name: '"web" \ ${curves}'
    demand: [{forecast: load, per_replica: 2}]
    current: vector(3)
    startup: 2s
    costs: {replica_hour: 0.1, shortfall_hour: 2}
  - name: mix
    demand: [{forecast: load}]
    startup: 2s
    machines: [{name: small, serves: {load: 2}, hour: 0.1}]
`

type grafanaDashboard struct {
	Time       struct{ From, To string }
	Templating struct{ List []grafanaVariable }
	Panels     []struct {
		Title, TimeFrom, TimeShift string
		Targets                    []grafanaTarget
	}
}

type grafanaVariable struct {
	Type, Name, Query, Regex string
	Datasource               struct{ UID string }
}

type grafanaTarget struct {
	Expr       string
	Instant    bool
	Datasource struct{ UID string }
}

func TestDashboard(t *testing.T) {
	t.Parallel()
	prometheus := promtest.Prometheus(t, promtest.Options{})
	config := fmt.Sprintf(dashboardConfig, prometheus.URL, time.Now().Unix()-10)
	exporter := startExporter(t, config)
	var dashboard grafanaDashboard
	require.NoError(t, json.Unmarshal([]byte(runCommand(t, config, "dashboard")), &dashboard))

	check := func(t *testing.T, prometheus *promtest.Server) {
		prometheus.Reload(t, scrapeConfig(exporter)+remoteReadConfig(exporter.URL))
		for _, curves := range []string{exporter.URL, prometheus.URL} {
			v := viewer{t.Context(), map[string]v1.API{
				"${prometheus}": queryClient(t, prometheus.URL), "${curves}": queryClient(t, curves),
			}}
			eventually(t, func(t *assert.CollectT) { v.open(t, dashboard) })
		}
	}
	t.Run("Prometheus 3", func(t *testing.T) { check(t, prometheus) })
	t.Run("Prometheus 2", func(t *testing.T) { check(t, promtest.Prometheus2(t, promtest.Options{})) })
}

// viewer sends the requests that Grafana would.
type viewer struct {
	ctx     context.Context
	sources map[string]v1.API
}

// open requires data from every query.
func (v viewer) open(t require.TestingT, dashboard grafanaDashboard) {
	shown := v1.Range{
		Start: relativeTime(t, dashboard.Time.From), End: relativeTime(t, dashboard.Time.To), Step: time.Second,
	}
	var chosen []string
	for _, variable := range dashboard.Templating.List {
		if variable.Type == "query" {
			chosen = append(chosen, "${"+variable.Name+":raw}", v.onlyOption(t, variable, shown.End))
		}
	}
	// Grafana's server replaces its own variables after the browser has replaced the dashboard's.
	browser := strings.NewReplacer(chosen...)
	server := strings.NewReplacer("$__range", model.Duration(shown.End.Sub(shown.Start).Round(time.Second)).String(),
		"$__rate_interval", "4s")
	queries := 0
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			r := shown
			if panel.TimeFrom != "" {
				shift := cmp.Or(strings.TrimPrefix(panel.TimeShift, "0m"), "+0s")
				r.End = relativeTime(t, "now"+shift)
				r.Start = r.End.Add(time.Until(relativeTime(t, "now-"+panel.TimeFrom)))
			}
			expr := server.Replace(browser.Replace(target.Expr))
			require.NotEmpty(t, v.run(t, target, expr, r), "%s: %s", panel.Title, expr)
			queries++
		}
	}
	require.Greater(t, queries, 30)
}

func (v viewer) run(t require.TestingT, target grafanaTarget, expr string, r v1.Range) (value model.Value) {
	var warnings v1.Warnings
	var err error
	if source := v.sources[target.Datasource.UID]; target.Instant {
		value, warnings, _, err = source.Query(v.ctx, expr, r.End)
	} else {
		value, warnings, _, err = source.QueryRange(v.ctx, expr, r)
	}
	require.NoError(t, err, expr)
	require.Empty(t, warnings, expr)
	return value
}

// onlyOption fills a query_result variable. Grafana writes out each series, escaping nothing, and applies the regex.
func (v viewer) onlyOption(t require.TestingT, variable grafanaVariable, end time.Time) string {
	expr := strings.TrimPrefix(variable.Query, "query_result")
	vector := v.run(t, grafanaTarget{Instant: true, Datasource: variable.Datasource}, expr,
		v1.Range{End: end}).(model.Vector)
	require.Len(t, vector, 1, expr)
	var pairs []string
	for name, value := range vector[0].Metric {
		pairs = append(pairs, string(name)+`="`+string(value)+`"`)
	}
	text := fmt.Sprintf("{%s} %s %d", strings.Join(pairs, ","), vector[0].Value, vector[0].Timestamp)
	match := regexp.MustCompile(strings.Trim(variable.Regex, "/")).FindStringSubmatch(text)
	require.Len(t, match, 2, text)
	return match[1]
}

// relativeTime reads such times as now-10s.
func relativeTime(t require.TestingT, text string) time.Time {
	offset, err := time.ParseDuration(strings.TrimPrefix(text, "now"))
	require.NoError(t, err)
	return time.Now().Add(offset)
}
