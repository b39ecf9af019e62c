package forecasters

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/anomaly"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/internal/timeseries"
)

// AnomalyOptions say what counts as an anomaly.
type AnomalyOptions struct {
	// Strictness multiplies the evidence that an incident needs. At 0 it is 1.
	Strictness float64
	// A change must exceed MinShare of the expected value, and MinAmount.
	MinShare, MinAmount float64
	// Direction is positive if only rises count, and negative if only falls do.
	Direction int
	// Absent makes it an incident if the samples stop.
	Absent bool
}

// Incident is a time in which a series was anomalous. End is zero if it still is.
type Incident struct{ Start, End time.Time }

// Verdict is how the newest part of a series compares with its normal behaviour.
type Verdict struct {
	// Score is 1 or more during an incident, and otherwise less.
	Score float64
	// Baseline is what the newest values would be if nothing were wrong. It is empty if the samples have stopped.
	Baseline []float64
	// Incidents are those that touch the baseline, and any that is open, in order.
	Incidents []Incident
}

// Detector finds the anomalies of one series. Its verdicts follow from the history alone: it keeps what it has learned
// only to save work. A copy can serve another series. It is not safe for concurrent use.
type Detector struct {
	Options  AnomalyOptions
	pipeline *pipeline
	detector anomaly.Detector
}

// NewDetector takes the bounds, the time zone and the calendar of c. The model has no part in it.
func NewDetector(c Config, o AnomalyOptions) (Detector, error) {
	dates, err := c.dates()
	return Detector{Options: o, pipeline: &pipeline{config: c, dates: dates}}, err
}

// Judge gives a verdict on the end of h, with a baseline for that many of its newest values. ok is false if h is too
// short, or has ended and that is no incident.
func (d *Detector) Judge(h History, values int) (v Verdict, ok bool) {
	m := d.pipeline
	if m == nil || m.dates == nil || h.Step < time.Millisecond || timeseries.SamplesLacking(h.Values) > 0 {
		return v, false
	}
	space := scratch.Get()
	defer space.Release()
	h.Inputs = nil
	// What the detector has learned holds only in one unit, and a power of two seldom changes.
	scale := math.Exp2(math.Round(math.Log2(typicalSize(h.Values))))
	if !finite(scale) || scale == 0 {
		scale = 1
	}
	s := anomaly.Series{Series: m.prepare(h, scales{values: scale}, space), Unit: scale}
	s.Days = m.days(h, s.Series, nil, 0)
	incidentOf := func(i anomaly.Incident) Incident {
		at := func(index int) time.Time {
			// The distance from the end is right unless the clock has changed since.
			wall := s.Start.Add(time.Duration(index) * s.Step)
			guess := h.End().Add(time.Duration(index+1-len(s.Values)) * s.Step)
			return guess.Add(wall.Sub(m.wallClock(guess)).Truncate(s.Step))
		}
		if i.To == len(s.Values) {
			return Incident{Start: at(i.From)}
		}
		return Incident{at(i.From), at(i.To)}
	}

	if patience := anomaly.Patience(h.Step); patience <= len(h.Values) &&
		math.IsNaN(History{Values: h.Values[len(h.Values)-patience:]}.latest()) {
		absence, score := anomaly.Absence(s)
		if score >= 1 && d.Options.Absent {
			return Verdict{Score: score, Incidents: []Incident{incidentOf(absence)}}, true
		}
		return v, false
	}
	o := anomaly.Options{
		Tuning: &anomaly.Fitted, Strictness: 1, MinShare: d.Options.MinShare, MinAmount: d.Options.MinAmount / scale,
		Ignored: anomaly.Side(-min(max(d.Options.Direction, -1), 1)),
	}
	if d.Options.Strictness > 0 {
		o.Strictness = d.Options.Strictness
	}
	values = min(max(values, 1), len(h.Values))
	replay, ok := d.detector.Judge(space, s, o, values)
	if !ok || math.IsNaN(replay.Score) {
		return v, false
	}
	v.Score, v.Baseline = replay.Score, make([]float64, values)
	floor, ceiling := m.config.Bounds(h)
	m.eachShift(h.Start, h.Step, len(h.Values), func(from, to, shift int) {
		for i := max(from, len(h.Values)-values); i < to; i++ {
			at := min(max(i+shift-len(s.Values)+len(replay.Baseline), 0), len(replay.Baseline)-1)
			v.Baseline[i-len(h.Values)+values] = min(max(scale*replay.Baseline[at], floor), ceiling)
		}
	})
	for _, i := range replay.Incidents {
		if i.To > len(s.Values)-values {
			v.Incidents = append(v.Incidents, incidentOf(i))
		}
	}
	return v, true
}
