package query

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/prom/rangereply"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/query/internal/partition"
	"forecast_exporter/query/internal/window"
)

const maxWarnings = 10

// querySizes are the lengths in bytes to try, in order, for a query that is narrowed to a shard. The second is within
// VictoriaMetrics's default limit, and the last leaves the query as it was written.
var querySizes = []int{1 << 20, 15_000, 0}

// Follower keeps the windows of one query up to date.
type Follower struct {
	source  *Source
	request Request
	// invalid is what is wrong with the request, if anything. Every update returns it.
	invalid error
	store   *window.Store

	// query is the request's expression, and querySizes are the lengths of it that the server has not refused.
	query      *partition.Narrower
	querySizes []int
	// longestQuery is the length of the longest query that the server has accepted.
	longestQuery int

	size requestSize
	gaps gapList
	// failing is whether the last update failed, and failures has the time of each read that failed in the last hour.
	failing  bool
	failures []time.Time
	// oldWarnings are warnings that came with history that will not be read again. Each maps to the newest point that
	// it may concern, and is repeated until that point has left the window.
	oldWarnings map[string]int64

	// slow is whether the last read took longer than quickTime, which decides the lane of the next.
	slow bool
	// waited is the time spent queueing behind other reads since the last result.
	waited time.Duration
}

// Follow returns a follower that has read nothing yet.
func (s *Source) Follow(r Request) *Follower {
	f := &Follower{
		source: s, request: r, invalid: r.validate(), querySizes: querySizes, oldWarnings: map[string]int64{},
	}
	if f.invalid != nil {
		return f
	}
	f.store = window.NewStore(r.Step, int(r.History/r.Step), cmp.Or(r.MaxSeries, math.MaxInt))
	f.store.Compact = r.Compact
	f.size = newRequestSize(timeseries.TailLen(r.Step))

	expr := s.config.expand(r.Expr, r.Step)
	parsed, err := parse(expr)
	// A query cannot be narrowed if it is not PromQL, or if replies lose the partition's label.
	if err != nil || slices.Contains(s.config.DropLabels, r.Partition.Label) {
		parsed = nil
	}
	f.query = partition.New(expr, parsed, r.Partition.Label)
	return f
}

func (r Request) validate() error {
	switch {
	case r.Step <= 0 || r.Step%time.Millisecond != 0:
		return errorf(reasonBadQuery, "the step, %s, is not a positive number of milliseconds", r.Step)
	case r.History < r.Step:
		return errorf(reasonBadQuery, "the history, %s, is shorter than the step", r.History)
	case r.History/r.Step > MaxPoints:
		return errorf(reasonTooLarge, "the history has %d steps, and the limit is %d", int64(r.History/r.Step),
			MaxPoints)
	case r.MaxSeries < 0:
		return errorf(reasonBadQuery, "the limit on series is negative")
	}
	return nil
}

// Update brings the windows up to now. The first call reads the whole history,
// and later ones only what is new or may have changed. After a failure, which is
// of type [*Error], the next call goes on from where this one stopped.
// As long as the newest point can be read, older ones that cannot are left as [Result.Gaps].
// It is not for concurrent use.
func (f *Follower) Update(ctx context.Context, now time.Time) (Result, error) {
	if f.invalid != nil {
		return Result{}, f.invalid
	}
	f.slide(now)
	result := Result{End: f.store.End()}
	err := (&catchUp{Follower: f, result: &result, now: now}).run(ctx)
	f.failing = err != nil && ctx.Err() == nil
	if err != nil {
		return Result{}, err
	}
	f.query.Prune()
	f.store.RemoveEmpty()

	result.Windows = make([]Window, 0, f.store.Len())
	for w := range f.store.All() {
		window := Window{Labels: w.Labels, Start: w.Start}
		if f.request.Compact {
			result.Compact = append(result.Compact, w)
		} else {
			window.Values = make([]float64, w.Len())
			w.Read(window.Values, 0)
		}
		result.Windows = append(result.Windows, window)
	}
	for _, warning := range slices.Sorted(maps.Keys(f.oldWarnings)) {
		result.warn(warning)
	}
	f.gaps.report(&result, f.store, f.request.Step, now)
	slices.Sort(result.Warnings)
	result.Waited, f.waited = f.waited, 0
	return result, nil
}

