// Package draft writes the configuration for one query, for those who try it before they have a file.
package draft

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/common/model"
	"gopkg.in/yaml.v3"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/setting"
	"forecast_exporter/query"
	"forecast_exporter/rules"
)

const day = 24 * time.Hour

// Draft is one forecast on one source. Only Source and Query are required.
type Draft struct {
	Source      query.Config
	Name, Query string
	// Horizon is the forecast's longest horizon, and the window of its SLA. If
	// it is zero, the forecast has the default horizons.
	Horizon, History, Step time.Duration
	// Model is a type, or inline YAML.
	Model, Timezone string
	Holidays        []string
	// Above or Below gives the forecast an SLA.
	Above, Below rules.Threshold
}

// Window returns the history and the step. Whichever is not set is chosen
// to suit the other, and a forecast that far ahead.
func (d Draft) Window(ahead time.Duration) (history, step time.Duration) {
	const horizonsOfHistory, minSteps, maxSteps, longest = 4, 14 * 24, 4500, 10 * 365 * day
	history = cmp.Or(d.History,
		max(14*day, horizonsOfHistory*min(ahead, longest/horizonsOfHistory), minSteps*min(d.Step, longest/minSteps)))
	if d.Step > 0 {
		return history, d.Step
	}
	step = time.Minute
	for _, coarser := range []time.Duration{5 * time.Minute, 15 * time.Minute, time.Hour, 6 * time.Hour, day} {
		if history/step > maxSteps && ahead%coarser == 0 {
			step = coarser
		}
	}
	return history, step
}

// Config returns the configuration and its text. It is loaded from that text, so the two cannot differ, except that
// the text has no credentials. A refused value gives a [setting.Error] whose path is its own key alone, such as "step".
func (d Draft) Config() (_ *config.Config, text string, err error) {
	if err := d.Source.Validate(); err != nil {
		return nil, "", err
	}
	if text, err = d.yaml(); err != nil {
		return nil, "", err
	}
	c, err := config.Parse([]byte(text), "config.yaml")
	if refused, ok := errors.AsType[*setting.Error](err); ok {
		keys := slices.DeleteFunc(slices.Clone(refused.Path), func(part string) bool {
			return strings.Trim(part, "0123456789") == ""
		})
		return nil, "", setting.Under(keys[len(keys)-1], refused.Err)
	}
	if err != nil {
		return nil, "", err
	}
	c.Sources[0], c.Forecasts[0].Source = d.Source, d.Source.Name
	for i, warning := range c.Warnings {
		_, c.Warnings[i], _ = strings.Cut(warning, "forecasts[0].")
	}
	return c, text, nil
}

type fileYAML struct {
	Sources   []sourceYAML   `yaml:"sources"`
	Forecasts []forecastYAML `yaml:"forecasts"`
}

// sourceYAML has the keys that affect the results of queries, and none that may hold a secret.
type sourceYAML struct {
	URL             yaml.Node      `yaml:"url"`
	Protocol        string         `yaml:"protocol,omitempty"`
	ScrapeInterval  model.Duration `yaml:"scrape_interval,omitempty"`
	DropLabels      []string       `yaml:"drop_labels,omitempty,flow"`
	ValidateQueries *bool          `yaml:"validate_queries,omitempty"`
}

type forecastYAML struct {
	Name     string         `yaml:"name"`
	Query    string         `yaml:"query"`
	History  string         `yaml:"history"`
	Step     model.Duration `yaml:"step"`
	Horizons []string       `yaml:"horizons,omitempty,flow"`
	Model    *yaml.Node     `yaml:"model,omitempty"`
	Timezone string         `yaml:"timezone,omitempty"`
	Holidays []string       `yaml:"holidays,omitempty,flow"`
	SLAs     []slaYAML      `yaml:"slas,omitempty"`
}

type slaYAML struct {
	Name   string     `yaml:"name"`
	Above  *yaml.Node `yaml:"above,omitempty"`
	Below  *yaml.Node `yaml:"below,omitempty"`
	Within string     `yaml:"within"`
}

func (d Draft) yaml() (string, error) {
	history, step := d.Window(d.Horizon)
	f := forecastYAML{
		Name: cmp.Or(d.Name, NameFor(d.Query)), Query: strings.TrimSpace(strings.ReplaceAll(d.Query, "\r\n", "\n")),
		History: Spell(history), Step: model.Duration(step), Timezone: d.Timezone, Holidays: d.Holidays,
	}
	if d.Horizon > 0 {
		f.Horizons = horizonsUpTo(d.Horizon, step)
	}
	if _, err := forecasters.ParseModel(d.Model); err != nil {
		return "", setting.Under("model", err)
	}
	var document yaml.Node
	if yaml.Unmarshal([]byte(d.Model), &document) == nil && len(document.Content) > 0 {
		f.Model = document.Content[0]
	}
	if d.Above != "" || d.Below != "" {
		f.SLAs = []slaYAML{
			{Name: alertName(f.Name,
				d.Above != ""), Above: threshold(d.Above), Below: threshold(d.Below), Within: Spell(d.Horizon)},
		}
	}

	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := encoder.Encode(fileYAML{[]sourceYAML{publicPart(d.Source)}, []forecastYAML{f}}); err != nil {
		return "", err
	}
	err := encoder.Close()
	return text.String(), err
}

// horizonsUpTo lists the default horizons that are shorter than longest, and then longest. A young series gets no
// forecast until it is as old as the shortest horizon, so the short ones let it start sooner.
func horizonsUpTo(longest, step time.Duration) (horizons []string) {
	for _, usual := range config.DefaultForecast(step).Horizons {
		if usual.Duration() < longest {
			horizons = append(horizons, string(usual))
		}
	}
	return append(horizons, Spell(longest))
}

// Spell writes durations as the defaults are written: 24h and 14d, not 1d and 2w.
func Spell(d time.Duration) string {
	switch {
	case d == day:
		return "24h"
	case d%day == 0:
		return fmt.Sprintf("%dd", d/day)
	}
	return model.Duration(d).String()
}

// threshold returns the YAML node for t, or nil if t is empty. A number is written without quotes.
func threshold(t rules.Threshold) *yaml.Node {
	if t == "" {
		return nil
	}
	node := &yaml.Node{Kind: yaml.ScalarNode, Value: string(t)}
	if _, isNumber := t.Number(); !isNumber {
		node.Tag = "!!str"
	}
	return node
}

func publicPart(source query.Config) sourceYAML {
	defaults := query.DefaultConfig()
	address, _ := url.Parse(source.URL) // It is valid by now.
	public := sourceYAML{DropLabels: source.DropLabels}
	public.URL.SetString((&url.URL{Scheme: address.Scheme, Host: address.Host, Path: address.Path}).String())
	public.URL.LineComment = "add any credentials"
	if source.Protocol != defaults.Protocol {
		public.Protocol = source.Protocol
	}
	if source.ScrapeInterval != defaults.ScrapeInterval {
		public.ScrapeInterval = source.ScrapeInterval
	}
	if !source.ValidateQueries {
		public.ValidateQueries = new(false)
	}
	return public
}
