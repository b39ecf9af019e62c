package exporter

import (
	"errors"
	"net/http"
	"net/url"
	"runtime"
	"time"

	"forecast_exporter/exporter/internal/explore"
	"forecast_exporter/exporter/internal/web"
	"forecast_exporter/query"
)

// ExploreHandler serves the Explore page alone, for these sources. externalURL may be nil, and is as in [Options].
func ExploreHandler(sources []query.Config, externalURL *url.URL) (http.Handler, error) {
	if len(sources) == 0 {
		return nil, errors.New("there is no source to explore")
	}
	for _, settings := range sources {
		source, err := query.NewSource(settings)
		if err != nil {
			return nil, err
		}
		source.Close()
	}
	explorer := explore.New(explore.Options{Sources: func() []query.Config {
		return sources
	}, Now: time.Now, Workers: runtime.GOMAXPROCS(0)})
	mux := http.NewServeMux()
	mux.HandleFunc("/-/healthy", serveHealthy)
	mux.Handle("/", web.New(web.Options{Explorer: explorer, ExternalURL: externalURL}))
	return mux, nil
}

// newExplorer runs one model at a time, and none while a forecast needs the processors.
func (e *Exporter) newExplorer() *explore.Explorer {
	sources := func() (all []query.Config) {
		for _, s := range e.running.Load().sources {
			all = append(all, s.config)
		}
		return all
	}
	return explore.New(explore.Options{
		Sources: sources, Now: e.options.clock.Now, Workers: 1, Yield: e.cores.AwaitIdle,
	})
}
