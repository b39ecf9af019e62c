package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/engine/objective"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// Learner finds what one replica can serve of a demand that has an objective. It is not safe for concurrent use.
type Learner struct {
	demand           rules.Demand
	forecast         *config.Forecast
	replicas, metric *history.Past
}

// NewLearner reads the plan's current replicas from one source, and the objective's metric from the other. It is nil if
// the demand has no objective. owns is as for [history.NewReader].
func NewLearner(
	use config.Demand, f *config.Forecast, replicas, metric history.Source, owns func(string) bool,
) *Learner {
	if use.Objective == nil {
		return nil
	}
	return &Learner{
		demand: use.Demand, forecast: f,
		replicas: history.NewPast(f, replicas, use.Plan.Current, use.Plan.On, owns),
		metric:   history.NewPast(f, metric, use.Objective.Query, use.Plan.On, owns),
	}
}

// CopyState takes over the history that old has read from the same sources. old must not be used again.
func (l *Learner) CopyState(old *Learner) {
	l.replicas.CopyState(old.replicas)
	l.metric.CopyState(old.metric)
}

// Update reads both histories up to now, and returns the sources' warnings.
func (l *Learner) Update(ctx context.Context, now time.Time) (warnings []string, failures error) {
	for _, past := range [...]*history.Past{l.replicas, l.metric} {
		result, err := past.Update(ctx, now)
		if warnings = append(warnings, result.Warnings...); err != nil {
			failures = errors.Join(failures, fmt.Errorf("objective of %s: %w", l.forecast.Name, err))
		}
	}
	return warnings, failures
}

// Capacity is what one replica can serve of a series.
type Capacity struct {
	// PerReplica is that of the configuration if nothing was learned, and NaN if that has none.
	PerReplica float64
	// Unlearned says why nothing was learned from an objective.
	Unlearned error
	// Fit has only some of its samples, to draw.
	Fit objective.Fit
}

// ErrUnsettled means that a capacity will be learned once there is more history.
var ErrUnsettled = errors.New("has too little history")

// Learn goes by the series' source labels and its history.
func (l *Learner) Learn(s *Series) Capacity {
	fit, err := l.fit(s)
	if fit.Samples = spreadOut(fit.Samples); err == nil {
		return Capacity{PerReplica: fit.Capacity, Fit: fit}
	}
	if l.demand.PerReplica > 0 {
		return Capacity{PerReplica: l.demand.PerReplica, Unlearned: err, Fit: fit}
	}
	return Capacity{PerReplica: math.NaN(), Unlearned: err, Fit: fit}
}

func (l *Learner) fit(s *Series) (objective.Fit, error) {
	replicas, err := l.replicas.Find(s.Source, s.History)
	if err != nil {
		return objective.Fit{}, fmt.Errorf("needs current, which %w", err)
	}
	metrics, err := l.metric.Find(s.Source, s.History)
	if err != nil {
		return objective.Fit{}, err
	}
	var samples []objective.Sample
	for i, demand := range s.History.Last(s.History.Len()) {
		// If replicas were removed within the step, the higher count keeps the load from being overstated.
		count := max(replicas[i], replicas[max(i-1, 0)])
		if load := demand / count; load > 0 && timeseries.Finite(load+metrics[i]) {
			samples = append(samples, objective.Sample{Load: load, Metric: metrics[i]})
		}
	}
	// Less than a day may not show the busiest hour, and then the configuration knows better.
	day := int(min(24*time.Hour, time.Duration(l.forecast.History)/4) / time.Duration(l.forecast.Step))
	if len(samples) < objective.MinSamples || l.demand.PerReplica > 0 && len(samples) < day {
		return objective.Fit{Samples: samples}, ErrUnsettled
	}
	fit := objective.Learn(samples, l.demand.Objective.Below, day/2)
	if math.IsNaN(fit.Capacity) {
		return fit, errors.New("is broken at any load")
	}
	return fit, nil
}

// spreadOut keeps as many samples as a chart can show.
func spreadOut(samples []objective.Sample) []objective.Sample {
	some := make([]objective.Sample, min(len(samples), 300))
	for i := range some {
		some[i] = samples[i*len(samples)/len(some)]
	}
	return some
}

// negligibleDemand is well below the low demands, among the times at which there was any.
func negligibleDemand(history []float64) float64 {
	demands := slices.DeleteFunc(slices.Clone(history), func(v float64) bool { return !(v > 0) })
	if slices.Sort(demands); len(demands) == 0 {
		return 0
	}
	return demands[len(demands)/50] / 3
}
