package rules

import (
	"io"
	"time"

	"forecast_exporter/rules/internal/rulefile"
)

// Forecast is what a rule file needs to know of one forecast.
type Forecast struct {
	Name string
	// Step sets how long an alert is held after recovery. If it is zero, that is 10 minutes.
	Step time.Duration
	// Confidence lists the bands whose coverage is watched.
	Confidence []float64
	SLAs       []SLA
	Anomaly    *Anomaly
	// ExternalURL is where users reach the exporter. With it, each alert has a forecast_url that leads to its series.
	ExternalURL string
}

// WriteFile writes a Prometheus rule file with the forecasts' alerts and those on the exporter's health.
func WriteFile(w io.Writer, forecasts []Forecast) error {
	return rulefile.Write(w, forRuleFile(forecasts), nil)
}

func forRuleFile(forecasts []Forecast) (all []rulefile.Forecast) {
	for _, f := range forecasts {
		out := rulefile.Forecast{Name: f.Name, ExternalURL: f.ExternalURL, Step: f.Step, Confidence: f.Confidence}
		for _, s := range f.SLAs {
			out.SLAs = append(out.SLAs, rulefile.SLA{
				Name: s.Name, Side: s.direction(), Within: s.Within, Probability: s.Probability,
				KeepFiringFor: s.KeepFiringFor, Alerting: rulefile.Alerting(s.Alerting),
			})
		}
		if a := f.Anomaly; a != nil {
			out.Anomaly = &rulefile.Anomaly{
				Scored: a.Scored(), Direction: a.Direction, Horizon: string(a.Horizon), Ahead: a.Horizon.Duration(),
				Confidence: a.Confidence, Alerting: rulefile.Alerting(a.Alerting),
			}
		}
		all = append(all, out)
	}
	return all
}
