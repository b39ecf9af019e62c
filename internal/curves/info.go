package curves

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/promstore"
	"forecast_exporter/internal/snapshot"
)

// Info has one series for each that has curves. Its SelectorLabel holds the PromQL
// matchers that pick that series, which Grafana can neither build nor quote for itself.
const (
	Info          = metric.Namespace + "_curve_info"
	SelectorLabel = "selector"

	infoHelp = "A series that has a forecast, with the PromQL matchers that select it."
)

// hideVariables spells the marks of Grafana's $name and [[name]] as escapes, which PromQL reads back.
var hideVariables = strings.NewReplacer("$", `\x24`, "[[", `\x5b\x5b`)

// Matcher writes name="value" so that the value stays text both to PromQL and to Grafana.
func Matcher(name, value string) string {
	return name + "=" + hideVariables.Replace(strconv.Quote(value))
}

// eachInfo reports whether yield wants more.
func eachInfo(f *snapshot.Forecast, onFamily, onSeries []*labels.Matcher, yield func(labels.Labels, promstore.Samples) bool) bool {
	own := labels.FromStrings(model.MetricNameLabel, Info, metric.ForecastLabel, f.Config.Name, metric.HorizonLabel, metric.CurveHorizon)
	if !promstore.Matches(own, onFamily) {
		return true
	}
	builder, names := labels.NewBuilder(own), labelNames(f)
	matchers := make([]string, len(names))
	for _, s := range f.Series {
		if s.Median.Len() == 0 {
			continue
		}
		// A label that only other series have is matched as empty, or those would be selected too.
		for i, name := range names {
			matchers[i] = Matcher(name, s.Labels.Get(name))
		}
		set := builder.Set(SelectorLabel, strings.Join(matchers, ", ")).Labels()
		if promstore.Matches(set, onSeries) && !yield(set, oneAt(f.End.UnixMilli())) {
			return false
		}
	}
	return true
}

// labelNames lists those of all f's series. It is never empty, since a label cannot be.
func labelNames(f *snapshot.Forecast) []string {
	names := map[string]bool{}
	for _, s := range f.Series {
		s.Labels.Range(func(l labels.Label) { names[l.Name] = true })
	}
	if len(names) == 0 {
		return []string{model.JobLabel}
	}
	return slices.Sorted(maps.Keys(names))
}

// oneAt is a single sample of 1, at a time in milliseconds.
type oneAt int64

func (oneAt) Len() int          { return 1 }
func (t oneAt) Time(int) int64  { return int64(t) }
func (oneAt) Value(int) float64 { return 1 }
