package history

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/promql/parser"

	"forecast_exporter/internal/setting"
	"forecast_exporter/query"
)

// maxMetricsProbed bounds the queries that one empty result can cause.
const maxMetricsProbed = 5

// NamesWithin is how far back to look when listing a source's metric names. It is short enough for Mimir and Thanos to
// answer without reading their object store.
const NamesWithin = 2 * time.Hour

// Emptiness says why a query has no series at the newest point of its grid.
type Emptiness struct {
	// Young counts the series that have begun since that point.
	Young int
	// Unknown is the first metric of the query of which the source has no series.
	Unknown string
	// Filtered is set if all of the query's metrics have series, so that its matchers or functions must have removed
	// them.
	Filtered bool
}

// Probe asks whether expr returns anything at present. It takes in a minute, as VictoriaMetrics hides the last 30
// seconds.
func Probe(expr string) query.Request {
	return query.Request{Expr: expr, Step: 5 * time.Second, History: time.Minute, MaxSeries: 1}
}

// WhyEmpty diagnoses a query that returned no series. It evaluates it at now and not at the last grid point, because a
// server that has just started may have no data that old. If the source fails, the answer is the zero value.
func WhyEmpty(ctx context.Context, source Source, expr string, now time.Time) Emptiness {
	count := func(expr string) (int, error) {
		result, err := source(Probe(expr)).Update(ctx, now)
		return len(result.Windows) + result.Dropped, err
	}
	if young, err := count(expr); young > 0 || err != nil {
		return Emptiness{Young: young}
	}
	names := metricNames(expr)
	for _, name := range names[:min(len(names), maxMetricsProbed)] {
		switch found, err := count(fmt.Sprintf("count({%s=%q})", model.MetricNameLabel, name)); {
		case err != nil:
			return Emptiness{}
		case found == 0:
			return Emptiness{Unknown: name}
		}
	}
	return Emptiness{Filtered: len(names) > 0 && len(names) <= maxMetricsProbed}
}

// Explain puts the diagnosis in words for the user. wait is how long a new series waits for its first forecast. metrics
// are the source's metric names, if they are known, from which it suggests a spelling.
func (e Emptiness) Explain(wait time.Duration, metrics []string) string {
	const empty = "the query returns no series"
	switch {
	case e.Young > 0:
		return fmt.Sprintf("%s at the last step, but has %d since: the first forecast comes in about %s", empty,
			e.Young, model.Duration(wait))
	case e.Filtered:
		return empty + ", though the source has its metrics: check its labels and filters. A rate needs two scrapes"
	case e.Unknown == "":
		return empty
	case slices.Contains(metrics, e.Unknown):
		return fmt.Sprintf("%s, as %s has none now, though it had lately: check its targets", empty, e.Unknown)
	}
	text := fmt.Sprintf("%s, as the source has no metric named %s now", empty, e.Unknown)
	if nearest := setting.Nearest(e.Unknown, metrics); nearest != "" {
		return text + ": did you mean " + nearest + "?"
	}
	return text + ": check its spelling, and that its target is scraped"
}

var templateVariable = regexp.MustCompile(`\$\{?\w+\}?`)

// metricNames lists the metrics that expr selects by name. It returns none if expr is not standard PromQL.
func metricNames(expr string) (names []string) {
	parsed, err := parser.NewParser(parser.Options{EnableExperimentalFunctions: true}).
		ParseExpr(templateVariable.ReplaceAllString(expr, "5m"))
	if err != nil {
		return nil
	}
	for _, m := range slices.Concat(parser.ExtractSelectors(parsed)...) {
		if m.Name == model.MetricNameLabel && m.Type == labels.MatchEqual && !slices.Contains(names, m.Value) {
			names = append(names, m.Value)
		}
	}
	return names
}
