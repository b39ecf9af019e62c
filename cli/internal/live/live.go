// Package live reads a configuration's series once, for the commands that also work on files.
package live

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/cli/internal/parallel"
	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/query"
	"forecast_exporter/rules"
)

// Sources are a configuration's sources at one moment.
type Sources struct {
	Config *config.Config
	Now    time.Time
	// Log shows the progress of a long read. It may be nil.
	Log io.Writer
}

// Recorded is all that a forecast's queries have returned over some time.
type Recorded struct {
	history.Recording
	// Forecast is a copy of the forecast, without the SLAs whose thresholds could not be read.
	Forecast *config.Forecast
	// Start is the first point of any of the forecast's series, and End is the newest point of the grid.
	Start, End time.Time
	Warnings   []string
}

// open returns the source of f. It shows that it is being read until done is called.
func (s Sources) open(f *config.Forecast, length time.Duration) (_ *query.Source, done func(), _ error) {
	if length < 0 || length/time.Duration(f.Step) > query.MaxPoints {
		return nil, nil, fmt.Errorf("that much history is more than %d steps of %s", query.MaxPoints, f.Step)
	}
	settings, _ := s.Config.Source(f.Source)
	source, err := query.NewSource(settings)
	if err != nil {
		return nil, nil, err
	}
	stop := parallel.NewProgress(s.Log, s.Log != nil).While("reading the history of " + f.Name)
	return source, func() {
		stop()
		source.Close()
	}, nil
}

// Record reads that much history of f's series, inputs and thresholds.
func (s Sources) Record(ctx context.Context, f *config.Forecast, length time.Duration) (Recorded, error) {
	source, done, err := s.open(f, length)
	if err != nil {
		return Recorded{}, err
	}
	defer done()
	r := Recorded{Recording: history.Recording{}, Forecast: new(*f)}
	read := func(expr string) error {
		result, err := source.Follow(query.Request{
			Expr: expr, Step: time.Duration(f.Step), History: length, MaxSeries: f.MaxSeries,
		}).Update(ctx, s.Now)
		if err == nil {
			r.Recording[expr], r.End, r.Warnings = result.Windows, result.End, append(r.Warnings, remarks(result)...)
		}
		return err
	}

	if err := read(f.Query); err != nil {
		return Recorded{}, err
	}
	r.Start = r.End
	for _, w := range r.Recording[f.Query] {
		if w.Start.Before(r.Start) {
			r.Start = w.Start
		}
	}
	for _, input := range f.Inputs {
		if err := read(input.Query); err != nil {
			return Recorded{}, fmt.Errorf("input %s: %w", input.Name, err)
		}
	}
	r.Forecast.SLAs = slices.DeleteFunc(slices.Clone(f.SLAs), func(sla rules.SLA) bool {
		if _, isNumber := sla.Threshold().Number(); isNumber {
			return false
		}
		err := read(string(sla.Threshold()))
		if err != nil {
			r.Warnings = append(r.Warnings,
				fmt.Sprintf("%s is left out, as its threshold cannot be read: %v", sla.Name, err))
		}
		return err != nil
	})
	for i, sla := range r.Forecast.SLAs {
		if sla.OnlyIf == "" {
			continue
		}
		if err := read(sla.OnlyIf); err != nil {
			r.Forecast.SLAs[i].OnlyIf = ""
			r.Warnings = append(r.Warnings,
				fmt.Sprintf("%s is replayed without its only_if, which cannot be read: %v", sla.Name, err))
		}
	}
	return r, nil
}

func remarks(result query.Result) (remarks []string) {
	for _, warning := range result.Warnings {
		remarks = append(remarks, fmt.Sprintf("the source warns %q", warning))
	}
	return append(remarks, history.Batch{Histograms: result.Histograms, Dropped: result.Dropped}.LeftOut()...)
}

// Read returns the series of f that have not ended, with their inputs and thresholds. It fails if there are none.
func (s Sources) Read(ctx context.Context, f *config.Forecast) (_ []history.Series, warnings []string, _ error) {
	source, done, err := s.open(f, time.Duration(f.History))
	if err != nil {
		return nil, nil, err
	}
	defer done()
	batch, err := history.NewReader(f, history.Live(source), nil).Read(ctx, s.Now)
	if err != nil {
		return nil, nil, err
	}
	warnings = remarks(query.Result{Warnings: batch.Warnings, Histograms: batch.Histograms, Dropped: batch.Dropped})
	if batch.ThresholdErr != nil {
		warnings = append(warnings, batch.ThresholdErr.Error())
	}
	all := len(batch.Series)
	current := slices.DeleteFunc(batch.Series, func(s history.Series) bool {
		return errors.Is(s.Err, history.ErrEnded)
	})
	if len(current) == 0 {
		return nil, nil, errors.New("the query returns no series of numbers now")
	} else if len(current) < all {
		warnings = append(warnings, fmt.Sprintf("%d other series have ended, and are left out", all-len(current)))
	}
	return current, warnings, nil
}

// SeriesOf unpacks a series of f.
func SeriesOf(f *config.Forecast, s history.Series) seriesfile.Series {
	return seriesfile.Series{Name: Name(f, s.Source), Labels: s.Source, History: s.History(), Err: s.Err}
}

// Forecast yields what [Sources.Read] does without thresholds, or else one series with the reason as its error.
func (s Sources) Forecast(ctx context.Context, f config.Forecast) iter.Seq[seriesfile.Series] {
	return func(yield func(seriesfile.Series) bool) {
		f.SLAs = nil
		all, warnings, err := s.Read(ctx, &f)
		if err != nil {
			yield(seriesfile.Series{Name: f.Name, Err: err})
		}
		for _, found := range all {
			series := SeriesOf(&f, found)
			if series.Warnings, warnings = warnings, nil; !yield(series) {
				return
			}
		}
	}
}

// RecordObjective reads that much history of what the demand of a plan learns from.
func (s Sources) RecordObjective(
	ctx context.Context, use config.Demand, length time.Duration,
) (history.Recording, error) {
	metric := *s.Config.Forecast(use.Forecast)
	metric.Query, metric.SLAs, metric.Inputs = use.Objective.Query, nil, nil
	replicas := metric
	replicas.Query, replicas.Source = use.Plan.Current, use.Plan.Source
	all := history.Recording{}
	for _, f := range [...]*config.Forecast{&metric, &replicas} {
		recorded, err := s.Record(ctx, f, length)
		if err != nil {
			return nil, fmt.Errorf("the objective of %s: %w", f.Name, err)
		}
		all[f.Query] = recorded.Recording[f.Query]
	}
	return all, nil
}

// Name names a series of f as PromQL would.
func Name(f *config.Forecast, source labels.Labels) string {
	if source.IsEmpty() {
		return f.Name
	}
	return f.Name + source.String()
}
