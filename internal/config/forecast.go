package config

import (
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// Band is a pair of exposed _lower and _upper gauges.
type Band struct {
	Horizon    rules.Horizon
	Confidence float64
}

// Bands lists every confidence at every horizon, and the band of the anomaly. That is exposed beside a score too, as
// an older rule file reads it.
func (f *Forecast) Bands() []Band {
	var bands []Band
	for _, horizon := range f.Horizons {
		for _, confidence := range f.Confidence {
			bands = append(bands, Band{horizon, confidence})
		}
	}
	if a := f.Anomaly; a != nil && !slices.Contains(bands, Band{a.Horizon, a.Confidence}) {
		bands = append(bands, Band{a.Horizon, a.Confidence})
	}
	return bands
}

// IsAnomalyBand reports whether b is that of the anomaly.
func (f *Forecast) IsAnomalyBand(b Band) bool {
	return f.Anomaly != nil && b == Band{f.Anomaly.Horizon, f.Anomaly.Confidence}
}

// LookAheads lists, in ascending order, how far its horizons, SLAs and plans look.
func (f *Forecast) LookAheads() []time.Duration {
	step := time.Duration(f.Step)
	var aheads []time.Duration
	for _, band := range f.Bands() {
		aheads = append(aheads, band.Horizon.Duration())
	}
	for _, sla := range f.SLAs {
		aheads = append(aheads, time.Duration(sla.Within).Truncate(step))
	}
	for _, demand := range f.Demands {
		aheads = append(aheads, demand.Plan.LookAhead(step))
	}
	slices.Sort(aheads)
	return slices.Compact(aheads)
}

// Steps is the length of the forecast's curve.
func (f *Forecast) Steps() int {
	return int(slices.Max(f.LookAheads()) / time.Duration(f.Step))
}

// HistoryNeeded is how much history a series needs before it is forecast that far ahead.
func (f *Forecast) HistoryNeeded(ahead time.Duration) time.Duration {
	return f.Forecaster.HistoryNeeded(ahead, time.Duration(f.History))
}

// ThresholdKey is the key that holds the threshold of sla: "above" or "below".
func ThresholdKey(sla rules.SLA) string {
	if sla.Above != "" {
		return "above"
	}
	return "below"
}

// DefaultForecast is a forecast that sets nothing but its step.
func DefaultForecast(step time.Duration) Forecast {
	f := Forecast{Settings: defaultSettings}
	f.Step = model.Duration(step)
	f.applyStepDefaults()
	return f
}

// applyStepDefaults sets the defaults that depend on the step, which is valid by now.
func (f *Forecast) applyStepDefaults() {
	step := time.Duration(f.Step)
	if f.Horizons == nil {
		f.Horizons = slices.DeleteFunc(slices.Clone(defaultHorizons), func(h rules.Horizon) bool {
			return h.Validate(step) != nil
		})
		if len(f.Horizons) == 0 {
			f.Horizons = []rules.Horizon{rules.Horizon(f.Step.String())}
		}
	}
	f.MaxAge = max(f.MaxAge, timeseries.GraceSteps*f.Step)
	if f.Anomaly != nil {
		f.SetAnomaly(*f.Anomaly)
	}
}

// SetAnomaly gives f that anomaly, with a horizon that suits its step and its other horizons.
func (f *Forecast) SetAnomaly(a rules.Anomaly) {
	step, ahead := time.Duration(f.Step), a.Horizon.Duration()
	if a.Horizon == rules.DefaultAnomaly().Horizon && (ahead < step || a.Scored() && ahead%step != 0) {
		ahead = max(ahead.Truncate(step), step)
		a.Horizon = rules.Horizon(model.Duration(ahead).String())
	}
	// The anomaly takes the spelling of an equal horizon. Otherwise 60m and 1h would expose the same band twice.
	if i := slices.IndexFunc(f.Horizons, func(h rules.Horizon) bool { return h.Duration() == ahead }); i >= 0 {
		a.Horizon = f.Horizons[i]
	}
	f.Anomaly = &a
}

// NewDetector returns one for each of f's series to have a copy of. It gives no verdicts if f has no anomaly score.
func (f *Forecast) NewDetector() (forecasters.Detector, error) {
	if !f.Anomaly.Scored() {
		return forecasters.Detector{}, nil
	}
	return forecasters.NewDetector(f.Forecaster, f.Anomaly.Options())
}
