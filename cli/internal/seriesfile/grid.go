package seriesfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/timeseries"
)

const (
	// maxSpan keeps the distance between any two samples within the range of a time.Duration.
	maxSpan = 200 * 365 * 24 * time.Hour
	// maxUnixMillis keeps sums of times from overflowing.
	maxUnixMillis = 1e15
)

type sample struct {
	at    int64
	value float64
	// line is the sample's line in a CSV file, and zero for JSON.
	line int32
}

func (s sample) String() string {
	text := time.UnixMilli(s.at).UTC().Format(time.RFC3339)
	if s.line > 0 {
		return fmt.Sprintf("%s (line %d)", text, s.line)
	}
	return text
}

func appendPresent(samples []sample, s sample) []sample {
	if timeseries.IsAbsent(s.value) {
		return samples
	}
	return append(samples, s)
}

// gridder puts the series of one file on grids.
type gridder struct {
	// step is zero if it is to be inferred.
	step   int64
	points int
}

// fill sets the history of s, or its error. It fails if the file as a whole is too large.
func (g *gridder) fill(s *Series, samples []sample) error {
	var notNumbers []int64
	samples = slices.DeleteFunc(samples, func(s sample) bool {
		if !timeseries.Finite(s.value) {
			notNumbers = append(notNumbers, s.at)
		}
		return !timeseries.Finite(s.value)
	})
	s.History, s.Err = g.history(samples, func(format string, args ...any) {
		s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
	})
	markPresent(s.History, notNumbers)
	if g.points += len(s.History.Values); g.points > maxFilePoints {
		return errTooManyPoints
	}
	return nil
}

// markPresent writes NaN at the times for which the file has NaN or Inf. As with a source, that
// shows that the series was still there, which an absent point does not.
func markPresent(h forecasters.History, times []int64) {
	for _, at := range times {
		i := math.Round(float64(at-h.Start.UnixMilli()) / float64(h.Step.Milliseconds()))
		if i >= 0 && i < float64(len(h.Values)) && timeseries.IsAbsent(h.Values[int(i)]) {
			h.Values[int(i)] = math.NaN()
		}
	}
}

type warnFunc func(format string, args ...any)

func (g *gridder) history(samples []sample, warn warnFunc) (forecasters.History, error) {
	var none forecasters.History
	if len(samples) == 0 {
		return none, forecasters.ErrNoData
	}
	byTime := func(a, b sample) int { return cmp.Compare(a.at, b.at) }
	if samples[0].at > samples[len(samples)-1].at {
		slices.Reverse(samples)
	}
	if !slices.IsSortedFunc(samples, byTime) {
		slices.SortStableFunc(samples, byTime)
	}
	samples, err := g.withoutRepeats(samples, warn)
	if err != nil {
		return none, err
	}
	if len(samples) == 1 {
		return none, fmt.Errorf("%w: there is only one sample", forecasters.ErrShortHistory)
	}
	samples = withoutOutlyingTimes(samples, warn)
	first, last := samples[0], samples[len(samples)-1]
	if last.at-first.at > maxSpan.Milliseconds() {
		return none, fmt.Errorf("%s and %s are centuries apart: correct the wrong time", first, last)
	}

	ownStep := inferStep(samples)
	step, end := cmp.Or(g.step, ownStep), gridEnd(samples, ownStep)
	points := max(end-first.at+step/2, 0)/step + 1
	if points > maxSeriesPoints {
		return none,
			fmt.Errorf(
				"from %s to %s there are %d steps of %s, and the limit is %d: correct a wrong time, or pass a "+
					"longer --step",
				first, last, points, duration(step), maxSeriesPoints)
	}
	h, offGrid := place(samples, end-(points-1)*step, step, points)
	if g.step == 0 && offGrid*10 > len(samples) {
		warn("the times are not evenly spaced, so each step of %s takes its nearest sample: --step sets another",
			duration(step))
	}
	return h, nil
}

func duration(milliseconds int64) model.Duration {
	return model.Duration(time.Duration(milliseconds) * time.Millisecond)
}

// withoutRepeats keeps the later of two samples with the same time.
func (g *gridder) withoutRepeats(samples []sample, warn warnFunc) ([]sample, error) {
	kept, conflicts := samples[:1], 0
	var example string
	for _, s := range samples[1:] {
		previous := &kept[len(kept)-1]
		if s.at != previous.at {
			kept = append(kept, s)
			continue
		}
		if s.value != previous.value {
			if conflicts++; conflicts == 1 {
				example = fmt.Sprintf("%s is repeated with another value", *previous)
			}
		}
		*previous = s
	}
	if conflicts*2 > len(kept) && g.step == 0 {
		return nil,
			errors.New(example +
				", as most times are: name the column that tells series apart with --series-column, or " +
				"pass --step to " +
				"keep one value a step")
	}
	if conflicts > 0 {
		warn("%s, and the last one is used (%d such repeats)", example, conflicts)
	}
	return kept, nil
}

// withoutOutlyingTimes leaves out a few samples whose times lie far from
// all others, such as a zero that was read as 1970.
func withoutOutlyingTimes(samples []sample, warn warnFunc) []sample {
	const minSamples, maxSpansAway = 8, 5
	if len(samples) < minSamples {
		return samples
	}
	trimmed := max(2, len(samples)/50)
	from, to := samples[trimmed].at, samples[len(samples)-1-trimmed].at
	reach := maxSpansAway * (to - from)
	first, last := 0, len(samples)-1
	for samples[first].at < from-reach {
		first++
	}
	for samples[last].at > to+reach {
		last--
	}
	if first > 0 {
		warn("%s is long before the other times, and is left out (%d in all)", samples[0], first)
	}
	if end := len(samples) - 1; last < end {
		warn("%s is long after the other times, and is left out (%d in all)", samples[end], end-last)
	}
	return samples[first : last+1]
}

// place gives each point of the grid its nearest sample within half a step, and
// counts the samples that are more than a quarter of a step from any point.
func place(samples []sample, start, step, points int64) (h forecasters.History, offGrid int) {
	values := slices.Repeat([]float64{timeseries.Absent()}, int(points))
	first, last, nearest := int64(-1), int64(-1), int64(0)
	for _, s := range samples {
		i := min(max(s.at-start+step/2, 0)/step, points-1)
		distance := max(s.at-start-i*step, start+i*step-s.at)
		if distance > step/4 {
			offGrid++
		}
		if i != last || distance < nearest {
			values[i], last, nearest = s.value, i, distance
		}
		if first < 0 {
			first = i
		}
	}
	return forecasters.History{Start: time.UnixMilli(start + first*step).
		UTC(), Step: time.Duration(duration(step)), Values: values[first : last+1]}, offGrid
}
