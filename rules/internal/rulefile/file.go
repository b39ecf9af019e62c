// Package rulefile writes Prometheus's alerting rules for the exporter's gauges.
package rulefile

import (
	"fmt"
	"io"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/promql/parser"
	"gopkg.in/yaml.v3"

	"forecast_exporter/internal/metric"
)

// Forecast is what a rule file needs to know of one. The types of package rules say what the fields mean.
type Forecast struct {
	Name, ExternalURL string
	Step              time.Duration
	Confidence        []float64
	SLAs              []SLA
	Anomaly           *Anomaly
}

// Alerting is what SLAs and anomalies pass on to their alerts.
type Alerting struct {
	Alert                                    string
	For                                      model.Duration
	Labels, Annotations, AnnotationTemplates model.LabelSet
}

// SLA is a limit on a Side, which is "above" or "below".
type SLA struct {
	Name, Side            string
	Within, KeepFiringFor model.Duration
	Probability           float64
	Alerting
}

// Anomaly goes by the score, or else by the band that was forecast so far Ahead, which is spelled as Horizon.
type Anomaly struct {
	Scored             bool
	Direction, Horizon string
	Ahead              time.Duration
	Confidence         float64
	Alerting
}

// Metadata is that of a PrometheusRule.
type Metadata struct {
	Name      string            `yaml:"name"`
	Namespace string            `yaml:"namespace,omitempty"`
	Labels    map[string]string `yaml:"labels"`
}

// Write writes the forecasts' alerts and those on the exporter's health. With metadata, they are in a PrometheusRule.
func Write(w io.Writer, forecasts []Forecast, metadata *Metadata) error {
	f, err := fileOf(forecasts)
	if err != nil {
		return err
	}
	if metadata == nil {
		return encode(w, f)
	}
	return encode(w, prometheusRule{"monitoring.coreos.com/v1", "PrometheusRule", *metadata, f})
}

type prometheusRule struct {
	APIVersion string   `yaml:"apiVersion"`
	Kind       string   `yaml:"kind"`
	Metadata   Metadata `yaml:"metadata"`
	Spec       file     `yaml:"spec"`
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
	if _, err := io.WriteString(w,
		"# Written by `forecast_exporter rules`. Change the configuration, not this file.\n"); err != nil {
		return err
	}
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	if err := encoder.Encode(document); err != nil {
		return err
	}
	return encoder.Close()
}
