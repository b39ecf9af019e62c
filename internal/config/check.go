package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/setting"
	"forecast_exporter/query"
	"forecast_exporter/rules"
)

// checker validates a decoded configuration, and fills in what follows from it.
type checker struct {
	*Config
	warnings []error
	// forecastOrigins and planOrigins say where each forecast and plan is written.
	forecastOrigins, planOrigins []origin
}

// place wraps an error with the path of the part that is being checked. It returns nil for nil.
type place func(error) error

func (p place) key(key string) place {
	return func(err error) error { return p(setting.Under(key, err)) }
}

func (p place) item(key string, index int) place {
	return func(err error) error { return p(setting.UnderItem(key, index, err)) }
}

func (p place) errorf(key, format string, args ...any) error {
	return p(setting.Errorf(key, format, args...))
}

func (c *checker) check(top place) error {
	if len(c.Sources) == 0 {
		return top.errorf("sources", "is required: a list such as [{url: http://localhost:9090}]")
	}
	if len(c.Forecasts) == 0 {
		return top.errorf("forecasts", "is required: a list of names and queries")
	}
	for i := range c.Sources {
		if err := c.checkSource(i, top.item("sources", i)); err != nil {
			return err
		}
	}
	for i := range c.Forecasts {
		if err := c.checkForecast(&c.Forecasts[i], c.forecastOrigins[i].place()); err != nil {
			return err
		}
	}
	if err := c.checkMetricNames(); err != nil {
		return err
	}
	for i := range c.Capacity {
		if err := c.checkPlan(i, c.planOrigins[i].place()); err != nil {
			return err
		}
	}
	return nil
}

func (c *checker) checkSource(i int, at place) error {
	source := c.Sources[i]
	switch {
	case source.Name == "" && len(c.Sources) > 1:
		return at.errorf("name", "is required where there are several sources")
	case slices.ContainsFunc(c.Sources[:i], func(s query.Config) bool { return s.Name == source.Name }):
		return at.errorf("name", "another source is named %q", source.Name)
	}
	return at(source.Validate())
}

// resolveSource returns the named source. If the name is empty and there is only one source, it fills in that name.
func (c *checker) resolveSource(name *string, at place) (query.Config, error) {
	if *name == "" && len(c.Sources) == 1 {
		*name = c.Sources[0].Name
	}
	source, ok := c.Source(*name)
	if ok {
		return source, nil
	}
	var names []string
	for _, s := range c.Sources {
		names = append(names, fmt.Sprintf("%q", s.Name))
	}
	if *name == "" {
		return source, at.errorf("source", "is required where there are several: one of %s", strings.Join(names, ", "))
	}
	return source, at.errorf("source", "no source is named %q: there is %s", *name, strings.Join(names, ", "))
}

func (c *checker) checkQuery(source query.Config, expr string, step model.Duration, at place) error {
	if strings.TrimSpace(expr) == "" {
		return at(errors.New("is required"))
	}
	warnings, err := source.CheckQuery(expr, time.Duration(step))
	for _, warning := range warnings {
		c.warnings = append(c.warnings, at(errors.New(warning)))
	}
	return at(err)
}

func (c *checker) checkMetricNames() error {
	owners, shared := map[string]int{}, c.sharedMetrics()
	for i, f := range c.Forecasts {
		at := c.forecastOrigins[i].place()
		for _, name := range []string{metric.Predicted(f.Name), metric.Lower(f.Name), metric.Upper(f.Name)} {
			switch other, taken := owners[name]; {
			case slices.Contains(shared, name):
				return at.errorf("name", "%q would give %s, which is one of the exporter's own metrics", f.Name, name)
			case taken && c.Forecasts[other].Name == f.Name:
				return at.errorf("name", "another forecast is named %q, at %s", f.Name, c.forecastOrigins[other])
			case taken:
				return at.errorf("name", "the forecasts %q and %q would both give %s: rename this one, or that at %s",
					c.Forecasts[other].Name, f.Name, name, c.forecastOrigins[other])
			}
			owners[name] = i
		}
	}
	return nil
}

