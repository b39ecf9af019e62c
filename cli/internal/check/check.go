// Package check runs a configuration's queries once, and reports what serving it would give.
package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/query"
	"forecast_exporter/rules"
)

// Sources fails if serve could not set up a source, for example because a certificate is missing. It sends no request.
func Sources(cfg *config.Config) error {
	for _, settings := range cfg.Sources {
		source, err := query.NewSource(settings)
		if err != nil {
			return err
		}
		source.Close()
	}
	return nil
}

// Online reports on every forecast and plan. It fails if a query fails or returns
// nothing, or if a threshold, input, demand or replica count matches no series at all.
func Online(ctx context.Context, cfg *config.Config, now time.Time, out io.Writer) error {
	c := &checker{
		Config: cfg, now: now, out: out, sources: map[string]*usageMeter{}, live: map[string][]labels.Labels{},
	}
	for _, settings := range cfg.Sources {
		source, err := query.NewSource(settings)
		if err != nil {
			return err
		}
		defer source.Close()
		c.sources[settings.Name] = &usageMeter{source: source}
	}
	for i := range cfg.Forecasts {
		c.forecast(ctx, &cfg.Forecasts[i])
	}
	for _, plan := range cfg.Capacity {
		c.plan(ctx, plan)
	}
	for _, settings := range cfg.Sources {
		if total := c.sources[settings.Name].total; total.RequestsPerDay > 0 {
			fmt.Fprintf(out, "\n%s\n", strings.TrimSpace("source "+settings.Name))
			c.printLine("in all, " + describeUsage(total))
		}
	}
	if c.failed {
		return errors.New("the online check failed: see the errors above")
	}
	return nil
}

type checker struct {
	*config.Config
	now     time.Time
	sources map[string]*usageMeter
	// live holds the source labels of each forecast's series, by its name.
	live   map[string][]labels.Labels
	out    io.Writer
	failed bool
}

func (c *checker) printLine(line string) { fmt.Fprintln(c.out, "  "+line) }
func (c *checker) warn(line string)      { c.printLine("warning: " + line) }

func (c *checker) fail(line string) {
	c.failed = true
	c.printLine("error: " + line)
}

func (c *checker) forecast(ctx context.Context, f *config.Forecast) {
	fmt.Fprintf(c.out, "\nforecast %s\n", f.Name)
	batch, err := history.NewReader(f, c.sources[f.Source].begin(), nil).Read(ctx, c.now)
	if err != nil {
		c.fail(err.Error())
		return
	}
	for _, warning := range slices.Concat(batch.Warnings, batch.LeftOut()) {
		c.warn(warning)
	}
	models, err := engine.New(f, engine.Options{})
	if err != nil {
		c.fail(err.Error())
		return
	}
	live := slices.DeleteFunc(slices.Clone(batch.Series), func(s history.Series) bool {
		return errors.Is(s.Err, history.ErrEnded)
	})
	if len(live) == 0 {
		c.explainEmpty(ctx, f, models, batch)
		return
	}
	for _, s := range live {
		c.live[f.Name] = append(c.live[f.Name], s.Source)
	}
	c.printLine(fmt.Sprintf("%d series, such as %s", len(live), live[0].Labels))
	c.history(f, live)
	c.warnOfYoung(models, batch, live)
	c.printLine(fmt.Sprintf("up to %d gauges", len(live)*f.GaugesPerSeries()))
	c.usage(ctx, c.sources[f.Source])

	c.reportProblems(c.live[f.Name], "", func(i int) error { return live[i].Err })
	if f.PartitionBy != "" && !slices.ContainsFunc(live, func(s history.Series) bool {
		return s.Source.Has(f.PartitionBy)
	}) {
		c.fail(fmt.Sprintf("no series has the label %q of partition_by, so one shard would get them all",
			f.PartitionBy))
	}
	if batch.ThresholdErr != nil {
		c.fail(batch.ThresholdErr.Error())
	}
	for sla, settings := range f.SLAs {
		c.reportProblems(c.live[f.Name], "the threshold of "+settings.Name+" ", func(i int) error {
			return live[i].Limits[sla].Err
		})
		if settings.OnlyIf != "" {
			held := slices.DeleteFunc(slices.Clone(live), func(s history.Series) bool {
				return s.Limits[sla].Suppressed
			})
			c.printLine(fmt.Sprintf("the only_if of %s holds for %d of them now", settings.Name, len(held)))
		}
	}
}

func (c *checker) history(f *config.Forecast, live []history.Series) {
	spans := make([]time.Duration, len(live))
	for i := range live {
		spans[i] = live[i].History().Span()
	}
	slices.Sort(spans)
	c.printLine(fmt.Sprintf("history: shortest %s, median %s, longest %s, of %s asked for",
		model.Duration(spans[0]), model.Duration(spans[len(spans)/2]), model.Duration(spans[len(spans)-1]), f.History))
	c.warnOfLimits(f, spans[len(spans)-1])
	furthest := slices.Max(f.LookAheads())
	if young, _ := slices.BinarySearch(spans, f.HistoryNeeded(furthest)); young > 0 {
		c.warn(fmt.Sprintf("%d series need %s of history before they are forecast %s ahead", young,
			model.Duration(f.HistoryNeeded(furthest)), model.Duration(furthest)))
	}
}

func (c *checker) plan(ctx context.Context, plan rules.Capacity) {
	fmt.Fprintf(c.out, "\nplan %s\n", plan.Name)
	first := c.Forecast(plan.Demand[0].Forecast)
	series := c.live[first.Name]
	c.printLine(fmt.Sprintf("%d series of demand", len(series)))
	for _, demand := range plan.Demand[1:] {
		index := history.NewIndex(c.live[demand.Forecast], plan.On)
		c.reportProblems(series, "the demand "+demand.Forecast+" ", func(i int) error {
			_, err := index.One(series[i])
			return err
		})
	}
	if plan.Current == "" {
		return
	}
	current := history.NewLookup(first, c.sources[plan.Source].begin(), plan.Current, plan.On, nil)
	if _, err := current.Update(ctx, c.now); err != nil {
		c.fail("current: " + err.Error())
		return
	}
	c.usage(ctx, c.sources[plan.Source])
	c.reportProblems(series, "current ", func(i int) error {
		_, err := current.Find(series[i])
		return err
	})
	for _, demand := range plan.Demand {
		if demand.Objective != nil {
			c.objective(ctx, demand, plan.On)
		}
	}
}

func (c *checker) objective(ctx context.Context, demand rules.Demand, on []string) {
	f, subject := c.Forecast(demand.Forecast), "the objective of "+demand.Forecast
	metric := history.NewPast(f, c.sources[f.Source].begin(), demand.Objective.Query, on, nil)
	if _, err := metric.Update(ctx, c.now); err != nil {
		c.fail(subject + ": " + err.Error())
		return
	}
	c.usage(ctx, c.sources[f.Source])
	c.reportProblems(c.live[f.Name], subject+" ", func(i int) error {
		_, err := metric.Find(c.live[f.Name][i], history.Window{})
		return err
	})
}

// reportProblems warns if some series have a problem, and fails the check if all do.
func (c *checker) reportProblems(series []labels.Labels, subject string, problem func(i int) error) {
	count, example := 0, ""
	for i := range series {
		if err := problem(i); err != nil {
			if count++; count == 1 {
				example = fmt.Sprintf("%s: %s%v", series[i], subject, err)
			}
		}
	}
	switch count {
	case 0:
	case len(series):
		c.fail("for every series, such as " + example)
	default:
		c.warn(fmt.Sprintf("for %d series, such as %s", count, example))
	}
}
