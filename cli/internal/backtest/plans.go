package backtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/cli/internal/parallel"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/timeseries"
)

const (
	cheapestName = "reactive, cheapest"
	fixedName    = "fixed at peak"
)

func matchedName(method string) string { return "reactive, same hours as " + method }

// first is the series of the first demand, after which the plan is named.
func (p *Plan) first() *Series { return p.Series[0][0] }

// finestSeries is the demand with the shortest step. The plan is renewed at each of its points.
func (p *Plan) finestSeries() *Series {
	finest := p.first()
	for _, matches := range p.Series {
		s := slices.MaxFunc(matches, func(a, b *Series) int { return len(a.History.Values) - len(b.History.Values) })
		if s.History.Step < finest.History.Step {
			finest = s
		}
	}
	return finest
}

// indexAt is the index of the point of s at or before a time. It reports false if that time is outside the series.
func (s *Series) indexAt(at time.Time) (int, bool) {
	i := s.steps(at.Sub(s.History.Start))
	return i, !at.Before(s.History.Start) && i < len(s.History.Values)
}

// valueAt is the value at that time of the first series that has one, or NaN.
func valueAt(all []*Series, at time.Time) float64 {
	for _, s := range all {
		if i, ok := s.indexAt(at); ok && timeseries.Finite(s.History.Values[i]) {
			return s.History.Values[i]
		}
	}
	return math.NaN()
}

// learner is nil if demand n has no objective.
func (p *Plan) learner(n int) *engine.Learner {
	if p.Demand[n].Objective == nil {
		return nil
	}
	s := p.Series[n][0]
	recorded := p.Objectives[n].Matching(s.Source, p.On).Follow
	return engine.NewLearner(config.Demand{Plan: p.Capacity, Demand: p.Demand[n]}, &s.Config, recorded, recorded, nil)
}

// perReplica is what a replica is taken to serve of demand n when a plan is scored. With an objective, that is what all
// the history up to the end shows.
func (p *Plan) perReplica(ctx context.Context, n int, out *outcome) (float64, error) {
	learner, s := p.learner(n), p.Series[n][0]
	if learner == nil {
		return p.Demand[n].PerReplica, nil
	}
	// A recording cannot fail.
	batch, _ := history.NewReader(&s.Config, s.Recording.Follow, nil).Read(ctx, s.History.End())
	_, _ = learner.Update(ctx, s.History.End())
	if len(batch.Series) == 0 {
		return 0, history.ErrEnded
	}
	c := learner.Learn(&engine.Series{Source: s.Source, History: batch.Series[0].Window})
	if math.IsNaN(c.PerReplica) {
		return 0, fmt.Errorf("the objective of %s %w", s.Config.Name, c.Unlearned)
	}
	out.warnf("it is scored as if a replica served %s of %s, which is the capacity at the end", asNumber(c.PerReplica),
		s.Config.Name)
	return c.PerReplica, nil
}

func (p *Plan) fleet(perReplica []float64) fleet {
	finest := p.finestSeries()
	f := fleet{Capacity: p.Capacity, step: finest.History.Step}
	for origin := finest.firstOrigin(); origin < len(finest.History.Values); origin++ {
		scarcest := 0.0
		for n, matches := range p.Series {
			scarcest = max(scarcest, valueAt(matches, finest.timeAt(origin))/perReplica[n])
		}
		f.demand = append(f.demand, scarcest)
	}
	return f
}

// plannedCounts are the replica counts that the plan requested with one model.
type plannedCounts struct {
	method    string
	requested []float64
	// withdrawn counts the steps at which there was no plan.
	withdrawn int
}

// planReplay is one model's replays of all series of a plan, by demand.
type planReplay struct {
	*Plan
	replays  [][]*replay
	learners []*engine.Learner
}

func (r *run) newPlanReplay(p *Plan, candidate int) (planReplay, error) {
	all := planReplay{Plan: p, replays: make([][]*replay, len(p.Series))}
	for n, matches := range p.Series {
		all.learners = append(all.learners, p.learner(n))
		for _, s := range matches {
			replay, err := r.newReplay(s, s.Candidates[candidate], config.Demand{Plan: p.Capacity, Demand: p.Demand[n]})
			if err != nil {
				return planReplay{}, err
			}
			all.replays[n] = append(all.replays[n], replay)
		}
	}
	return all, nil
}

