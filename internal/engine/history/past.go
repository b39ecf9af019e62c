package history

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/config"
	"forecast_exporter/query"
)

// Past holds the whole history of a query that accompanies a forecast, such as a latency. If the query starts to fail,
// what it last returned stays in use.
type Past struct {
	feed     *feed
	on       []string
	partners *partners
	windows  []labelledWindow
}

// NewPast follows expr at the step of f, and for as long. owns is as for [NewReader].
func NewPast(f *config.Forecast, source Source, expr string, on []string, owns func(string) bool) *Past {
	return &Past{feed: newFeed(source, keyOf(f, expr, on), owns), on: on}
}

// CopyState takes over what old has read, if it followed the same query. old must have had the same source, and must
// not be used again.
func (p *Past) CopyState(old *Past) {
	if p.feed.key == old.feed.key && slices.Equal(p.on, old.on) {
		*p = *old
	}
}

// Update reads the history up to now. It returns the query's result so that the caller can pass on its warnings.
func (p *Past) Update(ctx context.Context, now time.Time) (query.Result, error) {
	result, err := p.feed.read(ctx, now)
	if err == nil {
		p.partners, p.windows = newPartners(result, p.feed.key.step, p.on)
	}
	return result, err
}

// Find returns the values that belong to series, one for each point of its window. They are NaN where there is none.
func (p *Past) Find(series labels.Labels, w Window) ([]float64, error) {
	if p.partners == nil {
		return nil, ErrUnavailable
	}
	found, err := p.partners.find(series)
	// A latency has no samples while its service is idle, and its past still holds.
	if errors.Is(err, errPartnerEnded) {
		found, err = p.partners.index.All(series), nil
	}
	if err != nil {
		return nil, err
	}
	return aligned(pick(p.windows, found), w.Start, p.feed.key.step, w.Len()), nil
}
