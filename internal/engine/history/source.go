package history

import (
	"context"
	"slices"
	"time"

	"forecast_exporter/internal/config"
	"forecast_exporter/query"
)

// Source starts to follow a query. It is [Live] for a server, and [Recording.Follow] for history in memory.
type Source func(query.Request) Follower

// Follower is the part of [query.Follower] that this package uses. Its results must fill [query.Result.Compact].
type Follower interface {
	Update(ctx context.Context, now time.Time) (query.Result, error)
}

// Live reads from a server.
func Live(server *query.Source) Source {
	return func(r query.Request) Follower { return server.Follow(r) }
}

// feedKey holds all that decides what a feed of one source reads.
type feedKey struct {
	expr          string
	step, history time.Duration
	maxSeries     int
	partitionBy   string
}

// keyOf returns the key for a query of f whose series are matched by the labels in on. The query is partitioned only if
// those include the partition's label. Otherwise a match could be in any partition, so every shard reads them all.
func keyOf(f *config.Forecast, expr string, on []string) feedKey {
	key := feedKey{expr: expr, step: time.Duration(f.Step), history: time.Duration(f.History), maxSeries: f.MaxSeries}
	if slices.Contains(on, f.PartitionBy) {
		key.partitionBy = f.PartitionBy
	}
	return key
}

// feed follows one query, and remembers its last result. A second read for the same time returns that, so two users of
// a query share one request, and a step can be repeated after a reload without any.
type feed struct {
	key      feedKey
	follower Follower
	result   query.Result
	// readAt is zero unless the last read succeeded.
	readAt time.Time
}

func newFeed(source Source, key feedKey, owns func(string) bool) *feed {
	request := query.Request{
		Expr: key.expr, Step: key.step, History: key.history, MaxSeries: key.maxSeries, Compact: true,
	}
	if owns != nil && key.partitionBy != "" {
		request.Partition = query.Partition{Label: key.partitionBy, Owns: owns}
	}
	return &feed{key: key, follower: source(request)}
}

func (f *feed) read(ctx context.Context, now time.Time) (query.Result, error) {
	if f.readAt.Equal(now) {
		f.result.Waited = 0
		return f.result, nil
	}
	var err error
	if f.result, err = f.follower.Update(ctx, now); err != nil {
		f.readAt = time.Time{}
		return query.Result{}, err
	}
	f.readAt = now
	return f.result, nil
}
