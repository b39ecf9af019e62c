// Package live reads a configuration's series once, for the commands that also work on files.
package live

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"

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

// Record reads that much history of f's series, inputs and thresholds.
func (s Sources) Record(ctx context.Context, f *config.Forecast, length time.Duration) (Recorded, error) {
	if length < 0 || length/time.Duration(f.Step) > query.MaxPoints {
		return Recorded{}, fmt.Errorf("that much history is more than %d steps of %s", query.MaxPoints, f.Step)
	}
	settings, _ := s.Config.Source(f.Source)
	source, err := query.NewSource(settings)
	if err != nil {
		return Recorded{}, err
	}
	defer source.Close()
	r := Recorded{Recording: history.Recording{}, Forecast: new(*f)}
	read := func(expr string) error {
		result, err := source.Follow(query.Request{Expr: expr, Step: time.Duration(f.Step), History: length, MaxSeries: f.MaxSeries}).Update(ctx, s.Now)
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
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s is left out, as its threshold cannot be read: %v", sla.Name, err))
		}
		return err != nil
	})
	for i, sla := range r.Forecast.SLAs {
		if sla.OnlyIf == "" {
			continue
		}
		if err := read(sla.OnlyIf); err != nil {
			r.Forecast.SLAs[i].OnlyIf = ""
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s is replayed without its only_if, which cannot be read: %v", sla.Name, err))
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

// Forecast reads that much history of the series of f that have not ended, each with its inputs.
// If there are none, it returns one series with the reason as its error.
func (s Sources) Forecast(ctx context.Context, f *config.Forecast, length time.Duration) []seriesfile.Series {
	once := *f
	once.SLAs, once.History = nil, model.Duration(length)
	recorded, err := s.Record(ctx, &once, length)
	if err != nil {
		return []seriesfile.Series{{Name: f.Name, Err: err}}
	}
	batch, _ := history.NewReader(&once, recorded.Follow, nil).Read(ctx, recorded.End) // A recording cannot fail.
	var all []seriesfile.Series
	for _, found := range batch.Series {
		if !errors.Is(found.Err, history.ErrEnded) {
			all = append(all, seriesfile.Series{Name: Name(f, found.Source), Labels: found.Source, History: found.History(), Err: found.Err})
		}
	}
	if len(all) == 0 {
		return []seriesfile.Series{{Name: f.Name, Err: errors.New("the query returns no series of numbers now")}}
	}
	all[0].Warnings = recorded.Warnings
	if ended := len(batch.Series) - len(all); ended > 0 {
		all[0].Warnings = append(all[0].Warnings, fmt.Sprintf("%d other series have ended, and are left out", ended))
	}
	return all
}

// Name names a series of f as PromQL would.
func Name(f *config.Forecast, source labels.Labels) string {
	if source.IsEmpty() {
		return f.Name
	}
	return f.Name + source.String()
}
