package exporter

import (
	"fmt"
	"net/http"

	"forecast_exporter/exporter/internal/curves"
	"forecast_exporter/exporter/internal/gauges"
	"forecast_exporter/exporter/internal/web"
	"forecast_exporter/internal/prom/promapi"
)

func (e *Exporter) newRoutes() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/metrics", gauges.Handler(e.snapshot, e.options.Logger))
	mux.HandleFunc("/-/healthy", serveHealthy)
	mux.HandleFunc("/-/ready", e.serveReady)
	mux.HandleFunc("/-/reload", e.serveReload)
	mux.Handle(promapi.Prefix, promapi.New(curves.New(e.snapshot),
		promapi.Options{Now: e.options.clock.Now, Logger: e.options.Logger, Help: curves.Help(e.snapshot)}))
	mux.Handle("/", web.New(web.Options{
		Snapshot: e.snapshot, Notice: e.options.Notice, Explorer: e.explorer, ExternalURL: e.options.ExternalURL,
	}))
	return mux
}

func serveHealthy(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "Healthy.") }

func (e *Exporter) serveReady(w http.ResponseWriter, _ *http.Request) {
	if !e.ready.Load() {
		http.Error(w, "Not ready: some forecasts are still on their first attempt.", http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "Ready.")
}

func (e *Exporter) serveReload(w http.ResponseWriter, r *http.Request) {
	switch {
	case !e.options.EnableLifecycle:
		http.Error(w, "Reloading over HTTP needs --web.enable-lifecycle. SIGHUP always works.", http.StatusForbidden)
	case r.Method != http.MethodPost:
		w.Header().Set("Allow", http.MethodPost)
		http.Error(w, "Use POST.", http.StatusMethodNotAllowed)
	default:
		if err := e.Reload(); err != nil {
			http.Error(w, "Keeping the old configuration: "+err.Error(), http.StatusInternalServerError)
			return
		}
		fmt.Fprintln(w, "Reloaded.")
	}
}
