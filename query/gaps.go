package query

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"forecast_exporter/query/internal/window"
)

const (
	// A gap is tried again after firstGapRetry. The wait then grows fourfold each time, up to maxGapRetry.
	firstGapRetry = time.Minute
	maxGapRetry   = time.Hour
	// maxGapWarnings leaves room for the source's own warnings.
	maxGapWarnings = 3
)

var errRetention = &Error{
	Reason: reasonRetention, Err: errors.New("the source's retention or look-back limit does not reach that far"),
}

// gap is a stretch of the grid that could not be read.
type gap struct {
	window.Span
	cause   error
	retries int
	wait    time.Duration
	retryAt time.Time
}

// permanent reports whether the gap is older than the source's retention, so that no retry can fill it.
func (g *gap) permanent() bool { return reasonOf(g.cause) == reasonRetention }

func (g *gap) backOff(now time.Time) {
	g.wait = min(max(4*g.wait, firstGapRetry), maxGapRetry)
	g.retryAt = now.Add(g.wait)
}

// probe is the one point that a retry asks for. The first retry takes the gap's newest point. Later ones step through
// the gap by the golden ratio, which spreads them evenly, so that a part that has become readable is found too.
func (g *gap) probe(grid window.Span) int64 {
	span := g.Intersect(grid)
	_, share := math.Modf(float64(g.retries) * math.Phi)
	return span.To - int64(share*float64(span.Len()))
}

// gapList is sorted from the newest.
type gapList []*gap

// add joins the new gap with those that it touches, if they have the same reason.
func (l *gapList) add(span window.Span, cause error, now time.Time) {
	added := &gap{Span: span, cause: cause}
	added.backOff(now)
	*l = slices.DeleteFunc(*l, func(old *gap) bool {
		joins := old.From <= span.To+1 && span.From <= old.To+1 && reasonOf(old.cause) == reasonOf(cause)
		if joins {
			added.Span = added.Union(old.Span)
		}
		return joins
	})
	*l = append(*l, added)
	slices.SortFunc(*l, func(a, b *gap) int { return int(b.To - a.To) })
}

func (l *gapList) removeIf(unwanted func(*gap) bool) { *l = slices.DeleteFunc(*l, unwanted) }

// due returns the longest gap that is to be tried again, or nil.
func (l gapList) due(now time.Time) (longest *gap) {
	for _, g := range l {
		if !g.permanent() && !now.Before(g.retryAt) && (longest == nil || g.Len() > longest.Len()) {
			longest = g
		}
	}
	return longest
}

// report adds the gaps to result. Their warnings keep the same words from step to step, so that each is logged once.
func (l gapList) report(result *Result, store *window.Store, step time.Duration, now time.Time) {
	for i, g := range l {
		span := g.Intersect(store.Grid())
		result.Gaps = append(result.Gaps,
			Gap{Start: store.Time(span.From), Length: time.Duration(span.Len()) * step, Reason: reasonOf(g.cause)})
		worthEarlyRetry := !g.permanent() && g.wait < step && g.retryAt.After(now)
		if worthEarlyRetry && (result.RetryAt.IsZero() || g.retryAt.Before(result.RetryAt)) {
			result.RetryAt = g.retryAt
		}
		if i < maxGapWarnings {
			result.Warnings = append(result.Warnings, fmt.Sprintf("the history from %s to %s is missing: %v",
				store.Time(g.From).Format(time.RFC3339), store.Time(g.To).Format(time.RFC3339), g.cause))
		}
	}
	if more := len(l) - maxGapWarnings; more > 0 {
		result.Warnings = append(result.Warnings, fmt.Sprintf("the history is missing at %d earlier times too", more))
	}
}
