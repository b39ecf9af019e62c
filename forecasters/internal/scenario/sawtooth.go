package scenario

import (
	"math"
	"slices"

	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
)

// tooth is a climb and the reset that ended it. Its amounts are positive in the direction of the climb.
type tooth struct {
	// duration is in steps since the reset before, and age in steps before the last sample.
	duration, age     float64
	slope, peak, drop float64
	steadiness        float64
}

// sawtooth is what the newest resets say of the next.
type sawtooth struct {
	teeth []tooth
	// timed is set if resets come by the clock. Otherwise they come at a level.
	timed bool
	// drift is the trend of the peaks per step. The teeth's peaks have been adjusted to the present by it.
	drift float64
	// slope is the median of the teeth's, and slopeScatter their median distance from it.
	slope, slopeScatter float64
	// elapsed is the number of steps since the last reset.
	elapsed float64
	// precedents counts the resets that the present climb has not outlasted.
	precedents float64
}

func (h *history) sawtooth() sawtooth {
	if len(h.resets) < 2 {
		return sawtooth{}
	}
	last := len(h.Values) - 1
	s := sawtooth{elapsed: float64(last - h.resets[len(h.resets)-1].to)}
	for i := max(len(h.resets)-maxTeeth, 1); i < len(h.resets); i++ {
		start, r := h.resets[i-1].to, h.resets[i]
		s.teeth = append(s.teeth, tooth{
			duration: float64(r.to - start), age: float64(last - r.from), steadiness: r.steadiness,
			slope: h.climb * (h.withoutResets.At(r.from) - h.withoutResets.At(start)) / float64(max(r.from-start, 1)),
			peak:  h.climb * r.peak, drop: h.climb * (r.peak - r.trough),
		})
	}
	if half := len(s.teeth) / 2; half >= 2 {
		var drifts []float64
		for i, t := range s.teeth[half:] {
			drifts = append(drifts, (t.peak-s.teeth[i].peak)/(s.teeth[i].age-t.age))
		}
		s.drift = stats.Median(drifts)
	}
	var durations, slopes, peaks []float64
	for i := range s.teeth {
		t := &s.teeth[i]
		t.peak += s.drift * t.age
		durations, slopes, peaks = append(durations, t.duration), append(slopes, t.slope), append(peaks, t.peak)
	}
	s.slope, s.slopeScatter = max(stats.Median(slopes), 0), stats.MAD(slopes)
	durationScatter, peakScatter := stats.MAD(durations), stats.MAD(peaks)
	// If both explain the past, assume the clock. That is the safer guess, as a timed reset comes no sooner when the
	// climb speeds up.
	s.timed = s.slope*durationScatter <= 2*peakScatter+s.slope

	for i, t := range s.teeth {
		// overdue is 1 when the present climb has outlasted the tooth by three times the teeth's scatter, plus two
		// steps.
		overdue := (h.climb*h.Values[last] - t.peak) / (3*(peakScatter+h.noise) + 2*s.slope + negligible)
		if s.timed {
			overdue = (s.elapsed - t.duration) / (3*durationScatter + 2 + t.duration/100)
		}
		count := 2.0 // The first tooth also stands for the reset at its start.
		if i > 0 {
			// People do not keep time to one percent, so an interval that equals the one before counts as three resets.
			count = 1 + 2*hill(t.duration/100, math.Abs(t.duration-s.teeth[i-1].duration), 4)
		}
		// A reset that gave back little of its tooth is no guard against filling up.
		s.precedents += count * t.steadiness * hill(t.drop, 0.3*t.slope*t.duration, 4) * (1 - hill(overdue, 1, 4))
	}
	return s
}

// simulate continues mv from level. Each path replays the past teeth in their order, starting with a different one.
func (s sawtooth) simulate(h *history, level float64, mv move) *paths {
	// The present tooth can end only as one that it has not outlasted.
	var open []int
	for i, t := range s.teeth {
		if s.timed && t.duration > s.elapsed || !s.timed && t.peak > h.climb*h.Values[len(h.Values)-1] {
			open = append(open, i)
		}
	}
	if open == nil {
		open = []int{len(s.teeth) - 1}
	}
	// A climb that is far steeper than those before has a new cause, which a reset does not remove.
	excess := h.climb*mv.slope - s.slope
	excess *= hill(excess, 6*s.slopeScatter+2*mv.slopeError*math.Abs(mv.slope), 4)
	p := &paths{values: scratch.Make[[pathCount]float64](h.Results, h.steps), extremes: scratch.Make[[pathCount]float64](h.Results, h.steps), noise: h.noise}
	for path := range pathCount {
		next := open[path*len(open)/pathCount]
		t, height, elapsed := s.teeth[next], h.climb*level, s.elapsed
		// Seven is coprime to the count, which keeps the slope apart from the choice of tooth.
		slope := h.climb * mv.slope * (1 + mv.slopeError*pathScores[7*path%pathCount])
		for lead := 1; lead <= h.missed+h.steps; lead++ {
			height, elapsed = height+slope, elapsed+1
			season, peak := h.climb*h.seasonAt(lead), t.peak+s.drift*float64(lead)
			extreme := height + season
			if s.timed && elapsed >= t.duration || !s.timed && extreme > peak {
				// A process that is killed at its limit has no sample at the very top, which lies up to a step past the
				// usual peak.
				if math.Abs(extreme-peak-slope) < 3*slope+4*h.noise {
					extreme = max(extreme, peak+slope)
				}
				extreme += slope/4 + 2*h.noise
				height, next = height-t.drop-slope, (next+1)%len(s.teeth)
				t, slope, elapsed = s.teeth[next], s.teeth[next].slope+excess, 0
			}
			if i := lead - 1 - h.missed; i >= 0 {
				p.values[i][path], p.extremes[i][path] = h.climb*(height+season), h.climb*extreme
			}
		}
	}
	for i := range p.values {
		slices.Sort(p.values[i][:])
	}
	return p
}
