package report

import (
	"context"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/common/model"
	"gonum.org/v1/gonum/stat"

	"forecast_exporter/cli/internal/backtest"
	"forecast_exporter/cli/internal/live"
	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// FromFiles gives each series the threshold of sla, if it has one. That is a number or a percentile.
func FromFiles(all iter.Seq[seriesfile.Series], forecaster forecasters.Config, sla rules.SLA) iter.Seq[Subject] {
	return func(yield func(Subject) bool) {
		for s := range all {
			subject := Subject{Series: s, Forecaster: forecaster, Unit: unitOf(s.Name, sla)}
			if sla.Threshold() != "" {
				subject.Limits = []Limit{limitOf(sla, s.History)}
			}
			if !yield(subject) {
				return
			}
		}
	}
}

func unitOf(name string, sla rules.SLA) chart.Unit {
	if _, isNumber := sla.Threshold().Number(); isNumber && strings.HasSuffix(string(sla.Threshold()), "B") {
		return chart.Bytes
	}
	return chart.UnitOf(name[strings.LastIndex(name, "/")+1:])
}

func sideOf(sla rules.SLA) float64 {
	if sla.Above != "" {
		return 1
	}
	return -1
}

func limitOf(sla rules.SLA, h forecasters.History) Limit {
	limit := Limit{Side: sideOf(sla)}
	limit.Value, _ = sla.Threshold().Number()
	if share, ok := backtest.Percentile(sla.Threshold()); ok {
		values := timeseries.SortedFinite(h.Values)
		if len(values) == 0 {
			return Limit{Side: limit.Side, Value: math.NaN()}
		}
		limit.Value = stat.Quantile(share, stat.Empirical, values, nil)
	}
	return limit
}

// Suited is f with a history and a step that suit the horizon, unless its own reach far enough.
func Suited(f config.Forecast, horizon time.Duration) *config.Forecast {
	if history, step := Window(horizon); time.Duration(f.History) < min(history, 4*horizon) {
		f.History, f.Step = model.Duration(history), max(f.Step, model.Duration(step))
		f.MaxAge = max(f.MaxAge, timeseries.GraceSteps*f.Step)
	}
	return &f
}

// FromSources reads one forecast after the other. The threshold of sla, if it has one, replaces their own.
func FromSources(
	ctx context.Context, sources live.Sources, chosen []*config.Forecast, sla rules.SLA,
) iter.Seq[Subject] {
	return func(yield func(Subject) bool) {
		for _, f := range chosen {
			for s := range subjectsOf(ctx, sources, *f, sla) {
				if !yield(s) {
					return
				}
			}
		}
	}
}

func subjectsOf(ctx context.Context, sources live.Sources, f config.Forecast, sla rules.SLA) iter.Seq[Subject] {
	_, isPercentile := backtest.Percentile(sla.Threshold())
	if isPercentile {
		f.SLAs = nil
	} else if sla.Threshold() != "" {
		f.SLAs = []rules.SLA{sla}
	}
	// only_if says when to alert, and not when a limit is reached.
	f.SLAs = slices.Clone(f.SLAs)
	for i := range f.SLAs {
		f.SLAs[i].OnlyIf = ""
	}
	return func(yield func(Subject) bool) {
		batch, warnings, err := sources.Read(ctx, &f)
		if err != nil {
			yield(Subject{Series: seriesfile.Series{Name: f.Name, Err: err}})
			return
		}
		// A history is unpacked only when its turn comes.
		for _, found := range batch {
			s := Subject{Series: live.SeriesOf(&f, found), Forecaster: f.Forecaster, Unit: unitOf(f.Name, sla)}
			if s.Warnings, warnings = warnings, nil; isPercentile {
				s.Limits = []Limit{limitOf(sla, s.History)}
			}
			for i, limit := range found.Limits {
				s.Limits = append(s.Limits, Limit{Value: limit.Value, Side: sideOf(f.SLAs[i]), Err: limit.Err})
			}
			if !yield(s) {
				return
			}
		}
	}
}
