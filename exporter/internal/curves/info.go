package curves

import (
	"maps"
	"slices"
	"strings"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/prom/promstore"
)

const infoHelp = "A series that has a forecast, with the PromQL matchers that select it."

// eachInfo reports whether yield wants more.
func eachInfo(
	f *snapshot.Forecast, onFamily, onSeries []*labels.Matcher, yield func(labels.Labels, promstore.Samples) bool,
) bool {
	own := labels.FromStrings(model.MetricNameLabel, metric.CurveInfo, metric.ForecastLabel, f.Config.Name,
		metric.HorizonLabel, metric.CurveHorizon)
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
			matchers[i] = metric.Matcher(name, s.Labels.Get(name))
		}
		set := builder.Set(metric.SelectorLabel, strings.Join(matchers, ", ")).Labels()
		if promstore.Matches(set, onSeries) && !yield(set, oneAt(s.End.UnixMilli())) {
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
