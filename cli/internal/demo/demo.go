// Package demo holds the sources that the demo command forecasts: a synthetic
// fleet of hosts, and series from files.
package demo

import (
	"iter"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/storage"

	"forecast_exporter/internal/prom/promstore"
)

const (
	day  = 24 * time.Hour
	week = 7 * day
)

// series has a sample at every step from first, for ever.
type series struct {
	labels labels.Labels
	first  time.Time
	step   time.Duration
	value  func(i int) float64
}

// upToNow serves the part of each series that has happened.
func upToNow(all []series, now func() time.Time) storage.Queryable {
	return promstore.Queryable(func() promstore.Selector {
		end := now().UnixMilli()
		return func(matchers []*labels.Matcher) iter.Seq2[labels.Labels, promstore.Samples] {
			return func(yield func(labels.Labels, promstore.Samples) bool) {
				for _, s := range all {
					past := &samples{first: s.first.UnixMilli(), step: s.step.Milliseconds(), end: end, value: s.value}
					if past.first <= end && promstore.Matches(s.labels, matchers) && !yield(s.labels, past) {
						return
					}
				}
			}
		}
	})
}

// samples are those of one series up to end. The times are in milliseconds.
type samples struct {
	first, step, end int64
	value            func(i int) float64
}

func (s *samples) Len() int            { return int((s.end-s.first)/s.step) + 1 }
func (s *samples) Time(i int) int64    { return s.first + int64(i)*s.step }
func (s *samples) Value(i int) float64 { return s.value(i) }
