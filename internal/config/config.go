// Package config loads the configuration file. It composes the settings that the
// other packages own, and checks what none of them can see alone.
package config

import (
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters"
	"forecast_exporter/query"
	"forecast_exporter/rules"
)

var (
	defaultSettings = Settings{
		History:       model.Duration(14 * 24 * time.Hour),
		Step:          model.Duration(5 * time.Minute),
		RefitInterval: model.Duration(6 * time.Hour),
		Confidence:    []float64{0.9},
		MaxAge:        model.Duration(time.Hour),
		MaxSeries:     10_000,
	}
	defaultHorizons = []rules.Horizon{"15m", "1h", "24h"}
)

// These limits are far above what is useful. They keep a typo from exhausting memory.
const (
	maxFileBytes = 2 << 20
	maxNodes     = 1_000_000 // with aliases expanded
	maxDepth     = 100
	maxSeries    = 1_000_000
	minStep      = model.Duration(time.Second)
)

// Config is a valid configuration, with every default filled in.
type Config struct {
	Sources   []query.Config   `yaml:"sources"`
	Defaults  Settings         `yaml:"defaults"`
	Forecasts []Forecast       `yaml:"forecasts"`
	Capacity  []rules.Capacity `yaml:"capacity"`
	// ForecastFiles are glob patterns. The forecasts and plans of the
	// matching files are included in Forecasts and Capacity.
	ForecastFiles []string `yaml:"forecast_files"`

	// Warnings are about settings that are valid, but seldom meant.
	Warnings []string `yaml:"-"`
}

// Forecast is one query, and what to make of its series.
type Forecast struct {
	Name     string      `yaml:"name"`
	Query    string      `yaml:"query"`
	SLAs     []rules.SLA `yaml:"slas"`
	Settings `yaml:",inline"`

	// Demands are the uses that capacity plans make of this forecast.
	Demands []Demand `yaml:"-"`
}

// Settings are the keys of a forecast that may have defaults.
type Settings struct {
	Source        string             `yaml:"source"`
	History       model.Duration     `yaml:"history"`
	Step          model.Duration     `yaml:"step"`
	RefitInterval model.Duration     `yaml:"refit_interval"`
	Horizons      []rules.Horizon    `yaml:"horizons"`
	Confidence    []float64          `yaml:"confidence"`
	Gauges        []GaugeKind        `yaml:"gauges"`
	Forecaster    forecasters.Config `yaml:",inline"`
	Inputs        []Input            `yaml:"inputs"`
	Labels        model.LabelSet     `yaml:"labels"`
	MaxAge        model.Duration     `yaml:"max_age"`
	MaxSeries     int                `yaml:"max_series"`
	PartitionBy   string             `yaml:"partition_by"`
	Anomaly       *rules.Anomaly     `yaml:"anomaly"`
}

// Input is an exogenous series.
type Input struct {
	Name  string   `yaml:"name"`
	Query string   `yaml:"query"`
	On    []string `yaml:"on"`
}

// Demand is one plan's use of a forecast.
type Demand struct {
	Plan rules.Capacity
	rules.Demand
}

// Source finds a source by name. Loading has checked that every name that the configuration uses exists.
func (c *Config) Source(name string) (query.Config, bool) {
	i := slices.IndexFunc(c.Sources, func(s query.Config) bool { return s.Name == name })
	if i < 0 {
		return query.Config{}, false
	}
	return c.Sources[i], true
}

// Forecast finds a forecast by name, or returns nil.
func (c *Config) Forecast(name string) *Forecast {
	i := slices.IndexFunc(c.Forecasts, func(f Forecast) bool { return f.Name == name })
	if i < 0 {
		return nil
	}
	return &c.Forecasts[i]
}

// Rules lists what the rule file is made from.
func (c *Config) Rules() []rules.Forecast {
	forecasts := make([]rules.Forecast, len(c.Forecasts))
	for i, f := range c.Forecasts {
		forecasts[i] = rules.Forecast{
			Name: f.Name, Step: time.Duration(f.Step), Confidence: f.Confidence, SLAs: f.SLAs, Anomaly: f.Anomaly,
		}
	}
	return forecasts
}

// ShardKey is the key that decides which shard runs f, unless f is partitioned. Forecasts that share a
// capacity plan, directly or through others, have the same key and so run on the same shard.
func (c *Config) ShardKey(f *Forecast) string {
	tied := []string{f.Name}
	for i := 0; i < len(tied); i++ {
		for _, use := range c.Forecast(tied[i]).Demands {
			for _, demand := range use.Plan.Demand {
				if !slices.Contains(tied, demand.Forecast) {
					tied = append(tied, demand.Forecast)
				}
			}
		}
	}
	return slices.Min(tied)
}
