package history

import (
	"context"
	"slices"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/internal/timeseries/packed"
	"forecast_exporter/query"
)

// Recording holds the whole history of some queries, by their PromQL. The windows
// of a query lie on one grid, and have [timeseries.Absent] where a series has no point.
type Recording map[string][]query.Window

// Follow is a [Source] that replays the recording. An update returns what a server would have returned at that time,
// and nothing from after it.
func (r Recording) Follow(request query.Request) Follower {
	p := playback{Request: request, windows: r[request.Expr]}
	for _, w := range p.windows {
		first := p.pointAt(w.Start)
		p.rounded = append(p.rounded, packed.Series{}.With(first, w.Values).
			Rounded(packed.BlockOf(first), packed.BlockOf(first+int64(len(w.Values)))))
	}
	return p
}

// playback is the [Follower] of one recorded query.
type playback struct {
	query.Request
	windows []query.Window
	// rounded has a copy of each window, rounded as [query.Request.Compact] rounds older points.
	rounded []packed.Series
}

// pointAt is the number of steps from the Unix epoch to t.
func (p playback) pointAt(t time.Time) int64 { return t.UnixMilli() / p.Step.Milliseconds() }

func (p playback) Update(_ context.Context, now time.Time) (query.Result, error) {
	result := query.Result{End: now}
	for i, w := range p.windows {
		// Round down to the recording's own grid, which for a file need not be aligned with the epoch.
		result.End = now.Add(-(now.Sub(w.Start)%p.Step + p.Step) % p.Step)
		end := int(result.End.Sub(w.Start)/p.Step) + 1
		oldest := end - int(p.History/p.Step)
		from, to := max(oldest, 0), min(end, len(w.Values))
		for from < to && timeseries.IsAbsent(w.Values[from]) {
			from++
		}
		for from < to && timeseries.IsAbsent(w.Values[to-1]) {
			to--
		}
		if from >= to {
			continue
		}
		first := p.pointAt(w.Start)
		settled := first + int64(end-timeseries.TailLen(p.Step))
		result.Windows = append(result.Windows,
			query.Window{Labels: w.Labels, Start: w.Start.Add(time.Duration(from) * p.Step)})
		result.Compact = append(result.Compact, &replayedValues{
			raw: w.Values[from:to], rounded: p.rounded[i], first: first + int64(from), oldest: first + int64(oldest),
			firstRaw: (packed.LastFinal(settled) + 1) * packed.BlockLen,
		})
	}
	return result, nil
}

// replayedValues are the values of a window, rounded up to the same point as a live follower would have rounded them.
// That makes a backtest give exactly the forecasts that were served.
type replayedValues struct {
	raw     []float64
	rounded packed.Series
	// These count steps from the Unix epoch. first is the point of raw[0], oldest is where the requested history
	// starts, and firstRaw is the first point that is not rounded.
	first, oldest, firstRaw int64
}

func (r *replayedValues) Len() int { return len(r.raw) }

func (r *replayedValues) Read(dst []float64, from int) {
	point := r.first + int64(from)
	older := int(min(max(r.firstRaw-point, 0), int64(len(dst))))
	r.rounded.Read(dst[:older], point, r.oldest)
	copy(dst[older:], r.raw[from+older:])
}

// Part is one series of a recording.
type Part struct {
	// Source is as in [Series].
	Source labels.Labels
	// Recording has the series, with the inputs and thresholds that match it at any time.
	Recording Recording
}

// Split takes f's series apart, so that each can be replayed without the cost of the others.
func (r Recording) Split(f *config.Forecast) []Part {
	var parts []Part
	positions := map[string]int{}
	for _, w := range r[f.Query] {
		source := withoutName(w.Labels)
		at, known := positions[source.String()]
		if !known {
			at, positions[source.String()] = len(parts), len(parts)
			parts = append(parts, Part{Source: source, Recording: Recording{}})
		}
		parts[at].Recording[f.Query] = append(parts[at].Recording[f.Query], w)
	}
	for _, input := range f.Inputs {
		r.addMatches(parts, input.Query, input.On)
	}
	for _, sla := range f.SLAs {
		r.addMatches(parts, string(sla.Threshold()), sla.On)
		r.addMatches(parts, sla.OnlyIf, sla.On)
	}
	return parts
}

// Matching keeps the series of each query that match source at any time.
func (r Recording) Matching(source labels.Labels, on []string) Recording {
	parts := []Part{{Source: source, Recording: Recording{}}}
	for expr := range r {
		r.addMatches(parts, expr, on)
	}
	return parts[0].Recording
}

// addMatches copies into each part the series of expr that match it.
func (r Recording) addMatches(parts []Part, expr string, on []string) {
	windows := r[expr]
	if len(windows) == 0 {
		return
	}
	index := NewIndex(labelsOf(windows), on)
	for _, part := range parts {
		matches := index.All(part.Source)
		if len(matches) == 0 {
			matches = []int{0} // The error for a missing match shows this one as an example.
		}
		for _, i := range matches {
			held := func(w query.Window) bool { return labels.Equal(w.Labels, windows[i].Labels) }
			if !slices.ContainsFunc(part.Recording[expr], held) {
				part.Recording[expr] = append(part.Recording[expr], windows[i])
			}
		}
	}
}

func labelsOf(windows []query.Window) []labels.Labels {
	sets := make([]labels.Labels, len(windows))
	for i, w := range windows {
		sets[i] = w.Labels
	}
	return sets
}
