package history

import (
	"fmt"
	"slices"
	"time"

	"forecast_exporter/query"
)

// Batch is a forecast's series at one step. It is valid until the next [Reader.Read].
type Batch struct {
	// End is the newest grid point.
	End time.Time
	// Series are sorted by their exposed labels, of which no two are the same.
	Series   []Series
	Warnings []string
	// Histograms and Dropped count the series that are not in Series, as in [query.Result].
	Histograms, Dropped int
	// ThresholdErr is the failure of a threshold's or an only_if's query, which costs no series its forecast.
	ThresholdErr error
	// Waited is how long the batch's queries queued behind other reads of the same source.
	Waited time.Duration
	// Missing is the history that could not be read. If the forecast has inputs, it is that of the query that lacks the
	// most.
	Missing Missing
	// RetryAt is the earliest [query.Result.RetryAt] of the batch's queries, or zero if none has one.
	RetryAt time.Time
}

// Missing is the length of history that could not be read, by [query.Gap.Reason].
type Missing map[string]time.Duration

// Total is the length for all reasons.
func (m Missing) Total() (total time.Duration) {
	for _, length := range m {
		total += length
	}
	return total
}

// addHistoryStatus is addStatus for a query whose whole history is needed, so that its gaps count too.
func (b *Batch) addHistoryStatus(result query.Result) {
	b.addStatus(result)
	missing := Missing{}
	for _, gap := range result.Gaps {
		missing[gap.Reason] += gap.Length
	}
	if missing.Total() > b.Missing.Total() {
		b.Missing = missing
	}
	if at := result.RetryAt; !at.IsZero() && (b.RetryAt.IsZero() || at.Before(b.RetryAt)) {
		b.RetryAt = at
	}
}

// addStatus adds the warnings and the queueing time of one query to the batch.
func (b *Batch) addStatus(result query.Result) {
	b.Warnings = slices.Concat(b.Warnings, result.Warnings)
	b.Waited += result.Waited
}

// LeftOut says in words why some series are not in the batch at all.
func (b Batch) LeftOut() []string {
	var messages []string
	if b.Histograms > 0 {
		messages = append(messages,
			fmt.Sprintf("%d series are native histograms: forecast histogram_quantile() or histogram_count() of them",
				b.Histograms))
	}
	if b.Dropped > 0 {
		messages = append(messages,
			fmt.Sprintf("%d series are over max_series: narrow the query, or raise the limit", b.Dropped))
	}
	return messages
}
