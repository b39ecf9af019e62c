package config

import (
	"fmt"
	"slices"

	"forecast_exporter/internal/setting"
)

// GaugeKind is a group of a forecast's gauges that can be left off /metrics.
type GaugeKind string

// The kinds.
const (
	ObservedGauge GaugeKind = "observed"
	MedianGauges  GaugeKind = "median"
	BandGauges    GaugeKind = "bands"
	BreachGauges  GaugeKind = "breach"
)

// Exposes reports whether /metrics has gauges of that kind. By default it has all.
func (f *Forecast) Exposes(kind GaugeKind) bool {
	return f.Gauges == nil || slices.Contains(f.Gauges, kind)
}

// GaugesPerSeries is what a series adds to /metrics once it has all its history.
func (f *Forecast) GaugesPerSeries() (total int) {
	breach := 3 * len(f.SLAs)
	for _, sla := range f.SLAs {
		if sla.Confidence > 0 {
			breach += 2
		}
		if sla.OnlyIf != "" {
			breach++
		}
	}
	for kind, count := range map[GaugeKind]int{
		ObservedGauge: 1, MedianGauges: len(f.Horizons), BandGauges: 2 * len(f.Bands()), BreachGauges: breach,
	} {
		if f.Exposes(kind) {
			total += count
		}
	}
	if f.Anomaly.Scored() {
		total += 2
	}
	return total
}

func checkGauges(f *Forecast, at place) error {
	known := []string{string(ObservedGauge), string(MedianGauges), string(BandGauges), string(BreachGauges)}
	for i, kind := range f.Gauges {
		if !slices.Contains(known, string(kind)) {
			return at.item("gauges", i)(fmt.Errorf("unknown kind %q%s", kind, setting.Suggest(string(kind), known)))
		}
	}
	switch {
	case len(f.SLAs) > 0 && !f.Exposes(BreachGauges):
		return at.errorf("gauges", "lacks breach, without which the SLA %s could never alert", f.SLAs[0].Name)
	case f.Anomaly.Scored() && !f.Exposes(ObservedGauge):
		return at.errorf("gauges", "needs observed, which the anomaly alert's text is made from")
	case f.Anomaly != nil && !f.Anomaly.Scored() && (!f.Exposes(ObservedGauge) || !f.Exposes(BandGauges)):
		return at.errorf("gauges", "needs observed and bands, which the anomaly alert compares")
	}
	return nil
}
