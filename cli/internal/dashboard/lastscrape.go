package dashboard

import (
	"fmt"
	"time"

	grafana "github.com/grafana/grafana-foundation-sdk/go/dashboard"

	"forecast_exporter/internal/metric"
)

// Grafana runs a table's query at the end of the time range. The dashboard's range ends in the future,
// where nothing has been scraped, so each table has a range of its own. Grafana ignores that range
// once a zoom has made the dashboard's range absolute, and it has no variable for the current time.
// The table then falls back on the time of the last scrape.
const (
	tableRange = "5m"
	lastScrape = "last_scrape"
)

// lastScrapeVariable holds the Unix time of the last scrape. It looks back
// far enough to find it from anywhere on the curves.
func lastScrapeVariable(reach time.Duration) variableOutsideURL {
	query := fmt.Sprintf("query_result(ceil(max(max_over_time(timestamp(%s)[%s:1m]))))", metric.BuildInfo,
		grafanaDuration(2*reach+24*time.Hour))
	return variableOutsideURL{grafana.NewQueryVariableBuilder(lastScrape).
		Datasource(scraped.ref()).
		Query(grafana.StringOrMap{String: &query}).
		Regex(`/^\{\} (\d+) /`).
		Hide(grafana.VariableHideHideVariable).
		Refresh(grafana.VariableRefreshOnTimeRangeChanged)}
}

// variableOutsideURL keeps a variable out of the URL, so that a shared link does not carry an old value.
type variableOutsideURL struct{ *grafana.QueryVariableBuilder }

func (u variableOutsideURL) Build() (grafana.VariableModel, error) {
	variable, err := u.QueryVariableBuilder.Build()
	variable.SkipUrlSync = new(true)
	return variable, err
}

// timedQuery returns PromQL in which at, an @ modifier or nothing, follows each selector.
type timedQuery func(at string) string

// atPresent evaluates the query at the end of the range, or else at the last scrape. It falls back only where
// Prometheus has no `up` series at all, which means the future. If just the exporter is missing, old rows must
// not pass for new. The ".0" keeps the query valid if the variable is empty.
func (q timedQuery) atPresent() string {
	return fmt.Sprintf("(%s) or ((%s) unless on () up)", q(""), q(" @ ${"+lastScrape+":raw}.0"))
}

// withoutName drops a selector's metric name, so that a table can join it with another.
func withoutName(selector string) timedQuery {
	return func(at string) string { return "max without () (" + selector + at + ")" }
}
