// Package sourcetest serves history to tests that only query it.
package sourcetest

import (
	"iter"
	"net/http/httptest"
	"slices"
	"testing"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/prom/promapi"
	"forecast_exporter/internal/prom/promstore"
	"forecast_exporter/internal/prom/promtest"
)

// Source is a server that stops when the test ends, if not before.
type Source struct {
	URL  string
	Stop func()
}

// New serves history from Prometheus's own PromQL engine, in this process. Under scripts/test-e2e, it starts a real
// Prometheus instead. Native histograms need that.
func New(t testing.TB, history ...promtest.Series) Source {
	t.Helper()
	if promtest.IsEndToEnd() || slices.ContainsFunc(history, func(s promtest.Series) bool { return s.Histogram }) {
		server := promtest.Prometheus(t, promtest.Options{History: history})
		return Source{server.URL, server.Stop}
	}
	stored := make([]series, len(history))
	for i, s := range history {
		stored[i].labels = s.Labels(t)
		for at, v := range s.Samples() {
			stored[i].times, stored[i].values = append(stored[i].times, at), append(stored[i].values, v)
		}
	}
	selector := func(matchers []*labels.Matcher) iter.Seq2[labels.Labels, promstore.Samples] {
		return func(yield func(labels.Labels, promstore.Samples) bool) {
			for i := range stored {
				if s := &stored[i]; promstore.Matches(s.labels, matchers) && !yield(s.labels, s) {
					return
				}
			}
		}
	}
	storage := promstore.Queryable(func() promstore.Selector { return selector })
	server := httptest.NewServer(promapi.New(storage, promapi.Options{Limits: promapi.Limits{Samples: 50_000_000}}))
	t.Cleanup(server.Close)
	return Source{server.URL, server.Close}
}

type series struct {
	labels labels.Labels
	times  []int64
	values []float64
}

func (s *series) Len() int            { return len(s.times) }
func (s *series) Time(i int) int64    { return s.times[i] }
func (s *series) Value(i int) float64 { return s.values[i] }
