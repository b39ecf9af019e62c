package exporter

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"forecast_exporter/exporter/internal/gauges"
	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/query"
	"forecast_exporter/rules"
)

// planner renews one capacity plan whenever one of its demands is renewed.
type planner struct {
	routine
	config    rules.Capacity
	published atomic.Pointer[snapshot.Plan]
	wake      chan struct{}

	demands []*job
	source  *source
	// current is nil if the plan has no such query.
	current *history.Lookup
	// learners has an entry for each demand, which is nil without an objective.
	learners []*engine.Learner
	clock    clock
	logger   *slog.Logger
}

func (e *Exporter) newPlanner(plan rules.Capacity, demands []*job, from *source) *planner {
	p := &planner{config: plan, demands: demands, source: from, wake: make(chan struct{},
		1), clock: e.options.clock, logger: e.options.Logger.With("plan", plan.Name)}
	if plan.Current != "" {
		p.current = history.NewLookup(demands[0].config, from.follow, plan.Current, plan.On, e.partitions())
	}
	for i, j := range demands {
		use := config.Demand{Plan: plan, Demand: plan.Demand[i]}
		p.learners = append(p.learners, engine.NewLearner(use, j.config, from.follow, j.source.follow, e.partitions()))
	}
	p.published.Store(&snapshot.Plan{Config: plan})
	return p
}

func (p *planner) wakeFor(forecast string) {
	if slices.ContainsFunc(p.demands, func(j *job) bool { return j.config.Name == forecast }) {
		select {
		case p.wake <- struct{}{}:
		default:
		}
	}
}

func (p *planner) run(ctx context.Context) {
	var retry backoff
	for {
		var retryDue <-chan time.Time
		if wait := retry.next(p.step(ctx, p.clock.Now())); wait > 0 {
			retryDue = p.clock.After(wait)
		}
		select {
		case <-ctx.Done():
			return
		case <-p.wake:
		case <-retryDue:
		}
	}
}

// copyState takes over from the planner of an earlier configuration, which has stopped.
func (p *planner) copyState(old *planner) {
	if p.current == nil || old.current == nil || p.source != old.source {
		return
	}
	p.current.CopyState(old.current)
	for i, learner := range p.learners[:min(len(p.learners), len(old.learners))] {
		if learner != nil && old.learners[i] != nil && p.demands[i].source == old.demands[i].source {
			learner.CopyState(old.learners[i])
		}
	}
}

// step publishes the plan. It returns the failures of its own queries.
func (p *planner) step(ctx context.Context, now time.Time) (err error) {
	if slices.ContainsFunc(p.demands, (*job).starting) {
		return nil
	}
	previous := p.published.Load()
	next := &snapshot.Plan{Config: p.config, Status: previous.Status}
	var (
		demands []engine.Demand
		stepAt  time.Time
		current engine.Current
	)
	for i, j := range p.demands {
		f := j.published.Load().At(now)
		demands = append(demands, engine.Demand{Config: f.Config, Series: f.Series, Learner: p.learners[i]})
		if expires := f.LastSuccess.Add(time.Duration(f.Config.MaxAge)); i == 0 || expires.Before(next.Expires) {
			next.Expires = expires
		}
		if f.LastAttempt.After(stepAt) {
			stepAt = f.LastAttempt
		}
	}
	if p.current != nil {
		// Reading at the time of the newest demand makes a step that is taken again cost no query.
		var result query.Result
		result, err = p.current.Update(ctx, stepAt)
		next.Warnings, current = result.Warnings, p.current.Find
	}
	for _, learner := range p.learners {
		if learner != nil {
			warnings, failure := learner.Update(ctx, stepAt)
			next.Warnings, err = slices.Concat(next.Warnings, warnings), cmp.Or(err, failure)
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	next.Status = withOutcome(next.Status, now, err)

	next.Series, next.LastSuccess = engine.Plan(p.config, demands, current), now
	if len(next.Series) == 0 && now.After(next.Expires) {
		next.Series = previous.At(now).Series
	}
	next.Gauges = gauges.OfPlan(p.config, next.Series)
	logStatus(p.logger, previous.Status, next.Status)
	logPlanChanges(p.logger, previous.Series, next.Series)
	p.published.Store(next)
	return err
}
