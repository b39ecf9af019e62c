package rules

import (
	"fmt"
	"io"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/promql/parser"
	"gopkg.in/yaml.v3"

	"forecast_exporter/internal/metric"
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
	f, err := fileOf(forecasts)
	if err != nil {
		return err
	}
	return encode(w, f)
}

type file struct {
	Groups []group `yaml:"groups"`
}

type group struct {
	Name  string `yaml:"name"`
	Rules []rule `yaml:"rules"`
}

type rule struct {
	Record        string         `yaml:"record,omitempty"`
	Alert         string         `yaml:"alert,omitempty"`
	Expr          string         `yaml:"expr"`
	For           model.Duration `yaml:"for,omitempty"`
	KeepFiringFor model.Duration `yaml:"keep_firing_for,omitempty"`
	Labels        model.LabelSet `yaml:"labels,omitempty"`
	Annotations   model.LabelSet `yaml:"annotations,omitempty"`
}

func fileOf(forecasts []Forecast) (file, error) {
	var f file
	for _, forecast := range forecasts {
		g := group{Name: metric.Predicted(forecast.Name)}
		for _, sla := range forecast.SLAs {
			g.Rules = append(g.Rules, sla.rule(forecast))
		}
		if forecast.Anomaly != nil {
			g.Rules = append(g.Rules, forecast.Anomaly.rule(forecast))
		}
		for _, sla := range forecast.SLAs {
			g.Rules = append(g.Rules, sla.loadedRule(forecast.Name))
		}
		if len(g.Rules) > 0 {
			f.Groups = append(f.Groups, g)
		}
	}
	f.Groups = append(f.Groups, group{Name: metric.Namespace, Rules: healthRules(forecasts)})
	// One rule that does not parse would make Prometheus refuse them all.
	for _, g := range f.Groups {
		for _, r := range g.Rules {
			if _, err := parser.NewParser(parser.Options{}).ParseExpr(r.Expr); err != nil {
				return f, fmt.Errorf("the rule %s%s of %s is not valid PromQL: %w", r.Alert, r.Record, g.Name, err)
			}
		}
	}
	return f, nil
}

func encode[Document file | prometheusRule](w io.Writer, document Document) error {
	if _, err := io.WriteString(w, "# Written by `forecast_exporter rules`. Change the configuration, not this file.\n"); err != nil {
		return err
	}
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	if err := encoder.Encode(document); err != nil {
		return err
	}
	return encoder.Close()
}
