package check

import (
	"context"
	"fmt"

	"forecast_exporter/internal/engine/history"
	"forecast_exporter/query"
)

// usageMeter records the queries that are followed at one source, and adds up the load that they will put on it.
type usageMeter struct {
	source  *query.Source
	pending []query.Request
	total   query.Usage
}

// begin starts on the next forecast or plan, and returns a source that records its queries.
func (m *usageMeter) begin() history.Source {
	m.pending = nil
	return func(r query.Request) history.Follower {
		m.pending = append(m.pending, r)
		return m.source.Follow(r)
	}
}

// usage reports on the queries that were followed since [usageMeter.begin].
func (c *checker) usage(ctx context.Context, m *usageMeter) {
	var sum query.Usage
	for _, request := range m.pending {
		usage, err := m.source.Estimate(ctx, request, c.now)
		if err != nil {
			c.warn("the estimate leaves out a query whose samples could not be counted: " + err.Error())
		}
		sum = plus(sum, usage)
	}
	m.total = plus(m.total, sum)
	c.printLine(describeUsage(sum))
}

func plus(a, b query.Usage) query.Usage {
	a.RequestsPerDay += b.RequestsPerDay
	a.SamplesPerDay += b.SamplesPerDay
	a.SamplesAtStart += b.SamplesAtStart
	return a
}

func describeUsage(u query.Usage) string {
	return fmt.Sprintf("about %s requests and %s samples read a day, and %s samples at each start",
		formatRoughly(u.RequestsPerDay), formatRoughly(u.SamplesPerDay), formatRoughly(u.SamplesAtStart))
}

func formatRoughly(n float64) string {
	switch {
	case n >= 1e9:
		return fmt.Sprintf("%.1f billion", n/1e9)
	case n >= 1e6:
		return fmt.Sprintf("%.1f million", n/1e6)
	}
	return fmt.Sprintf("%.0f", n)
}
