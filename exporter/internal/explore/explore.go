// Package explore forecasts a query on request, as of now or of an earlier moment.
// Whoever can reach the page chooses the query, so all of its work is bounded.
package explore

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/config/draft"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/query"
)

// The limits of one request, and of all together.
const (
	maxSeries     = 200
	maxPoints     = 2_000_000
	maxSteps      = 50_000
	maxStepsAhead = 5_000
	timeLimit     = time.Minute

	maxRequests = 2
	// maxQueueTime is how long a request waits for one of the others to end.
	maxQueueTime = 5 * time.Second
)

// These errors come from Explore's own limits. They do not mean that the
// request is invalid or that the source is failing.
var (
	ErrBusy    = fmt.Errorf("%d other queries are running, which is the limit: try again in a moment", maxRequests)
	ErrTimeout = errors.New(
		"it took more than the limit of a minute: narrow the query, shorten the history or lengthen the step")
)

// Options are what an [Explorer] needs.
type Options struct {
	// Sources returns the only servers that it may ask. There is at least one.
	Sources func() []query.Config
	Now     func() time.Time
	// Workers is how many models may run at once, for all requests together.
	Workers int
	// Yield is called before each run of a model, and returns once nothing more urgent needs the processors. It may be
	// nil.
	Yield func(context.Context)
}

// Explorer runs the requests of the Explore page, and is safe for concurrent use. It has its own connections
// to the sources, so the reads of configured forecasts never queue behind its reads.
type Explorer struct {
	Options
	requests, workers chan struct{}

	mutex   sync.Mutex
	sources map[string]*source
}

// New returns an explorer that has asked nothing yet.
func New(options Options) *Explorer {
	return &Explorer{
		Options: options, sources: map[string]*source{},
		requests: make(chan struct{}, maxRequests), workers: make(chan struct{}, options.Workers),
	}
}

// Request is a forecast to make.
type Request struct {
	// Draft needs a Horizon. Its Source is filled in from SourceName, where an empty name means the first source.
	draft.Draft
	SourceName string
	// At is the moment to forecast from. It is zero for now.
	At time.Time
	// Choose picks the series to show in detail. The result that it is given has at least one.
	Choose func(*Result) *engine.Series
}

// Result is what serve would publish, had it started at End with the configuration in YAML.
type Result struct {
	Config   *config.Forecast
	YAML     string
	Warnings []string
	End      time.Time
	// Series are sorted by their labels, and leave out those that had ended. If there is none, Empty says why.
	Series []*engine.Series
	Empty  string
	Chosen *engine.Series

	// Outcomes has what each series did after End. It is nil for a forecast as of now.
	Outcomes map[*engine.Series]Outcome
	// Alerts are those of the chosen series around End, if there are outcomes and a limit.
	Alerts *Alerts
}

// Forecast reads and forecasts the query. It fails with a [query.Error] if the source
// does, and with a [setting.Error] for a value that it refuses.
func (x *Explorer) Forecast(ctx context.Context, r Request) (*Result, error) {
	from, err := x.source(r.SourceName)
	if err != nil {
		return nil, err
	}
	r.Source = from.config
	c, text, err := r.Config()
	if err != nil {
		return nil, err
	}
	result := &Result{Config: &c.Forecasts[0], YAML: text, Warnings: c.Warnings}
	period, err := periodOf(result.Config, r.Horizon, r.At, x.Now())
	if err != nil {
		return nil, err
	}

	select {
	case x.requests <- struct{}{}:
		defer func() { <-x.requests }()
	case <-time.After(maxQueueTime):
		return nil, ErrBusy
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	if err = x.fill(ctx, result, from, period, r.Choose); err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return nil, ErrTimeout
	}
	return result, err
}

func (x *Explorer) fill(
	ctx context.Context, result *Result, from *source, p period, choose func(*Result) *engine.Series,
) error {
	recording, warnings, err := from.record(ctx, result.Config, p)
	if err != nil {
		return err
	}
	result.End, result.Warnings = p.origin, append(result.Warnings, warnings...)
	parts := x.forecastAll(ctx, result, recording.Split(result.Config), p)
	switch {
	case len(result.Series) == 0 && ctx.Err() != nil:
		return ctx.Err()
	case len(result.Series) == 0:
		result.Empty = from.whyEmpty(ctx, result.Config, recording, p)
		return nil
	}
	result.Chosen = choose(result)
	if p.isInPast() && len(result.Config.SLAs) > 0 {
		if result.Alerts, err = x.replayAlerts(ctx, result.Config, parts[result.Chosen], p); err != nil {
			result.Warnings = append(result.Warnings, "the alerts are not replayed, as "+err.Error())
		}
	}
	return nil
}

// forecastAll forecasts each series on its own, so that it can yield between them and keep those that are
// done when time runs out. It returns the part of the recording that each came from.
func (x *Explorer) forecastAll(
	ctx context.Context, result *Result, parts []history.Part, p period,
) map[*engine.Series]history.Part {
	all, late := make([]*engine.Series, len(parts)), make([]bool, len(parts))
	var running sync.WaitGroup
	for i, part := range parts {
		running.Go(func() {
			var err error
			all[i], _, err = x.newRun(result.Config, part).step(ctx, p.origin)
			late[i] = err != nil
		})
	}
	running.Wait()
	if slices.Contains(late, true) {
		result.Warnings = append(result.Warnings, "some series are left out, as "+ErrTimeout.Error())
	}

	partOf := map[*engine.Series]history.Part{}
	if p.isInPast() {
		result.Outcomes = map[*engine.Series]Outcome{}
	}
	for i, s := range all {
		if s == nil || s.Skipped == engine.Ended {
			continue
		}
		result.Series, partOf[s] = append(result.Series, s), parts[i]
		if p.isInPast() {
			result.Outcomes[s] = x.newRun(result.Config, parts[i]).outcome(ctx, p)
		}
	}
	slices.SortFunc(result.Series, func(a, b *engine.Series) int { return labels.Compare(a.Labels, b.Labels) })
	return partOf
}
