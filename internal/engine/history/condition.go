package history

import (
	"context"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/query"
)

// condition is an SLA's only_if. As in an alerting rule, it holds for the series that its query returns, whatever their
// values.
type condition struct {
	feed *feed
	on   []string
	// present indexes the series at the newest point. It is nil while the query fails.
	present *Index
}

func (c *condition) update(ctx context.Context, now time.Time) (query.Result, error) {
	result, err := c.feed.read(ctx, now)
	if c.present = nil; err != nil {
		return result, err
	}
	var present []labels.Labels
	for _, w := range windowsOf(result) {
		if w.missedSteps(result.End, c.feed.key.step) == 0 {
			present = append(present, w.labels)
		}
	}
	c.present = NewIndex(present, c.on)
	return result, nil
}

// suppresses is false for nil. A query that fails suppresses nothing, as a missed warning is worse than a false one.
func (c *condition) suppresses(series labels.Labels) bool {
	return c != nil && c.present != nil && len(c.present.All(series)) == 0
}
