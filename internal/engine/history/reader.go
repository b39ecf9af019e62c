// Package history reads all that one configured forecast needs from its source:
// the series under their exposed labels, each with its inputs and thresholds.
package history

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/metric"
	"forecast_exporter/query"
)

// Reader keeps one forecast's history up to date. It is not safe for concurrent use.
type Reader struct {
	forecast *config.Forecast
	partial  bool
	feeds    map[feedKey]*feed
	series   *feed
	inputs   []*feed
	// thresholds has an entry for each SLA, which is nil if its threshold is a number.
	thresholds []*Lookup
	// conditions has one too, which is nil without only_if.
	conditions []*condition
}

// NewReader follows f. If f is partitioned and owns is not nil, it follows only the partitions that owns accepts.
func NewReader(f *config.Forecast, source Source, owns func(string) bool) *Reader {
	r := &Reader{forecast: f, partial: owns != nil && f.PartitionBy != "", feeds: map[feedKey]*feed{}}
	feedOf := func(key feedKey) *feed {
		if r.feeds[key] == nil {
			r.feeds[key] = newFeed(source, key, owns)
		}
		return r.feeds[key]
	}
	r.series = feedOf(keyOf(f, f.Query, []string{f.PartitionBy}))
	for _, input := range f.Inputs {
		r.inputs = append(r.inputs, feedOf(keyOf(f, input.Query, input.On)))
	}
	for _, sla := range f.SLAs {
		var lookup *Lookup
		if _, isNumber := sla.Threshold().Number(); !isNumber {
			lookup = &Lookup{
				feed: feedOf(lookupKey(f, string(sla.Threshold()), sla.On)), on: sla.On,
				maxAge: time.Duration(f.MaxAge),
			}
		}
		var onlyIf *condition
		if sla.OnlyIf != "" {
			onlyIf = &condition{feed: feedOf(lookupKey(f, sla.OnlyIf, sla.On)), on: sla.On}
		}
		r.thresholds, r.conditions = append(r.thresholds, lookup), append(r.conditions, onlyIf)
	}
	return r
}

// CopyState takes over the history of each query that old followed too. old must have had the same source, and must not
// be used again.
func (r *Reader) CopyState(old *Reader) {
	for key, feed := range r.feeds {
		if before, ok := old.feeds[key]; ok {
			*feed = *before
		}
	}
	for _, lookup := range r.thresholds {
		for _, before := range old.thresholds {
			if lookup != nil && before != nil {
				lookup.CopyState(before)
			}
		}
	}
}

// Partial reports whether r follows only some of the forecast's partitions.
func (r *Reader) Partial() bool { return r.partial }

// Read brings the history up to now. Queries that were already answered for that very moment are not asked again.
func (r *Reader) Read(ctx context.Context, now time.Time) (Batch, error) {
	result, err := r.series.read(ctx, now)
	if err != nil {
		return Batch{}, err
	}
	batch := Batch{End: result.End, Histograms: result.Histograms, Dropped: result.Dropped}
	batch.addHistoryStatus(result)
	batch.Series = make([]Series, 0, len(result.Windows))
	for _, window := range windowsOf(result) {
		source := withoutName(window.labels)
		batch.Series = append(batch.Series, Series{
			Labels: metric.OutputLabels(source, r.forecast.Labels), Source: source,
			Window: window.Window, step: time.Duration(r.forecast.Step), end: result.End,
		})
	}
	batch.Series = deduplicate(batch.Series)
	for i := range batch.Series {
		batch.Series[i].checkAge(time.Duration(r.forecast.MaxAge))
	}
	if r.forecast.Anomaly.Scored() {
		markReplaced(batch.Series, time.Duration(r.forecast.Step))
	}
	if err := r.addInputs(ctx, now, &batch); err != nil {
		return Batch{}, err
	}
	batch.ThresholdErr = r.updateThresholds(ctx, now, batch.addStatus)
	batch.Warnings = append(batch.Warnings, r.alertLabelClashes(batch.Series)...)
	r.addLimits(batch.Series)
	return batch, nil
}

// addInputs reads each input's query, and gives every series its match. A series without one is marked with [ErrInput].
func (r *Reader) addInputs(ctx context.Context, now time.Time, batch *Batch) error {
	for i, input := range r.forecast.Inputs {
		result, err := r.inputs[i].read(ctx, now)
		if err != nil {
			return fmt.Errorf("input %s: %w", input.Name, err)
		}
		batch.addHistoryStatus(result)
		partners, windows := newPartners(result, time.Duration(r.forecast.Step), input.On)
		for j := range batch.Series {
			s := &batch.Series[j]
			if found, err := partners.find(s.Source); err == nil {
				s.inputs = append(s.inputs, pick(windows, found))
			} else if s.Err == nil {
				s.Err = fmt.Errorf("%w: %s %w", ErrInput, input.Name, err)
			}
		}
	}
	return nil
}

func pick(windows []labelledWindow, positions []int) []labelledWindow {
	picked := make([]labelledWindow, len(positions))
	for i, at := range positions {
		picked[i] = windows[at]
	}
	return picked
}

// ReadThresholds brings only the thresholds up to now.
func (r *Reader) ReadThresholds(ctx context.Context, now time.Time) error {
	return r.updateThresholds(ctx, now, func(query.Result) {})
}

func (r *Reader) updateThresholds(ctx context.Context, now time.Time, addStatus func(query.Result)) (failures error) {
	update := func(part string, sla int, read func(context.Context, time.Time) (query.Result, error)) {
		result, err := read(ctx, now)
		if err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s of %s: %w", part, r.forecast.SLAs[sla].Name, err))
		}
		addStatus(result)
	}
	for i, lookup := range r.thresholds {
		if lookup != nil {
			update("threshold", i, lookup.Update)
		}
	}
	for i, onlyIf := range r.conditions {
		if onlyIf != nil {
			update("only_if", i, onlyIf.update)
		}
	}
	return failures
}

// addLimits gives every series the current threshold of each SLA.
func (r *Reader) addLimits(series []Series) {
	for i, sla := range r.forecast.SLAs {
		var limit Limit
		limit.Value, _ = sla.Threshold().Number()
		for j := range series {
			s := &series[j]
			if lookup := r.thresholds[i]; lookup != nil {
				limit.Value, limit.Err = lookup.Find(s.Source)
			}
			limit.Suppressed = r.conditions[i].suppresses(s.Source)
			s.Limits = append(s.Limits, limit)
		}
	}
}

// alertLabelClashes warns where an alert would overwrite a label. If two series differ only in that label, Prometheus
// fails the whole rule.
func (r *Reader) alertLabelClashes(series []Series) (warnings []string) {
	set := model.LabelSet{model.AlertNameLabel: ""}
	for _, sla := range r.forecast.SLAs {
		maps.Copy(set, sla.Labels)
	}
	if anomaly := r.forecast.Anomaly; anomaly != nil {
		maps.Copy(set, anomaly.Labels)
	} else if len(r.forecast.SLAs) == 0 {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(set)) {
		if slices.ContainsFunc(series, func(s Series) bool { return s.Source.Has(string(name)) }) {
			warnings = append(warnings,
				fmt.Sprintf(
					"an alert sets the label %q, which series have too: rename one, as the rule fails if series "+
						"differ only in it", name))
		}
	}
	return warnings
}
