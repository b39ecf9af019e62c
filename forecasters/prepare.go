package forecasters

import (
	"math"
	"slices"
	"time"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/internal/timeseries"
)

// scales are the typical sizes by which a history is divided, so that no method overflows or underflows.
type scales struct {
	values float64
	inputs []float64
}

func scalesOf(h History) scales {
	s := scales{values: typicalSize(h.Values)}
	for _, input := range h.Inputs {
		s.inputs = append(s.inputs, typicalSize(input))
	}
	return s
}

func typicalSize(values []float64) float64 {
	size, share := 0.0, 1/float64(len(values))
	for _, v := range values {
		if finite(v) {
			size += math.Abs(v) * share
		}
	}
	if size == 0 || !finite(size) {
		return 1
	}
	return size
}

// memories are arenas for the copy of a history and what is forecast from it, which would otherwise be most of the
// garbage. They are smaller than the working memory of package scratch, as a caller may never release a [Distribution].
var memories scratch.Pool

// prepare copies h into the form that methods take. Its values lie in memory, which may be nil.
func (m *pipeline) prepare(h History, by scales, memory *scratch.Space) method.Series {
	s := method.Series{Start: m.wallClock(h.Start), Step: h.Step, Values: m.onWallClock(h,
		divided(memory, h.Values, by.values)), Results: memory}
	for i, input := range h.Inputs {
		s.Inputs = append(s.Inputs, m.onWallClock(h, divided(memory, input, by.inputs[i])))
	}
	return s
}

// withoutExcluded is h with gaps for the excluded periods.
func (m *pipeline) withoutExcluded(h History) History {
	if len(m.excluded) > 0 {
		h.Values = slices.Clone(h.Values)
	}
	for _, period := range m.excluded {
		for i := indexFrom(h, period.Start); i < indexFrom(h, period.End); i++ {
			h.Values[i] = math.NaN()
		}
	}
	return h
}

// indexFrom is the first index of h at or after t, within 0 and the length of h.
func indexFrom(h History, t time.Time) int {
	return timeseries.IndexFrom(h.Start, h.Step, len(h.Values), t)
}

// divided has NaN for every gap.
func divided(memory *scratch.Space, values []float64, by float64) []float64 {
	out := memory.Floats(len(values))
	for i, v := range values {
		if v /= by; !finite(v) {
			v = math.NaN()
		}
		out[i] = v
	}
	return out
}