// sharedMetrics lists the exporter's own predicted_ metrics that this
// configuration gives, with which no forecast's may collide.
func (c *checker) sharedMetrics() []string {
	shared := slices.Clone(metric.Shared)
	if slices.ContainsFunc(c.Capacity, func(p rules.Capacity) bool { return len(p.Machines) > 0 }) {
		shared = append(shared, metric.RequiredMachines)
	}
	for _, f := range c.Forecasts {
		if slices.ContainsFunc(f.SLAs, func(sla rules.SLA) bool { return sla.Confidence > 0 }) {
			return append(shared, metric.EarliestBreach, metric.LatestBreach)
		}
	}
	return shared
}

func (c *checker) checkPlan(i int, at place) error {
	plan := &c.Capacity[i]
	if err := plan.Validate(); err != nil {
		return at(err)
	}
	if other := slices.IndexFunc(c.Capacity[:i], func(p rules.Capacity) bool {
		return p.Name == plan.Name
	}); other >= 0 {
		return at.errorf("name", "another plan is named %q, at %s", plan.Name, c.planOrigins[other])
	}
	for j := range plan.Demand {
		if err := c.checkDemand(plan, j, at); err != nil {
			return err
		}
	}
	if err := c.checkCurrent(plan, at); err != nil {
		return err
	}
	for _, demand := range plan.Demand {
		f := c.Forecast(demand.Forecast)
		f.Demands = append(f.Demands, Demand{Plan: *plan, Demand: demand})
	}
	return nil
}

func (c *checker) checkDemand(plan *rules.Capacity, i int, planAt place) error {
	name, at := plan.Demand[i].Forecast, planAt.item("demand", i)
	f, first := c.Forecast(name), c.Forecast(plan.Demand[0].Forecast)
	switch {
	case f == nil:
		return at.errorf("forecast", "no forecast is named %q", name)
	case slices.ContainsFunc(plan.Demand[:i], func(d rules.Demand) bool { return d.Forecast == name }):
		return at.errorf("forecast", "%q is listed twice", name)
	case f.PartitionBy != first.PartitionBy:
		return at.errorf("forecast",
			"%q and %q differ in partition_by, so a plan's demands could land on different shards", first.Name, name)
	case i > 0 && f.PartitionBy != "" && !slices.Contains(plan.On, f.PartitionBy):
		return planAt.errorf("on",
			"must include %q, the demands' partition_by, or matching series could land on different shards",
			f.PartitionBy)
	}
	if objective := plan.Demand[i].Objective; objective != nil {
		source, _ := c.Source(f.Source)
		if err := c.checkQuery(source, objective.Query, f.Step, at.key("objective").key("query")); err != nil {
			return err
		}
	}
	return planAt.key("startup")(checkReach(time.Duration(plan.Startup), f.Step))
}

func (c *checker) checkCurrent(plan *rules.Capacity, at place) error {
	first := c.Forecast(plan.Demand[0].Forecast)
	if plan.Current == "" && plan.Source != "" {
		return at.errorf("source", "is where current runs, and there is no current")
	}
	if plan.Source == "" {
		plan.Source = first.Source
	}
	source, err := c.resolveSource(&plan.Source, at)
	if err != nil || plan.Current == "" {
		return err
	}
	return c.checkQuery(source, plan.Current, first.Step, at.key("current"))
}

// add takes over a document's forecasts, plans and warnings.
func (c *checker) add(d *document) {
	for i, f := range d.Forecasts {
		c.Forecasts, c.forecastOrigins = append(c.Forecasts, f), append(c.forecastOrigins, origin{d, "forecasts", i})
	}
	for i, plan := range d.Capacity {
		c.Capacity, c.planOrigins = append(c.Capacity, plan), append(c.planOrigins, origin{d, "capacity", i})
	}
	for _, warning := range d.Warnings {
		c.warnings = append(c.warnings, d.name(errors.New(warning)))
	}
}
