package dashboard

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/api"
	v1 "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

func TestNothingPassesForAllIsWell(t *testing.T) {
	text, panels := generate(t, "sources: [{url: 'http://localhost'}]\n"+
		"forecasts: [{name: load, query: node_load1, slas: [{name: High, above: 5, within: 1h}, {name: Low, below: 1, "+
		"within: 1h}]}]")
	var decoded struct {
		Templating struct {
			List []struct{ Name, Query string }
		}
	}
	require.NoError(t, json.Unmarshal([]byte(text), &decoded))
	require.Equal(t, lastScrape, decoded.Templating.List[2].Name)
	findLastScrape := strings.TrimPrefix(decoded.Templating.List[2].Query, "query_result")
	titled := func(title string) panel {
		return panels[slices.IndexFunc(panels, func(p panel) bool { return p.Title == title })]
	}

	// The exporter was scraped for an hour. Prometheus went on for another.
	start := time.Date(2026, time.March, 1, 0, 0, 0, 0, time.UTC)
	history := []promtest.Series{{Metric: "up", Start: start, Step: time.Minute, Values: make([]float64, 121)}}
	for metric, value := range map[string]float64{
		`forecast_exporter_build_info`: 1, `observed_load{host="a"}`: 2, `observed_load{host="b"}`: 4,
		`predicted_breach_threshold{forecast="load", sla="High", host="a"}`:       5,
		`predicted_breach_threshold{forecast="load", sla="High", host="b"}`:       6,
		`predicted_time_to_breach_seconds{forecast="load", sla="High", host="a"}`: math.Inf(1),
		`predicted_time_to_breach_seconds{forecast="load", sla="High", host="b"}`: 600,
		`predicted_time_to_breach_seconds{forecast="load", sla="Low", host="a"}`:  math.Inf(1),
		`predicted_breach_probability{forecast="load", sla="High", host="a"}`:     0.1,
		`predicted_breach_probability{forecast="load", sla="High", host="b"}`:     0.9,
		`predicted_breach_probability{forecast="load", sla="Low", host="a"}`:      0.2,
	} {
		history = append(history, promtest.Series{
			Metric: metric, Start: start, Step: time.Minute, Values: slices.Repeat([]float64{value}, 61),
		})
	}
	client, err := api.NewClient(api.Config{Address: sourcetest.New(t, history...).URL})
	require.NoError(t, err)
	run := func(expr string, after time.Duration, variables ...string) (rows []string) {
		value, _, _, err := v1.NewAPI(client).
			Query(t.Context(), strings.NewReplacer(variables...).Replace(expr), start.Add(after))
		require.NoError(t, err, expr)
		for _, sample := range value.(model.Vector) {
			rows = append(rows, fmt.Sprintf("%s%s %s", sample.Metric["sla"], sample.Metric["host"], sample.Value))
		}
		slices.Sort(rows)
		return rows
	}

	t.Run("the table", func(t *testing.T) {
		const variable, zoomedIn = "${last_scrape:raw}", 20 * time.Hour
		found := strings.TrimSpace(run(findLastScrape, zoomedIn)[0])
		require.Equal(t, fmt.Sprint(start.Add(time.Hour).Unix()), found)
		for i, want := range [][]string{{"Highb 600", "Low 1000000000000"}, {"Highb 0.9", "Low 0.2"}} {
			expr := titled("Nearest breaches").Targets[i].Expr
			require.Equal(t, want, run(expr, time.Hour, variable, ""))
			require.Equal(t, want, run(expr, zoomedIn, variable, found))
			require.Empty(t, run(expr, 2*time.Hour, variable, found), "while the exporter is down")
		}
		require.Contains(t, *titled("Nearest breaches").FieldConfig.Defaults.NoValue, "Unknown")
	})

	t.Run("the picker", func(t *testing.T) {
		targets := titled("Forecast").Targets
		for expr, want := range map[string]string{targets[0].Expr: " 2", targets[len(targets)-1].Expr: "High 5"} {
			require.Equal(t, []string{want}, run(expr, time.Hour, "${series_load:raw}", `host="a"`, "$__range", "1h"))
			require.Empty(t, run(expr, time.Hour, "${series_load:raw}", "", "$__range", "1h"))
		}
	})
}
