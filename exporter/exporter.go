// Package exporter is the sidecar. It renews each configured forecast at every
// step, and serves the results as metrics, as a Prometheus API and as web pages.
package exporter

import (
	"log/slog"
	"net/http"
	"net/url"
	"runtime"
	"sync"
	"sync/atomic"

	"forecast_exporter/exporter/internal/explore"
	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/query"
)

// Options set up an [Exporter]. Only ConfigFile is required.
type Options struct {
	// ConfigFile is read at the start and at every reload.
	ConfigFile string
	// ReadFile reads ConfigFile and its forecast_files, by default from disk. Patterns are always matched on disk.
	ReadFile func(name string) ([]byte, error)
	// LookupEnv, such as [os.LookupEnv], gives the value of each ${NAME} in those files. Without it none is expanded.
	LookupEnv func(name string) (string, bool)
	// ShardIndex counts from 0. With a ShardTotal of 0 or 1, the exporter does all the work.
	ShardIndex, ShardTotal int
	// EnableLifecycle allows a POST to /-/reload.
	EnableLifecycle bool
	// EnableExplore serves /explore, on which whoever can reach it runs queries with the sources' credentials.
	EnableExplore bool
	// ExternalURL is where users reach the exporter. Without TLS, Explore answers under a public DNS name only if it is
	// this one's.
	ExternalURL *url.URL
	// Notice is shown at the top of every web page.
	Notice string
	Logger *slog.Logger

	// Tests replace these.
	clock  clock
	follow func(*query.Source) history.Source
}

// Exporter forecasts in the background. Serving reads only finished results,
// so no request but those of Explore waits for a model or a source.
type Exporter struct {
	options Options
	shard   config.Shard
	cores   *engine.Cores
	routes  http.Handler
	// explorer is nil unless it is enabled.
	explorer *explore.Explorer

	reloading sync.Mutex
	closed    bool
	running   atomic.Pointer[generation]
	ready     atomic.Bool
}

// Start loads the configuration and starts every forecast.
func Start(options Options) (*Exporter, error) {
	if options.Logger == nil {
		options.Logger = slog.New(slog.DiscardHandler)
	}
	if options.clock == nil {
		options.clock = systemClock{}
	}
	if options.follow == nil {
		options.follow = history.Live
	}
	e := &Exporter{
		options: options,
		shard:   config.Shard{Index: options.ShardIndex, Total: options.ShardTotal},
		cores:   engine.NewCores(runtime.GOMAXPROCS(0)),
	}
	if err := e.shard.Validate(); err != nil {
		return nil, err
	}
	if options.EnableExplore {
		e.explorer = e.newExplorer()
	}
	e.routes = e.newRoutes()
	e.running.Store(&generation{})
	if err := e.load(); err != nil {
		return nil, err
	}
	return e, nil
}

// ServeHTTP serves /metrics, /-/healthy, /-/ready, /-/reload, /api/v1/ and the web pages.
func (e *Exporter) ServeHTTP(w http.ResponseWriter, r *http.Request) { e.routes.ServeHTTP(w, r) }

// Close stops all forecasts and waits for them.
func (e *Exporter) Close() {
	e.reloading.Lock()
	defer e.reloading.Unlock()
	e.closed = true
	e.running.Load().stopExcept(&generation{})
	if e.explorer != nil {
		e.explorer.Close()
	}
}

func (e *Exporter) snapshot() *snapshot.Snapshot {
	g := e.running.Load()
	s := &snapshot.Snapshot{Time: e.options.clock.Now(), Shard: e.shard, ReloadErr: g.reloadErr, LoadedAt: g.loadedAt}
	for _, j := range g.jobs {
		s.Forecasts = append(s.Forecasts, j.published.Load().At(s.Time))
	}
	for _, p := range g.planners {
		s.Plans = append(s.Plans, p.published.Load().At(s.Time))
	}
	return s
}

// attempted is called when a forecast has published the outcome of a step.
func (e *Exporter) attempted(name string) {
	for _, p := range e.running.Load().planners {
		p.wakeFor(name)
	}
	e.noteReadiness()
}

// noteReadiness never takes readiness back, or adding a forecast would take the others out of service.
func (e *Exporter) noteReadiness() {
	if !e.ready.Load() && e.snapshot().Ready() {
		e.ready.Store(true)
	}
}
