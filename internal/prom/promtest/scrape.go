package promtest

import (
	"errors"
	"io"
	"slices"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/model/textparse"
	"github.com/prometheus/prometheus/promql/parser"
	"github.com/stretchr/testify/require"
)

// Scrape is the samples of a /metrics page.
type Scrape []Sample

// Sample is one line of it, without the labels that are empty.
type Sample struct {
	Labels labels.Labels
	Value  float64
}

// ParseScrape reads text with Prometheus's own parser, and fails on a timestamp or a duplicate series.
func ParseScrape(t require.TestingT, text string) Scrape {
	var scrape Scrape
	seen := map[string]bool{}
	lines := textparse.NewPromParser([]byte(text), labels.NewSymbolTable(), false)
	for {
		entry, err := lines.Next()
		if errors.Is(err, io.EOF) {
			return scrape
		}
		require.NoError(t, err)
		if entry != textparse.EntrySeries {
			continue
		}
		var set labels.Labels
		lines.Labels(&set)
		_, timestamp, value := lines.Series()
		duplicateName, _ := set.HasDuplicateLabelNames()
		set = set.WithoutEmpty()
		require.True(t, timestamp == nil && duplicateName == "" && !seen[set.String()],
			"a timestamp or a duplicate in %s", set)
		seen[set.String()] = true
		scrape = append(scrape, Sample{Labels: set, Value: value})
	}
}

// Select returns the samples that match a PromQL selector.
func (s Scrape) Select(t require.TestingT, selector string) Scrape {
	matchers, err := parser.NewParser(parser.Options{}).ParseMetricSelector(selector)
	require.NoError(t, err)
	return slices.DeleteFunc(slices.Clone(s), func(sample Sample) bool {
		return !labels.Selector(matchers).Matches(sample.Labels)
	})
}

// Value returns the value of the only sample that matches a PromQL selector.
func (s Scrape) Value(t require.TestingT, selector string) float64 {
	selected := s.Select(t, selector)
	require.Len(t, selected, 1, selector)
	return selected[0].Value
}

// LabelValues lists the samples' values for one label, sorted and without repeats.
func (s Scrape) LabelValues(name string) []string {
	var values []string
	for _, sample := range s {
		values = append(values, sample.Labels.Get(name))
	}
	slices.Sort(values)
	return slices.Compact(values)
}
