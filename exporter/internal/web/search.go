package web

import (
	"errors"
	"slices"
	"strings"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/promql/parser"

	"forecast_exporter/internal/metric"
)

// maxSearchBytes bounds the work that one request can ask for.
const maxSearchBytes = 2000

var errSearchTooLong = errors.New("it is longer than 2,000 bytes")

// parseSearch accepts a PromQL selector, or words that must all occur in the name and labels, in any case.
func parseSearch(text string) (matches func(seriesView) bool, err error) {
	if text = strings.TrimSpace(text); len(text) > maxSearchBytes {
		return nil, errSearchTooLong
	}
	if !strings.Contains(text, "{") || !strings.ContainsAny(text, `"'`) {
		return hasWords(strings.Fields(strings.ToLower(text))), nil
	}
	matchers, err := parser.NewParser(parser.Options{}).ParseMetricSelector(text)
	if err != nil {
		return nil, err
	}
	return func(s seriesView) bool {
		return !slices.ContainsFunc(matchers, func(m *labels.Matcher) bool { return !s.satisfies(m) })
	}, nil
}

func hasWords(words []string) func(seriesView) bool {
	return func(s seriesView) bool {
		if len(words) == 0 {
			return true
		}
		var b strings.Builder
		b.Grow(256)
		b.WriteString(s.forecast.Config.Name)
		s.series.Labels.Range(func(l labels.Label) {
			for _, part := range []string{" ", l.Name, "=", hidePasswords(l.Value)} {
				b.WriteString(part)
			}
		})
		text := strings.ToLower(b.String())
		return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
	}
}

// satisfies reports whether the series matches m. It ignores the labels that the
// exporter adds, so that a line copied from /metrics finds its series.
func (s seriesView) satisfies(m *labels.Matcher) bool {
	name := s.forecast.Config.Name
	switch {
	case m.Name == model.MetricNameLabel:
		names := []string{name, metric.Predicted(name), metric.Lower(name), metric.Upper(name), metric.Observed(name)}
		return slices.ContainsFunc(names, m.Matches) || slices.Contains(metric.Shared, m.Value)
	case m.Name == metric.ForecastLabel:
		return m.Matches(name)
	case slices.Contains(metric.Reserved, m.Name):
		return true
	}
	return m.Matches(hidePasswords(s.series.Labels.Get(m.Name)))
}