// at is the count that the exporter would have asked for at a time, unless the plan was withdrawn.
func (p planReplay) at(ctx context.Context, at time.Time, current float64) (replicas int, ok bool) {
	demands := make([]engine.Demand, len(p.replays))
	for n, replays := range p.replays {
		if demands[n].Config, demands[n].Learner = replays[0].config, p.learners[n]; p.learners[n] != nil {
			_, _ = p.learners[n].Update(ctx, at) // A recording cannot fail.
		}
		for _, r := range replays {
			if since := at.Sub(r.series.History.Start); since >= 0 {
				demands[n].Series = append(demands[n].Series, r.at(ctx, r.series.steps(since)))
			}
		}
	}
	planned := engine.Plan(p.Capacity, demands, func(labels.Labels) (float64, error) { return current, nil })
	if len(planned) == 0 || planned[0].State != engine.Planned {
		return 0, false
	}
	return planned[0].Replicas, true
}

// run requests a count at every step. While the plan is withdrawn it holds the
// count, as an autoscaler does when it loses its metric.
func (p planReplay) run(ctx context.Context, f fleet) plannedCounts {
	finest := p.finestSeries()
	result, current := plannedCounts{method: p.replays[0][0].name}, f.reactive(1)[0]
	for origin := finest.firstOrigin(); origin < len(finest.History.Values) && ctx.Err() == nil; origin++ {
		if replicas, ok := p.at(ctx, finest.timeAt(origin), current); ok {
			current = float64(replicas)
		} else {
			result.withdrawn++
		}
		result.requested = append(result.requested, current)
	}
	return result
}

func (r *run) scorePlan(ctx context.Context, p *Plan, out *outcome) error {
	for _, s := range slices.Concat(p.Series...) {
		if err := s.check(); err != nil {
			return err
		}
	}
	perReplica := make([]float64, len(p.Series))
	for n := range perReplica {
		var err error
		if perReplica[n], err = p.perReplica(ctx, n, out); err != nil {
			return err
		}
	}
	f := p.fleet(perReplica)
	if len(f.demand) <= f.lag() || !timeseries.Finite(f.peak(f.lag(), len(f.demand)-1)) {
		err := errors.New("the series is too short to check a plan")
		if p.first().Ended {
			out.warnf("%v", err)
			return nil
		}
		return err
	}
	var replays []planReplay
	for candidate := range p.first().Candidates {
		replay, err := r.newPlanReplay(p, candidate)
		if err != nil {
			return err
		}
		replays = append(replays, replay)
	}
	models := slices.Collect(parallel.Map(ctx, slices.Values(replays), func(r planReplay) plannedCounts {
		return r.run(ctx, f)
	}))
	if err := ctx.Err(); err != nil {
		return err
	}

	p.compare(f, models, out)
	return nil
}

// compare scores what each model asked for, and what would have been done without a forecast.
func (p *Plan) compare(f fleet, models []plannedCounts, out *outcome) {
	reactive := func(multiple float64) planScore {
		score := f.simulate(f.reactive(multiple))
		score.logMultiple.observe(math.Log(multiple))
		return score
	}
	cheapest := planScore{cost: math.NaN()}
	if p.Costs != nil {
		cheapest = reactive(f.cheapestMultiple())
	}
	add := func(method string, score planScore) {
		score.logRelative.observe(math.Log(score.cost / cheapest.cost))
		out.plans = append(out.plans,
			entry[planScore]{Key{Series: p.first().Name, Subject: p.Name, Method: method}, score})
	}

	for _, model := range models {
		if model.withdrawn*10 > len(model.requested) {
			out.warnf("%s gave no plan at %d of %d steps, where the count was held", model.method, model.withdrawn,
				len(model.requested))
		}
		score := f.simulate(model.requested)
		multiple := f.matchingMultiple(score.replicaHours)
		add(model.method, score)
		add(matchedName(model.method), reactive(multiple))
		if out.charted {
			out.charts = append(out.charts, p.chart(f, model, f.reactive(multiple)))
		}
	}
	if p.Costs != nil {
		add(cheapestName, cheapest)
	}
	add(fixedName, f.simulate(f.fixed()))
}
