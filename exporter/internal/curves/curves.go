// Package curves presents a snapshot's whole forecasts as series that lie in the future.
package curves

import (
	"iter"
	"slices"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/storage"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/prom/promstore"
)

// New returns the curves of whichever snapshot is current when a query starts.
func New(current func() *snapshot.Snapshot) storage.Queryable {
	return promstore.Queryable(func() promstore.Selector {
		s := current()
		return func(matchers []*labels.Matcher) iter.Seq2[labels.Labels, promstore.Samples] {
			return selectCurves(s, matchers)
		}
	})
}

// Help returns a function that describes the metrics of the current snapshot, by name.
func Help(current func() *snapshot.Snapshot) func() map[string]string {
	return func() map[string]string {
		help := map[string]string{metric.CurveInfo: infoHelp}
		for _, f := range current().Forecasts {
			for _, fam := range families(f) {
				help[fam.labels.Get(model.MetricNameLabel)] = fam.help
			}
		}
		return help
	}
}

// family is one curve of every series of a forecast.
type family struct {
	// labels are added to those of each series.
	labels labels.Labels
	help   string
	curve  func(*engine.Series) *engine.Curve
}

func families(f *snapshot.Forecast) []family {
	name := f.Config.Name
	own := func(metricName, confidence string) labels.Labels {
		return labels.FromStrings(model.MetricNameLabel, metricName,
			metric.HorizonLabel, metric.CurveHorizon, metric.ConfidenceLabel, confidence).WithoutEmpty()
	}
	all := []family{{
		labels: own(metric.Predicted(name), ""),
		help:   "The median forecast of " + name + ", from now to its horizon.",
		curve:  func(s *engine.Series) *engine.Curve { return &s.Median },
	}}
	for i, confidence := range f.Config.Confidence {
		all = append(all, family{
			labels: own(metric.Lower(name), metric.Confidence(confidence)),
			help:   "The lower edge of the band around the forecast of " + name + ".",
			curve:  func(s *engine.Series) *engine.Curve { return &s.Bands[i].Lower },
		}, family{
			labels: own(metric.Upper(name), metric.Confidence(confidence)),
			help:   "The upper edge of the band around the forecast of " + name + ".",
			curve:  func(s *engine.Series) *engine.Curve { return &s.Bands[i].Upper },
		})
	}
	return all
}

// selectCurves settles the matchers on our own labels once for a whole family, before it looks at any series.
func selectCurves(s *snapshot.Snapshot, matchers []*labels.Matcher) iter.Seq2[labels.Labels, promstore.Samples] {
	var onFamily, onSeries []*labels.Matcher
	for _, m := range matchers {
		if m.Name == model.MetricNameLabel || slices.Contains(metric.Reserved, m.Name) {
			onFamily = append(onFamily, m)
		} else {
			onSeries = append(onSeries, m)
		}
	}
	return func(yield func(labels.Labels, promstore.Samples) bool) {
		for _, f := range s.Forecasts {
			for _, fam := range families(f) {
				if promstore.Matches(fam.labels, onFamily) && !fam.each(f, onSeries, yield) {
					return
				}
			}
			if !eachInfo(f, onFamily, onSeries, yield) {
				return
			}
		}
	}
}

// each reports whether yield wants more.
func (fam family) each(
	f *snapshot.Forecast, matchers []*labels.Matcher, yield func(labels.Labels, promstore.Samples) bool,
) bool {
	builder := labels.NewBuilder(labels.EmptyLabels())
	for _, s := range f.Series {
		if s.Median.Len() == 0 || !promstore.Matches(s.Labels, matchers) {
			continue
		}
		builder.Reset(s.Labels)
		fam.labels.Range(func(l labels.Label) { builder.Set(l.Name, l.Value) })
		if !yield(builder.Labels(), newSamples(f, s, fam.curve(s))) {
			return false
		}
	}
	return true
}
