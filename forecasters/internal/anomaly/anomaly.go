// Package anomaly finds the incidents of a series: the stretches in which it departs from what it does when nothing is
// wrong.
//
// A sample departs by its distance from the range of its precedents: the same time on a typical day, on the last two
// days and a week ago. Several channels average those departures over minutes to hours, as EWMA control charts do. Each
// has a limit a little beyond the peaks that it often reaches on this series, and the score is the highest share of a
// limit. An incident starts at a score of 1. The baseline is then held, until a CUSUM of the departures shows recovery.
//
// Nothing is carried from step to step. The limits come from the history before the last day, and that day is replayed.
package anomaly

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/calendar"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/internal/timeseries"
)

// minSamples is the least history that has a score.
const minSamples = 3 * timeseries.MinSamples

// Series is a history with its calendar.
type Series struct {
	method.Series
	// Unit is what its values were divided by.
	Unit float64
	// Days is nil if no holiday, event or excluded period touches it.
	Days *calendar.Days
}

// Options say what counts as an incident.
type Options struct {
	Tuning *Tuning
	// Strictness multiplies every limit.
	Strictness float64
	// A departure must exceed MinShare of the expected value, and MinAmount.
	MinShare, MinAmount float64
	// Ignored is a side whose incidents are not reported, or 0.
	Ignored Side
}

// Side is 1 above the baseline, and -1 below.
type Side int

// Incident is the steps From <= i < To. One that is still open ends with the series.
type Incident struct{ From, To int }

// Replay is the judgement of the newest steps of a series.
type Replay struct {
	// Score is that of the newest sample. It is at least 1 just if the last incident is still open.
	Score float64
	// Baseline has a value for each step that was replayed, up to the last.
	Baseline  []float64
	Incidents []Incident
}

// Detector judges one series. It keeps what it has learned only to save work, so a new one gives the same results.
// It is not safe for concurrent use.
type Detector struct {
	normal  *normal
	learned extent
}

// extent identifies the samples that were learned from. Its ends are positions.
type extent struct {
	from, to, samples int
	unit              float64
}

// Judge replays the last day of s, or at least that many steps. ok is false if s is too short. The baseline lies in
// space.
func (d *Detector) Judge(space *scratch.Space, s Series, o Options, steps int) (_ Replay, ok bool) {
	ordinary := s.Series
	if s.Days != nil {
		ordinary = s.Days.Ordinary()
	}
	// What is learned from starts and ends on a fixed grid, so that it changes only a few times a day.
	n, block := len(s.Values), blockOf(s.Series)
	to := n - timeseries.GraceSteps - s.Slot(n-timeseries.GraceSteps, block)
	from := max((block-s.Slot(0, block))%block, to-maxBlocks*block)
	if to-from < minSamples {
		return Replay{}, false
	}
	past := ordinary.Slice(from, to)
	recent := min(max(stepsIn(day, s.Step), timeseries.MinSamples), (to-from)/3) / block * block
	if e := (extent{s.Position(from), s.Position(to), past.Samples(), s.Unit}); e != d.learned {
		d.normal, d.learned = learn(past, block, recent), e
	}
	if d.normal == nil {
		return Replay{}, false
	}
	// The averages need a block to settle.
	start := max(min(to-recent, n-steps)-max(block, 2*timeseries.MinSamples), 0)
	values, effects := s.Values[start:], []calendar.Effect(nil)
	if s.Days != nil {
		effects = s.Days.Between(start, n)
	}

	p, r := d.normal.precedentsFrom(space, ordinary, start, d.normal.median), Replay{Baseline: space.Floats(n - start)}
	w := newWatch(d.normal, o)
	for i, x := range values {
		if effects != nil {
			x = effects[i].NearestOrdinary(x, p.typical[i])
		}
		if !math.IsNaN(x) {
			r.Score = w.observe(x, &p, i, start+i >= to-recent)
		}
		if r.Baseline[i] = p.typical[i] + w.offset(); effects != nil {
			r.Baseline[i] = effects[i].Apply(r.Baseline[i])
		}
		if r.Score < 1 {
			continue
		}
		if since := start + w.incident.since; len(r.Incidents) == 0 || r.Incidents[len(r.Incidents)-1].From != since {
			r.Incidents = append(r.Incidents, Incident{From: since})
		}
		r.Incidents[len(r.Incidents)-1].To = start + i + 1
	}
	return r, true
}

func stepsIn(d, step time.Duration) int { return int((d + step/2) / step) }
