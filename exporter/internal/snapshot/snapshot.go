// Package snapshot is what the exporter knows at one moment. Nothing in it changes
// once it is published, so scrapes, queries and pages read it without a lock.
package snapshot

import (
	"math"
	"time"

	"forecast_exporter/exporter/internal/exposition"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/metric"
	"forecast_exporter/rules"
)

// Snapshot holds this shard's forecasts and plans, in the order of the configuration.
type Snapshot struct {
	Time      time.Time
	Forecasts []*Forecast
	Plans     []*Plan
	Shard     config.Shard
	// ReloadErr is why the newest configuration was refused, if it was.
	ReloadErr error
	// LoadedAt is when the configuration in use was read.
	LoadedAt time.Time
}

// Ready reports whether every forecast has had a first attempt.
func (s *Snapshot) Ready() bool {
	for _, f := range s.Forecasts {
		if f.LastAttempt.IsZero() {
			return false
		}
	}
	return true
}

// Status is how the work on a forecast or a plan has gone.
type Status struct {
	LastAttempt, LastSuccess time.Time
	// Err is the failure of a query at the last attempt.
	Err error
	// Warnings are the source's remarks at the last success, and ours on its answer.
	Warnings []string
	// QueryErrors counts failures by reason.
	QueryErrors map[string]int
}

// EmptyResult is counted among the reasons of [query.Error], though the query has not failed.
const EmptyResult = "empty_result"

// QueryErrorReasons are exposed from the start, so that increase() sees the first of each.
var QueryErrorReasons = []string{
	"unreachable", "timeout", "unauthorized", "rate_limited", "server_error", "bad_query", "bad_reply", "too_large",
	EmptyResult,
}

// MissingReasons are the reasons of a [query.Gap].
var MissingReasons = []string{
	"unreachable", "timeout", "rate_limited", "server_error", "bad_query", "bad_reply", "too_large", metric.Retention,
}

// Forecast is the state of one configured forecast.
type Forecast struct {
	Config *config.Forecast
	Status
	// Result is that of the last step that succeeded. Its series are replaced in parts during the next.
	engine.Result
	// Parts hold the gauges of the series, in their order.
	Parts []Part
	// RenewedAt is when a part was last published.
	RenewedAt time.Time
	// Missing is the history that this step had to do without.
	Missing history.Missing

	QueryDuration, ModelDuration time.Duration
	QueryWarnings, SkippedSteps  int
	// LoadProgress counts the replies that the first attempt has read, and the parts that it has published.
	LoadProgress int
}

// MissingShare is the part of the configured history that is missing.
func (f *Forecast) MissingShare(missing time.Duration) float64 {
	return float64(missing) / float64(f.Config.History)
}

// Part is the gauges of some of a forecast's series.
type Part struct {
	Series []*engine.Series
	Gauges []exposition.Family
}

// At is f as it may be served at now: without its series once they are older than max_age.
func (f *Forecast) At(now time.Time) *Forecast {
	if len(f.Series) == 0 || now.Sub(f.RenewedAt) <= time.Duration(f.Config.MaxAge) {
		return f
	}
	expired := *f
	expired.Skipped = map[engine.Reason]int{engine.Expired: len(f.Series) - f.Skipped[engine.Ended]}
	expired.Series, expired.Forecasted, expired.OldFits, expired.SLAs, expired.Parts = nil, 0, 0, nil, nil
	return &expired
}

// Plan is the state of one capacity plan.
type Plan struct {
	Config rules.Capacity
	Status
	// Series has one entry for each live series of the first demand.
	Series []engine.PlanSeries
	Gauges []exposition.Family
	// Expires is when the oldest of its demand forecasts is withdrawn.
	Expires time.Time
}

// At is p as it may be served at now: it is withdrawn with its demand.
func (p *Plan) At(now time.Time) *Plan {
	if len(p.Series) == 0 || !now.After(p.Expires) {
		return p
	}
	expired := *p
	expired.Series, expired.Gauges = nil, nil
	for _, s := range p.Series {
		expired.Series = append(expired.Series,
			engine.PlanSeries{
				Labels: s.Labels, State: engine.DemandMissing, Detail: "a demand's forecast is older than its max_age",
				Current: math.NaN(),
			})
	}
	return &expired
}
