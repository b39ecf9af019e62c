package backtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/cli/internal/live"
	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// AddLive reads the chosen forecasts from their sources and adds their series, and the plans whose demands
// are all among them. At most limit series of each are replayed, spread evenly over all.
func (req *Request) AddLive(ctx context.Context, sources live.Sources, chosen []*config.Forecast, limit int) {
	byForecast := map[string][]*Series{}
	for _, f := range chosen {
		all := req.readForecast(ctx, sources, f)
		byForecast[f.Name] = all
		if len(all) > limit {
			all[0].Warnings = append(all[0].Warnings,
				fmt.Sprintf("%d of the forecast's %d series are replayed: --max-series sets how many", limit, len(all)))
		}
		for _, s := range sampleEvenly(all, limit) {
			req.add(s)
		}
	}
	for _, capacity := range sources.Config.Capacity {
		req.addPlans(ctx, sources, capacity, byForecast, limit)
	}
}

func sampleEvenly(all []*Series, limit int) []*Series {
	some := make([]*Series, min(limit, len(all)))
	for i := range some {
		some[i] = all[i*len(all)/len(some)]
	}
	return some
}

// readForecast returns the series that were there during the period, also those that have ended since.
// If there are none, it returns one series with the reason as its error.
func (req *Request) readForecast(ctx context.Context, sources live.Sources, f *config.Forecast) []*Series {
	slas := f.SLAs
	if req.SLA != nil {
		slas = append(slices.Clip(slas),
			rules.SLA{Within: cmp.Or(req.SLA.Within, max(model.Duration(time.Hour), f.Step))})
	}
	length := req.replayed(f) + warmUp(slas, req.anomalyOf(f))
	recorded, err := sources.Record(ctx, f, length)
	var all []*Series
	for _, part := range recorded.Split(f) {
		actual := actualOf(f, part)
		options, sinceEnd := req.Options, recorded.End.Sub(actual.History.End())
		options.Period = req.periodOf(f, actual.History.Span(), recorded.End.Sub(recorded.Start), sinceEnd)
		if options.Period <= 0 && req.Period > 0 {
			continue
		}
		s := options.prepare(actual, part, recorded.Forecast)
		s.Ended = s.steps(sinceEnd) >= timeseries.GraceSteps
		all = append(all, s)
	}
	if len(all) == 0 {
		err = cmp.Or(err, errors.New("the query returns no series of numbers in the period: try `check --online`"))
		return []*Series{{Series: seriesfile.Series{Name: f.Name, Err: err}}}
	}
	all[0].Warnings = append(all[0].Warnings, recorded.Warnings...)
	return all
}

// replayed is the length of the period, with the history that its first forecast sees.
func (o Options) replayed(f *config.Forecast) time.Duration {
	return o.window(f) + cmp.Or(o.Period, o.window(f))
}

// periodOf is how much of the end of a series to replay. sinceEnd is how
// long before the end of the recording the series ended.
func (o Options) periodOf(f *config.Forecast, span, recordingSpan, sinceEnd time.Duration) time.Duration {
	if o.Period > 0 {
		return o.Period - sinceEnd
	}
	own := min(span/2, o.window(f))
	if o.needsValuesBeforePeriod() {
		return own
	}
	// A young series is replayed for as much of the whole forecast's period as it has lived.
	return max(own, min(recordingSpan/2, o.window(f))-sinceEnd)
}

// needsValuesBeforePeriod reports whether a threshold or a size is to be taken from the history before the period.
func (o Options) needsValuesBeforePeriod() bool {
	if o.SLA == nil {
		return o.MeanReplicas > 0
	}
	_, isPercentile := Percentile(o.SLA.Threshold())
	return isPercentile || o.MeanReplicas > 0
}

// actualOf returns the values to score against. If a metric was renamed, the series
// has several windows, and the one that ends last is taken.
func actualOf(f *config.Forecast, part history.Part) seriesfile.Series {
	actual := seriesfile.Series{Name: live.Name(f, part.Source), Labels: part.Source}
	for i, w := range part.Recording[f.Query] {
		if h := (forecasters.History{Start: w.Start, Step: time.Duration(f.Step), Values: w.Values}); i == 0 ||
			h.End().After(actual.History.End()) {
			actual.History = h
		}
	}
	return actual
}

// addPlans adds a plan for each series of the first demand.
func (req *Request) addPlans(
	ctx context.Context, sources live.Sources, capacity rules.Capacity, byForecast map[string][]*Series, limit int,
) {
	indexes := make([]*history.Index, len(capacity.Demand))
	for n, demand := range capacity.Demand {
		all, chosen := byForecast[demand.Forecast]
		if !chosen {
			return
		}
		var candidates []labels.Labels
		for _, s := range all {
			candidates = append(candidates, s.Source)
		}
		indexes[n] = history.NewIndex(candidates, capacity.On)
	}
	objectives := make([]history.Recording, len(capacity.Demand))
	for n, demand := range capacity.Demand {
		if f := sources.Config.Forecast(demand.Forecast); demand.Objective != nil {
			var err error
			if objectives[n], err = sources.RecordObjective(ctx, config.Demand{Plan: capacity, Demand: demand},
				req.replayed(f)); err != nil {
				req.series = append(req.series, &Series{Series: seriesfile.Series{Name: capacity.Name, Err: err}})
				return
			}
		}
	}
	for _, first := range sampleEvenly(byForecast[capacity.Demand[0].Forecast], limit) {
		if first.Err != nil {
			continue // It is reported as a series.
		}
		if len(capacity.Machines) > 0 {
			first.Warnings = append(first.Warnings,
				fmt.Sprintf("the plan %s is not replayed, as it is a mix of machines", capacity.Name))
			return
		}
		plan := &Plan{Capacity: capacity, Series: [][]*Series{{first}}, Objectives: objectives}
		for n, demand := range capacity.Demand[1:] {
			var matches []*Series
			for _, i := range indexes[n+1].All(first.Source) {
				matches = append(matches, byForecast[demand.Forecast][i])
			}
			if _, err := indexes[n+1].One(first.Source); len(matches) == 0 {
				matches = []*Series{
					{Series: seriesfile.Series{Err: fmt.Errorf("the demand %s %w", demand.Forecast, err)}},
				}
			}
			plan.Series = append(plan.Series, matches)
		}
		req.plans = append(req.plans, plan)
	}
}
