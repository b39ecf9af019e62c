package dashboard

import (
	"bytes"
	"encoding/json"
	"html"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	grafana "github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/prometheus/prometheus/promql/parser"
	"github.com/stretchr/testify/require"
	"gopkg.in/yaml.v3"

	"forecast_exporter/internal/config"
)

const minimal = "sources: [{url: 'http://user:secret@localhost:9090'}]\nforecasts:\n  - {name: load, query: " +
	"node_load1}\n"

// anyVariable matches all that Grafana would replace.
var anyVariable = regexp.MustCompile(`\$\w+|\$\{[^}]+\}|\[\[\w+(:\w+)?\]\]`)

type panel struct {
	ID                               int
	Type, Title, Description, Repeat string
	Datasource                       struct{ UID string }
	GridPos                          grafana.GridPos
	Targets                          []struct {
		Expr, LegendFormat string
		Datasource         struct{ UID string }
	}
	FieldConfig grafana.FieldConfigSource
}

func generate(t testing.TB, yaml string) (text string, panels []panel) {
	t.Helper()
	cfg, err := config.Parse([]byte(yaml), "config.yaml")
	require.NoError(t, err)
	var out bytes.Buffer
	require.NoError(t, Write(&out, cfg, DefaultIdentity))
	var decoded struct{ Panels []panel }
	require.NoError(t, json.Unmarshal(out.Bytes(), &decoded))
	return out.String(), decoded.Panels
}

func readFile(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("../../../" + name)
	require.NoError(t, err)
	return string(text)
}

func TestShippedDashboardIsCurrent(t *testing.T) {
	const shipped = "deploy/grafana/dashboards/forecasts.json"
	text, _ := generate(t, readFile(t, "config.yaml"))
	require.True(t, text == readFile(t, shipped), "run: go run . dashboard > %s", shipped)
}

func TestVariablesStartAtTheProvisionedDataSources(t *testing.T) {
	var provisioned struct{ Datasources []struct{ Name, UID string } }
	require.NoError(t,
		yaml.Unmarshal([]byte(readFile(t, "deploy/grafana/provisioning/datasources/forecast_exporter.yaml")),
			&provisioned))
	text, _ := generate(t, minimal)
	var decoded struct {
		Templating grafana.DashboardDashboardTemplating
	}
	require.NoError(t, json.Unmarshal([]byte(text), &decoded))
	require.Len(t, provisioned.Datasources, 2)
	for i, source := range provisioned.Datasources {
		current := decoded.Templating.List[i].Current
		require.Equal(t, []string{source.Name, source.UID}, []string{*current.Text.String, *current.Value.String})
	}
}

func TestRowsFollowTheConfiguration(t *testing.T) {
	text, panels := generate(t, minimal+"capacity: [{name: web, demand: [{forecast: load, per_replica: 1}]}]")
	var titles []string
	for _, p := range panels {
		if p.Type == "row" || p.GridPos.W == 24 {
			titles = append(titles, p.Title)
		}
	}
	require.Equal(t, []string{"load: ${series_load:text}", "Capacity: web", "Replicas", "Accuracy", "Exporter"}, titles)
	require.Equal(t, "series_load", panels[0].Repeat)
	require.Contains(t, text, `"to": "now+1d"`)
	require.NotContains(t, text, "secret")
}

func TestPanelsAreWellFormed(t *testing.T) {
	_, panels := generate(t, readFile(t, "config.yaml"))
	ids, cells, bands := map[int]bool{}, map[[2]uint32]bool{}, 0
	for _, p := range panels {
		require.False(t, ids[p.ID], "%s has another's id", p.Title)
		ids[p.ID] = true
		for cell := range p.GridPos.W * p.GridPos.H {
			at := [2]uint32{p.GridPos.X + cell%p.GridPos.W, p.GridPos.Y + cell/p.GridPos.W}
			require.False(t, cells[at] || at[0] >= 24, "%s overlaps another panel, or the edge", p.Title)
			cells[at] = true
		}
		var legends []string
		for _, target := range p.Targets {
			legends = append(legends, target.LegendFormat)
			require.Contains(t, []string{target.Datasource.UID, "-- Mixed --"}, p.Datasource.UID, p.Title)
		}
		for _, override := range p.FieldConfig.Overrides {
			for _, property := range override.Properties {
				if property.Id == "custom.fillBelowTo" {
					require.Contains(t, legends, property.Value, p.Title)
					bands++
				}
			}
		}
	}
	require.Positive(t, bands)
}

func TestUsersTextStaysText(t *testing.T) {
	const plan = `a"} or up{b="\ $curves ${prometheus} [[curves]] $__range <b>`
	const query = `up{a="<img src=x> **b** [c](http://d) $curves [[curves]] &amp; ` + "`e`" + `"}`
	quotedPlan, _ := json.Marshal(plan)
	quotedQuery, _ := json.Marshal(query)
	_, panels := generate(t, "sources: [{url: 'http://localhost:9090'}]\n"+
		"forecasts: [{name: load, query: "+string(quotedQuery)+"}]\n"+
		"capacity: [{name: "+string(quotedPlan)+", demand: [{forecast: load, per_replica: 1}]}]")
	forecast, row, replicas := panels[1], panels[3], panels[4]

	_, shown, _ := strings.Cut(forecast.Description, ": ")
	require.Regexp(t, `^([[:alnum:] ]|&#\d+;)+$`, shown)
	require.Equal(t, query, html.UnescapeString(shown))

	require.NotRegexp(t, anyVariable, row.Title)
	require.Equal(t, "Capacity: "+plan, strings.ReplaceAll(row.Title, "\u2060", ""))

	require.NotRegexp(t, anyVariable, replicas.Targets[0].Expr)
	expr, err := parser.NewParser(parser.Options{}).ParseExpr(replicas.Targets[0].Expr)
	require.NoError(t, err)
	selectors := parser.ExtractSelectors(expr)
	require.Len(t, selectors, 1)
	require.Equal(t, plan, selectors[0][0].Value)
}

func TestSpan(t *testing.T) {
	for want, d := range map[string]time.Duration{
		"2d": 48 * time.Hour, "36h": 36 * time.Hour, "90m": 90 * time.Minute, "2s": 1500 * time.Millisecond,
	} {
		require.Equal(t, want, grafanaDuration(d))
	}
}

func TestUnitOf(t *testing.T) {
	for name, want := range map[string]string{
		"bytes": "bytes", "in_bytes_per_second": "binBps", "hit_ratio": "percentunit", "kilobytes": "short",
	} {
		require.Equal(t, want, unitOf(name), name)
	}
}

func TestOnlyExposedGaugesAreAskedOfPrometheus(t *testing.T) {
	_, panels := generate(t, strings.Replace(minimal, "node_load1",
		"node_load1, gauges: [breach], slas: [{name: a, above: 1, within: 1h}]", 1))
	curves := 0
	for _, p := range panels {
		for _, target := range p.Targets {
			if strings.Contains(target.Expr, "predicted_load") || strings.Contains(target.Expr, "observed_load") {
				require.Equal(t, "${curves}", target.Datasource.UID, target.Expr)
				curves++
			}
		}
	}
	require.Equal(t, 3, curves)
}
