package explore

import (
	"context"
	"slices"
	"strings"
	"time"

	"forecast_exporter/internal/engine/history"
)

const (
	maxCompletions = 12
	namesTimeLimit = 10 * time.Second
)

// nameList caches a source's metric names, or the failure to get them. lock is
// a channel, so that waiting for it can be cancelled.
type nameList struct {
	lock   chan struct{}
	names  []string
	err    error
	readAt time.Time
}

// metricNames asks the source at most once a minute, however fast people type.
func (s *source) metricNames(ctx context.Context, now time.Time) ([]string, error) {
	list := &s.names
	select {
	case list.lock <- struct{}{}:
		defer func() { <-list.lock }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if now.Sub(list.readAt) > cacheTTL {
		// The next key press cancels this request but needs the same list, so the read goes on regardless.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), namesTimeLimit)
		defer cancel()
		list.names, list.err = s.server.MetricNames(ctx, now.Add(-history.NamesWithin), now)
		list.readAt = now
	}
	return list.names, list.err
}

// Complete lists a few of a source's metrics that contain part, in any case. Those that start with it come first.
func (x *Explorer) Complete(ctx context.Context, sourceName, part string) ([]string, error) {
	s, err := x.source(sourceName)
	if err != nil {
		return nil, err
	}
	names, err := s.metricNames(ctx, x.Now())
	var starting, containing []string
	part = strings.ToLower(part)
	for _, name := range names {
		switch at := strings.Index(strings.ToLower(name), part); {
		case at == 0 && len(starting) < maxCompletions:
			starting = append(starting, name)
		case at > 0 && len(containing) < maxCompletions:
			containing = append(containing, name)
		}
	}
	found := slices.Concat(starting, containing)
	return found[:min(len(found), maxCompletions)], err
}
