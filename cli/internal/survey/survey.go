// Package survey is the init command: it finds the recipes that fit a server, and writes them as a configuration.
package survey

import (
	"context"
	"fmt"
	"slices"
	"time"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/recipe"
	"forecast_exporter/query"
)

const (
	day = 24 * time.Hour
	// maxLookBack is just more than any recipe needs. Looking further back would only put load on a long-term store.
	maxLookBack = 31 * day
)

// Survey is the result of trying every recipe on a server.
type Survey struct {
	matches []match
	// LeftOut says why recipes are missing although the server may have their metrics.
	LeftOut []string
}

// match is a recipe for which the server has series.
type match struct {
	*config.Forecast
	series  int
	history time.Duration
}

// Take tries every recipe at now. It fails only if the server answers no query at all.
func Take(ctx context.Context, settings query.Config, now time.Time) (Survey, error) {
	source, err := query.NewSource(settings)
	if err != nil {
		return Survey{}, err
	}
	defer source.Close()
	p := prober{source: history.Live(source), now: now, ages: map[string]time.Duration{}}
	if _, err := p.read(ctx, "vector(1)", time.Second, time.Second); err != nil {
		return Survey{}, err
	}
	var s Survey
	for _, r := range recipe.All {
		switch found, err := p.try(ctx, r); {
		case err != nil:
			s.LeftOut = append(s.LeftOut, fmt.Sprintf("%s is left out: %v", r.Name, err))
		case found.series > 0:
			s.matches = append(s.matches, found)
		}
	}
	return s, ctx.Err()
}

type prober struct {
	source history.Source
	now    time.Time
	// ages caches how far back the server has each metric.
	ages map[string]time.Duration
}

func (p prober) read(ctx context.Context, expr string, step, length time.Duration) (query.Result, error) {
	return p.source(query.Request{Expr: expr, Step: step, History: length}).Update(ctx, p.now)
}

// try looks for the recipe's series. It returns none, and no error, if the server
// lacks the metric or the history that the recipe needs.
func (p prober) try(ctx context.Context, r recipe.Recipe) (match, error) {
	probe := "count(" + r.Metric + ")"
	if r.Beside != "" {
		probe += " and count(" + r.Beside + ")"
	}
	if present, err := p.source(history.Probe(probe)).Update(ctx, p.now); err != nil || len(present.Windows) == 0 {
		return match{}, err
	}
	age, err := p.age(ctx, r.Metric)
	if err != nil || age < r.Needs {
		return match{}, err
	}
	alone, err := config.Parse([]byte("sources: [{url: 'http://localhost'}]\n"+recipe.File(r.Name)), r.Name)
	if err != nil {
		return match{}, err
	}
	f := &alone.Forecasts[0]
	series, err := p.countSeries(ctx, *f)
	if err == nil && series == 0 {
		err = fmt.Errorf("the server has %s, but not with the labels or the other metrics that the recipe needs",
			r.Metric)
	}
	return match{f, series, age}, err
}

// countSeries reads as check --online does, but only the newest step.
func (p prober) countSeries(ctx context.Context, f config.Forecast) (int, error) {
	f.History = f.Step
	batch, err := history.NewReader(&f, p.source, nil).Read(ctx, p.now)
	if err != nil {
		return 0, err
	}
	if len(batch.Series) == 0 {
		return history.WhyEmpty(ctx, p.source, f.Query, p.now).Young, nil
	}
	for i, sla := range f.SLAs {
		if !slices.ContainsFunc(batch.Series, func(s history.Series) bool { return s.Limits[i].Err == nil }) {
			return 0, fmt.Errorf("the threshold of %s %w", sla.Name, batch.Series[0].Limits[i].Err)
		}
	}
	if f.PartitionBy != "" && !slices.ContainsFunc(batch.Series, func(s history.Series) bool {
		return s.Source.Has(f.PartitionBy)
	}) {
		return 0, nil
	}
	return len(batch.Series) + batch.Dropped, nil
}

// age is how far back the server has the metric. A coarse query finds it
// roughly, and a fine one follows if it is under two days.
func (p prober) age(ctx context.Context, metric string) (time.Duration, error) {
	age, known := p.ages[metric]
	if known {
		return age, nil
	}
	for _, grid := range []struct{ step, length time.Duration }{
		{6 * time.Hour, maxLookBack}, {5 * time.Minute, 2 * day},
	} {
		if age >= grid.length {
			break
		}
		result, err := p.read(ctx, "count("+metric+")", grid.step, grid.length)
		if err != nil {
			return 0, err
		}
		if len(result.Windows) > 0 {
			age = max(age, p.now.Sub(result.Windows[0].Start))
		}
	}
	p.ages[metric] = age
	return age, nil
}
