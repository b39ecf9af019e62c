package explore

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"time"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/setting"
	"forecast_exporter/query"
)

const (
	// Results are cached for a while, so that picking another series, model or limit sends no query to the source.
	cacheSize = 4
	cacheTTL  = time.Minute
	// thresholdSteps is the history that a threshold needs before the first step that uses it.
	thresholdSteps = 60
)

// source is one configured server.
type source struct {
	config query.Config
	server *query.Source

	mutex sync.Mutex
	cache []cachedResult
	names nameList
}

// cachedResult is the history of a query. It is shared between requests, so nothing may change it.
type cachedResult struct {
	key cacheKey
	query.Result
	readAt time.Time
}

type cacheKey struct {
	expr          string
	step, history time.Duration
	end           time.Time
}

// source finds a configured source by name, or the first for an empty
// name. It drops the sources that a reload has changed.
func (x *Explorer) source(name string) (*source, error) {
	configs := x.Sources()
	i := slices.IndexFunc(configs, func(c query.Config) bool { return c.Name == name || name == "" })
	if i < 0 {
		return nil, setting.Errorf("source", "no source is named %q", name)
	}
	x.mutex.Lock()
	defer x.mutex.Unlock()
	for name, s := range x.sources {
		if !slices.ContainsFunc(configs, func(c query.Config) bool { return reflect.DeepEqual(c, s.config) }) {
			s.server.Close()
			delete(x.sources, name)
		}
	}
	c := configs[i]
	if x.sources[c.Name] == nil {
		server, err := query.NewSource(c)
		if err != nil {
			return nil, err
		}
		x.sources[c.Name] = &source{config: c, server: server, names: nameList{lock: make(chan struct{}, 1)}}
	}
	return x.sources[c.Name], nil
}

// Close releases idle connections.
func (x *Explorer) Close() {
	x.mutex.Lock()
	defer x.mutex.Unlock()
	for _, s := range x.sources {
		s.server.Close()
	}
}

// record reads the series of f, and their thresholds.
func (s *source) record(
	ctx context.Context, f *config.Forecast, p period,
) (_ history.Recording, warnings []string, _ error) {
	series, err := s.read(ctx, "query", cacheKey{f.Query, p.step, p.length(), p.last}, maxSeries, p)
	if err != nil {
		return nil, nil, err
	}
	recording := history.Recording{f.Query: series.Windows}
	warnings = slices.Concat(series.Warnings, history.Batch{Histograms: series.Histograms}.LeftOut())
	for _, sla := range f.SLAs {
		expr := string(sla.Threshold())
		if _, isNumber := sla.Threshold().Number(); isNumber || expr == f.Query {
			continue
		}
		length := p.last.Sub(p.first) + min(p.history, thresholdSteps*p.step)
		limits, err := s.read(ctx, config.ThresholdKey(sla), cacheKey{expr, p.step, length, p.last}, 25*maxSeries, p)
		if err != nil {
			return nil, nil, err
		}
		recording[expr], warnings = limits.Windows, append(warnings, limits.Warnings...)
	}
	return recording, warnings, nil
}

// read returns the history of a query, or an error about the form's field key if it has too many series. It counts
// them at a single point first, so that the source does not compute history that would be refused.
func (s *source) read(ctx context.Context, key string, q cacheKey, seriesLimit int, p period) (query.Result, error) {
	if result, ok := s.cached(q, p.now); ok {
		return result, nil
	}
	steps := int(q.history / q.step)
	request := query.Request{Expr: q.expr, Step: q.step, History: q.step, MaxSeries: min(seriesLimit, maxPoints/steps)}
	result, err := s.server.Follow(request).Update(ctx, p.origin)
	if err == nil && result.Dropped == 0 {
		request.History = q.history
		result, err = s.server.Follow(request).Update(ctx, q.end)
	}
	switch count := func(n int) string { return chart.Plain.FormatTo(float64(n), 1) }; {
	case err != nil:
		return result, err
	case result.Dropped > 0 && request.MaxSeries < seriesLimit:
		return result, setting.Errorf(key,
			"has %s series, and with %s points each the limit is %s: narrow it, or lengthen the step",
			count(request.MaxSeries+result.Dropped), count(steps), count(request.MaxSeries))
	case result.Dropped > 0:
		return result, setting.Errorf(key,
			"has %s series, and the limit here is %s: narrow it with a label, or aggregate it with sum by (...)",
			count(request.MaxSeries+result.Dropped), count(request.MaxSeries))
	case len(result.Windows) == request.MaxSeries && p.isInPast():
		result.Warnings = append(result.Warnings,
			fmt.Sprintf("only the newest %d series are read, so some that have ended since may be missing",
				request.MaxSeries))
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.cache = slices.Insert(s.cache[:min(len(s.cache), cacheSize-1)], 0, cachedResult{q, result, p.now})
	return result, nil
}

func (s *source) cached(q cacheKey, now time.Time) (query.Result, bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.cache = slices.DeleteFunc(s.cache, func(a cachedResult) bool { return now.Sub(a.readAt) > cacheTTL })
	if i := slices.IndexFunc(s.cache, func(a cachedResult) bool { return a.key == q }); i >= 0 {
		return s.cache[i].Result, true
	}
	return query.Result{}, false
}

func (s *source) whyEmpty(ctx context.Context, f *config.Forecast, recording history.Recording, p period) string {
	switch found := len(recording[f.Query]); {
	case p.isInPast():
		return "the query returns no series at that time: the source may not reach back so far"
	case found > 0:
		return fmt.Sprintf(
			"the query returns no series now, and %d have ended within the history: go back in time to see them", found)
	}
	names, _ := s.metricNames(ctx, p.now) // They only add a suggestion.
	return history.WhyEmpty(ctx, history.Live(s.server), f.Query, p.now).Explain(waitOfNewSeries(f), names)
}

// waitOfNewSeries is how long a series that begins now waits for its first forecast.
func waitOfNewSeries(f *config.Forecast) time.Duration {
	models, _ := engine.New(f, engine.Options{}) // The configuration is valid.
	return models.FirstForecastIn(forecasters.History{})
}
