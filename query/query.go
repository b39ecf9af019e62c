// Package query reads the history of PromQL queries from Prometheus and its
// relatives, as windows on a regular grid that are kept up to date.
//
// A first load reads from the newest point backwards, in requests of about 2.5 million samples and at most 2,016 steps.
// Later updates read the last 3 steps or 10 minutes again. Samples that come later still are noticed when their series
// reappears, and such rereads are limited to 100 points a step. A source gets at most 12 requests at once: lanes.go
// keeps slow queries from holding up quick ones. catchup.go says what follows a refusal, and the tests limit the failed
// requests that this may cost. Remote read is evaluated by Prometheus 3's engine, so it can differ slightly from
// Prometheus 2, which includes the left edge of a range.
package query

import (
	"time"

	"github.com/prometheus/prometheus/model/labels"
)

// MaxPoints limits the length of a window. It allows 694 days at a step of one minute.
const MaxPoints = 1_000_000

// Request says which history to follow.
type Request struct {
	// Expr is PromQL, in which $__interval and $__rate_interval mean what they do in Grafana.
	Expr string
	// Step spaces the grid, whose points are its multiples since the Unix epoch.
	Step time.Duration
	// History is the greatest length of a window, which has up to History/Step points.
	// That must be at most [MaxPoints].
	History time.Duration
	// MaxSeries limits the series that are followed. Zero is no limit.
	MaxSeries int
	// Partition narrows the result to one shard's series.
	Partition Partition
	// Compact keeps the history in under half the memory, and returns it as [Result.Compact] in place of
	// [Window.Values]. Points older than about a hundred steps are then rounded, by at most a millionth of the series'
	// range.
	Compact bool
	// OnRead, if set, is called during [Follower.Update] each time that the source has answered a request.
	OnRead func()
}

// Partition selects series by the value of one label. Its zero value selects all.
type Partition struct {
	Label string
	// Owns is called with the empty string for series that lack the label.
	// Its answer for a value must not change.
	Owns func(value string) bool
}

// Result is the history of a query at one moment.
type Result struct {
	// End is the newest grid point.
	End time.Time
	// Windows are sorted by their labels.
	Windows []Window
	// Compact has the values of each window, if the request asks for that.
	Compact []Values
	// Warnings are the source's remarks on the query, which can mean missing data, and the causes of gaps.
	Warnings []string
	// Gaps are the parts of the history that could not be read, from the newest.
	Gaps []Gap
	// RetryAt is when to update again to retry a gap. It is zero if there is none to retry, or if the next regular step
	// is soon enough.
	RetryAt time.Time
	// Histograms counts the series left out because they are native histograms.
	Histograms int
	// Dropped counts the live series left out because of [Request.MaxSeries].
	Dropped int
	// Waited is the time that this update, and any that failed just before it, queued behind the source's other reads.
	Waited time.Duration
}

// Values are those of one window. They never change, and may be read by several goroutines.
type Values interface {
	Len() int
	// Read fills dst with the values that start at index from. There must be at least len(dst) of them.
	Read(dst []float64, from int)
}

// Gap is a part of the history that could not be read.
type Gap struct {
	Start  time.Time
	Length time.Duration
	// Reason is that of an [Error], or retention if the source has shown that it keeps nothing so old.
	Reason string
}

// Window is the history of one series, from its first point within
// [Request.History] to its last. A series that has ended stops before [Result.End].
type Window struct {
	// Labels include __name__ if the query keeps it.
	Labels labels.Labels
	// Start is the time of the first value.
	Start time.Time
	// Values are a step apart, with NaN for gaps. They must not be changed,
	// and are valid until the next [Follower.Update], even one that fails.
	Values []float64
}
