package exporter

import (
	"errors"
	"reflect"
	"slices"
	"time"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/query"
)

// generation is what runs for one configuration. A reload makes a new one, into which unchanged parts move.
type generation struct {
	sources   []*source
	jobs      []*job
	planners  []*planner
	loadedAt  time.Time
	reloadErr error
}

type source struct {
	config query.Config
	*query.Source
	follow history.Source
}

// Reload reads the configuration again. A forecast keeps its history and fits, unless the
// settings that they come from have changed. If the configuration is refused, the old one keeps running.
func (e *Exporter) Reload() error {
	e.reloading.Lock()
	defer e.reloading.Unlock()
	if e.closed {
		return errors.New("the exporter is shutting down")
	}
	err := e.load()
	if err != nil {
		e.options.Logger.Error("Keeping the old configuration", "err", err)
		unchanged := *e.running.Load()
		unchanged.reloadErr = err
		e.running.Store(&unchanged)
	}
	return err
}

func (e *Exporter) load() error {
	cfg, err := config.Loader{ReadFile: e.options.ReadFile, LookupEnv: e.options.LookupEnv}.Load(e.options.ConfigFile)
	if err != nil {
		return err
	}
	old, next := e.running.Load(), &generation{loadedAt: e.options.clock.Now()}
	if err = e.openSources(next, cfg, old); err == nil {
		err = e.addJobs(next, cfg, old)
	}
	if err != nil {
		next.closeSourcesExcept(old)
		return err
	}
	e.addPlanners(next, cfg, old)

	e.running.Store(next)
	old.stopExcept(next)
	next.startAfter(old)
	e.noteReadiness()
	for _, warning := range cfg.Warnings {
		e.options.Logger.Warn("Check the configuration", "file", e.options.ConfigFile, "warning", warning)
	}
	e.options.Logger.Info("Loaded the configuration", "file", e.options.ConfigFile, "forecasts", len(next.jobs),
		"plans", len(next.planners))
	return nil
}

func (e *Exporter) openSources(next *generation, cfg *config.Config, old *generation) error {
	for _, settings := range cfg.Sources {
		s := old.source(settings.Name)
		if s == nil || !reflect.DeepEqual(s.config, settings) {
			opened, err := query.NewSource(settings)
			if err != nil {
				return err
			}
			s = &source{config: settings, Source: opened, follow: e.options.follow(opened)}
		}
		next.sources = append(next.sources, s)
	}
	return nil
}

func (e *Exporter) addJobs(next *generation, cfg *config.Config, old *generation) error {
	for i := range cfg.Forecasts {
		f := &cfg.Forecasts[i]
		if f.PartitionBy == "" && !e.shard.Owns(cfg.ShardKey(f)) {
			continue
		}
		previous, from := old.job(f.Name), next.source(f.Source)
		if previous != nil && previous.source == from && reflect.DeepEqual(previous.config, f) {
			next.jobs = append(next.jobs, previous)
			continue
		}
		j, err := e.newJob(f, from)
		if err != nil {
			return err
		}
		// The old gauges stay until the new ones are there, so that alerts do not notice.
		if previous != nil {
			j.published.Store(previous.published.Load())
		}
		next.jobs = append(next.jobs, j)
	}
	return nil
}

func (e *Exporter) addPlanners(next *generation, cfg *config.Config, old *generation) {
	for _, plan := range cfg.Capacity {
		var demands []*job
		for _, demand := range plan.Demand {
			demands = append(demands, next.job(demand.Forecast))
		}
		if slices.Contains(demands, nil) {
			continue // They are all on another shard.
		}
		p := e.newPlanner(plan, demands, next.source(plan.Source))
		if previous := old.planner(plan.Name); previous != nil {
			p.published.Store(previous.published.Load())
		}
		next.planners = append(next.planners, p)
	}
}

// partitions tells a reader which partitions are this shard's. It is nil if all are.
func (e *Exporter) partitions() func(string) bool {
	if e.shard.Total <= 1 {
		return nil
	}
	return e.shard.Owns
}

func (g *generation) stopExcept(next *generation) {
	for _, p := range g.planners {
		p.stop()
	}
	for _, j := range g.jobs {
		if !slices.Contains(next.jobs, j) {
			j.stop()
		}
	}
	g.closeSourcesExcept(next)
}

// startAfter starts what is new, with the state of what it replaces in old, which has stopped.
func (g *generation) startAfter(old *generation) {
	for _, j := range g.jobs {
		if previous := old.job(j.config.Name); previous != nil && previous != j {
			j.copyState(previous)
		}
		j.start(j.run)
	}
	for _, p := range g.planners {
		if previous := old.planner(p.config.Name); previous != nil {
			p.copyState(previous)
		}
		p.start(p.run)
	}
}

func (g *generation) closeSourcesExcept(other *generation) {
	for _, s := range g.sources {
		if !slices.Contains(other.sources, s) {
			s.Close()
		}
	}
}

func (g *generation) source(name string) *source {
	return find(g.sources, func(s *source) bool { return s.config.Name == name })
}

func (g *generation) job(name string) *job {
	return find(g.jobs, func(j *job) bool { return j.config.Name == name })
}

func (g *generation) planner(name string) *planner {
	return find(g.planners, func(p *planner) bool { return p.config.Name == name })
}

func find[T any](items []*T, matches func(*T) bool) *T {
	if i := slices.IndexFunc(items, matches); i >= 0 {
		return items[i]
	}
	return nil
}
