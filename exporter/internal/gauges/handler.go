package gauges

import (
	"cmp"
	"log/slog"
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/collectors/version"
	"github.com/prometheus/common/expfmt"

	"forecast_exporter/exporter/internal/exposition"
	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/metric"
)

// handler serves the text format, which every scraper accepts.
type handler struct {
	snapshot func() *snapshot.Snapshot
	process  prometheus.Gatherer
	logger   *slog.Logger
}

// Handler serves the current snapshot.
func Handler(current func() *snapshot.Snapshot, logger *slog.Logger) http.Handler {
	process := prometheus.NewRegistry()
	process.MustRegister(
		version.NewCollector(metric.Namespace),
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	return &handler{snapshot: current, process: process, logger: logger}
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", string(expfmt.NewFormat(expfmt.TypeTextPlain)))
	w.Header().Set("Vary", "Accept-Encoding")
	encoding := exposition.Plain
	if acceptsGzip(r) {
		w.Header().Set("Content-Encoding", "gzip")
		encoding = exposition.Gzip
	}
	body := encoding(w)
	if err := cmp.Or(h.write(body, h.snapshot()), body.Close()); err != nil {
		h.logger.Debug("A scrape was cut short", "err", err)
	}
}

func (h *handler) write(w exposition.Writer, s *snapshot.Snapshot) error {
	health := prometheus.NewRegistry()
	health.MustRegister(prometheus.CollectorFunc(func(ch chan<- prometheus.Metric) { collectHealth(s, ch) }))
	// Whatever could be gathered is still served.
	own, err := prometheus.Gatherers{health, h.process}.Gather()
	if err != nil {
		h.logger.Warn("Some of the exporter's own metrics are missing", "err", err)
	}
	for _, family := range own {
		if _, err := expfmt.MetricFamilyToText(w, family); err != nil {
			return err
		}
	}

	var gauges []exposition.Family
	for _, f := range s.Forecasts {
		for _, part := range f.Parts {
			gauges = append(gauges, part.Gauges...)
		}
	}
	for _, plan := range s.Plans {
		gauges = append(gauges, plan.Gauges...)
	}
	return exposition.Write(w, gauges)
}

func acceptsGzip(r *http.Request) bool {
	for coding := range strings.SplitSeq(r.Header.Get("Accept-Encoding"), ",") {
		if name, weight, weighted := strings.Cut(strings.TrimSpace(coding), ";"); name == "gzip" {
			return !weighted || strings.ContainsAny(weight, "123456789")
		}
	}
	return false
}