// slide moves the grid, and forgets what has left it. If the clock has gone back, all is read again.
func (f *Follower) slide(now time.Time) {
	before := f.store.Grid()
	f.store.Slide(now)
	grid := f.store.Grid()
	gone := func(point int64) bool { return point < grid.From || grid.To < before.To }
	maps.DeleteFunc(f.oldWarnings, func(_ string, point int64) bool { return gone(point) })
	f.gaps.removeIf(func(g *gap) bool { return gone(g.To) })
	for _, g := range f.gaps {
		f.store.Skip(g.Span) // Slide marks the newest points as unread, even if they lie in a gap.
	}
}

// spanQuery is the follower's query over one span.
type spanQuery struct {
	window.Span
	retryIfBusy bool
}

// readNarrowed reads a span with the query narrowed to this shard. If the server refuses a query that is longer than
// any that it has accepted, it tries again with fewer values excluded.
func (f *Follower) readNarrowed(ctx context.Context, q spanQuery, result *Result) (err error) {
	tried := ""
	for i, size := range f.querySizes {
		expr := f.query.Query(size)
		if i > 0 && expr == tried {
			continue
		}
		if err = f.read(ctx, expr, q, result); err == nil {
			f.querySizes, f.longestQuery = f.querySizes[i:], max(f.longestQuery, len(expr))
		}
		if reasonOf(err) != reasonBadQuery || len(expr) <= f.longestQuery {
			break
		}
		tried = expr
	}
	return err
}

// read replaces a span of the windows, and adds what it learns to result.
func (f *Follower) read(ctx context.Context, expr string, span spanQuery, result *Result) error {
	leave, err := f.takeTurn(ctx)
	if err != nil {
		return err
	}
	defer leave()
	batch, histograms := f.store.Begin(span.Span), 0
	q := rangeQuery{
		expr: expr, start: f.store.Time(span.From), end: f.store.Time(span.To), step: f.request.Step,
		retryIfBusy: span.retryIfBusy,
	}
	stats, err := f.source.read(ctx, q, func(series rangereply.Series) error {
		if !f.owns(series.Labels) {
			return nil
		}
		if series.Histograms && len(series.Points) == 0 {
			histograms++
		}
		return batch.Add(series.Labels, series.Points)
	})
	if err != nil {
		return err
	}
	if err := batch.Commit(); err != nil {
		return classify(ctx, err, reasonBadReply)
	}
	f.size.measure(span.Len(), stats.load)
	if f.request.OnRead != nil {
		f.request.OnRead()
	}

	result.Histograms = max(result.Histograms, histograms)
	result.Dropped = max(result.Dropped, batch.Dropped)
	if batch.Duplicate != "" {
		result.warn("more than one series has the labels " + batch.Duplicate +
			", and the first is used: check drop_labels")
	}
	for _, warning := range stats.warnings {
		result.warn(warning)
		// A warning can mean that the reply lacks data, which stays true for as long as its points are held.
		if span.Len() > timeseries.TailLen(f.request.Step) && len(f.oldWarnings) < maxWarnings {
			f.oldWarnings[warning] = max(f.oldWarnings[warning], span.To)
		}
	}
	return nil
}

// takeTurn waits for the source to have room, and notes how long that and the read take.
func (f *Follower) takeTurn(ctx context.Context) (leave func(), err error) {
	asked := time.Now()
	leaveLane, err := f.source.lanes.enter(ctx, f.slow)
	started := time.Now()
	f.waited += started.Sub(asked)
	return func() {
		f.slow = time.Since(started) > quickTime
		leaveLane()
	}, err
}

// owns reports whether a series belongs to this shard. If not, later queries exclude its value of the partition's
// label.
func (f *Follower) owns(set labels.Labels) bool {
	part := f.request.Partition
	if part.Owns == nil {
		return true
	}
	value := set.Get(part.Label)
	if !part.Owns(value) {
		f.query.Exclude(value)
		return false
	}
	return true
}

func (r *Result) warn(warning string) {
	if len(r.Warnings) < maxWarnings && !slices.Contains(r.Warnings, warning) {
		r.Warnings = append(r.Warnings, warning)
	}
}
