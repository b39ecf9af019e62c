package history

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/query"
)

// Reasons, besides those of matching, why a lookup has no value for a series.
var (
	ErrNotANumber  = errors.New("is NaN or infinite")
	ErrUnavailable = errors.New("is unavailable, as its query fails")
)

// Lookup holds the newest values of a query that accompanies a forecast, such as a threshold. If the query starts to
// fail, the last values stay in use for the forecast's max_age.
type Lookup struct {
	feed   *feed
	on     []string
	maxAge time.Duration
	latest latestValues
}

// latestValues are those of the last read that succeeded. They are kept apart from the feed's result, which a failed
// read clears.
type latestValues struct {
	partners *partners
	values   []float64
	readAt   time.Time
}

// NewLookup follows expr at the step of f. owns is as for [NewReader].
func NewLookup(f *config.Forecast, source Source, expr string, on []string, owns func(string) bool) *Lookup {
	return &Lookup{feed: newFeed(source, lookupKey(f, expr, on), owns), on: on, maxAge: time.Duration(f.MaxAge)}
}

// lookupKey asks for only as much history as it takes to recognise a handover, and sets no limit on series.
func lookupKey(f *config.Forecast, expr string, on []string) feedKey {
	key := keyOf(f, expr, on)
	key.history, key.maxSeries = time.Duration(handoverSteps(key.step))*key.step, 0
	return key
}

// CopyState takes over what old has read, if it followed the same query. old must have had the same source, and must
// not be used again.
func (l *Lookup) CopyState(old *Lookup) {
	if l.feed.key != old.feed.key {
		return
	}
	*l.feed = *old.feed
	if slices.Equal(l.on, old.on) {
		l.latest = old.latest
	}
}

// Update reads the values at now. It returns the query's result so that the caller can pass on its warnings.
func (l *Lookup) Update(ctx context.Context, now time.Time) (query.Result, error) {
	result, err := l.feed.read(ctx, now)
	if err != nil {
		if now.Sub(l.latest.readAt) > l.maxAge {
			l.latest = latestValues{}
		}
		return result, err
	}
	partners, windows := newPartners(result, l.feed.key.step, l.on)
	l.latest = latestValues{partners: partners, readAt: now}
	for _, window := range windows {
		l.latest.values = append(l.latest.values, window.Last(1)[0])
	}
	return result, nil
}

// Find returns the value that belongs to series, or NaN and the reason.
func (l *Lookup) Find(series labels.Labels) (float64, error) {
	if l.latest.partners == nil {
		return math.NaN(), ErrUnavailable
	}
	found, err := l.latest.partners.find(series)
	if err != nil {
		return math.NaN(), err
	}
	if value := l.latest.values[found[0]]; timeseries.Finite(value) {
		return value, nil
	}
	return math.NaN(), ErrNotANumber
}
