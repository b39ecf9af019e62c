package dashboard

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/promql/parser"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/recipe"
)

type timedDashboard struct {
	Time       struct{ From, To string }
	Templating struct {
		List []struct{ Type, Query string }
	}
	Panels []struct {
		Title, Description, TimeFrom, TimeShift string
		Targets                                 []struct {
			Expr       string
			Datasource struct{ UID string }
		}
	}
}

func dashboardOfAllRecipes(t testing.TB) (d timedDashboard) {
	var names []string
	for _, r := range recipe.All {
		names = append(names, r.Name)
	}
	text, _ := generate(t, "sources: [{url: 'http://localhost'}]\n"+recipe.File(names...))
	require.NoError(t, json.Unmarshal([]byte(text), &d))
	return d
}

// filled replaces Grafana's variables.
func filled(expr string) string {
	expr = strings.NewReplacer("$__rate_interval", "1h", "${last_scrape:raw}", "1").
		Replace(strings.TrimPrefix(expr, "query_result"))
	return anyVariable.ReplaceAllString(expr, `instance="a"`)
}

// scrapedQueries yields each query that is not for curves, with the time range that Grafana runs it over.
func (d timedDashboard) scrapedQueries(yield func(expr string, shown time.Duration) bool) {
	for _, variable := range d.Templating.List {
		if variable.Type == "query" && !yield(filled(variable.Query), 0) {
			return
		}
	}
	for _, panel := range d.Panels {
		shown, err := model.ParseDuration(panel.TimeFrom)
		if err != nil {
			shown = model.Duration(3 * day)
		}
		for _, target := range panel.Targets {
			if target.Datasource.UID == "${prometheus}" && !yield(filled(target.Expr), time.Duration(shown)) {
				return
			}
		}
	}
}

func TestEachForecastHasItsOwnTimeScale(t *testing.T) {
	d := dashboardOfAllRecipes(t)
	require.Equal(t, []string{"now-2d", "now+1d"}, []string{d.Time.From, d.Time.To})
	var ranges []string
	for _, panel := range d.Panels {
		if panel.Title == "Forecast" {
			ranges = append(ranges, panel.TimeFrom+" "+panel.TimeShift)
		}
	}
	slices.Sort(ranges)
	require.Equal(t, []string{" ", "180d 0m+180d", "21d 0m+7d", "9d 0m+3d"}, slices.Compact(ranges))

	for expr, shown := range d.scrapedQueries {
		parsed, err := parser.NewParser(parser.Options{}).ParseExpr(expr)
		require.NoError(t, err, expr)
		parser.Inspect(parsed, func(node parser.Node, _ []parser.Node) error {
			switch n := node.(type) {
			case *parser.MatrixSelector:
				shown += n.Range
			case *parser.SubqueryExpr:
				shown += n.Range
			}
			require.Less(t, shown, 31*day, expr)
			// Ranges side by side do not add up.
			if n, ok := node.(*parser.MatrixSelector); ok {
				shown -= n.Range
			}
			return nil
		})
	}
}

// BenchmarkSlowestQuery reports the time of the slowest query on a month of scrapes, and as a multiple of reading one
// series.
func BenchmarkSlowestQuery(b *testing.B) {
	d, end := dashboardOfAllRecipes(b), time.Now()
	var history []promtest.Series
	month := slices.Repeat([]float64{1}, int(maxSpan/time.Minute))
	for _, metric := range []string{
		`forecast_exporter_build_info`, `observed_disk_runway_bytes{instance="a"}`,
		`observed_disk_free_bytes{instance="a"}`,
		`predicted_disk_runway_bytes{instance="a", horizon="30d"}`,
		`predicted_breach_threshold{instance="a", forecast="disk_free_bytes"}`,
		`predicted_breach_threshold{instance="a", forecast="postgres_transaction_id_age"}`,
		`forecast_exporter_query_errors_total{forecast="a"}`,
	} {
		history = append(history,
			promtest.Series{Metric: metric, Start: end.Add(-maxSpan), Step: time.Minute, Values: month})
	}
	server := promtest.Prometheus(b, promtest.Options{History: history})
	timeOf := func(expr string, shown time.Duration) time.Duration {
		// A subquery of a thousand steps stands for Grafana's range query.
		if shown > 0 {
			expr = "count_over_time((" + expr + ")[" + model.Duration(shown).
				String() + ":" + model.Duration((shown / 1000).Round(time.Millisecond)).String() + "])"
		}
		start := time.Now()
		server.Query(b, expr)
		return time.Since(start)
	}
	var slowest time.Duration
	for b.Loop() {
		for expr, shown := range d.scrapedQueries {
			slowest = max(slowest, timeOf(expr, shown))
		}
	}
	b.ReportMetric(slowest.Seconds(), "s-slowest")
	b.ReportMetric(float64(slowest)/float64(timeOf("forecast_exporter_build_info", maxSpan)), "x-one-series")
}
