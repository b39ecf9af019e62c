package history

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/timeseries"
)

// Reasons why a series must not be forecast.
var (
	ErrEnded     = errors.New("the source no longer returns this series")
	ErrDuplicate = errors.New(
		"several series have these labels once their metric names are dropped: select one metric, or aggregate")
	ErrInput = errors.New("an input is missing")
)

// Series is one series of a forecast.
type Series struct {
	// Labels are those under which it is exposed.
	Labels labels.Labels
	// Source are the labels that the query gave it, without a metric name.
	Source labels.Labels
	Window Window
	// Limits has one threshold for each of the forecast's SLAs.
	Limits []Limit
	// Err says why it must not be forecast, if so.
	Err error
	// Replaced is set if it has ended, and another series has taken its place. Only the anomaly score asks for that.
	Replaced bool

	// inputs has an entry for each input: the series that matches now, followed by those that it has replaced.
	inputs [][]labelledWindow
	step   time.Duration
	end    time.Time
}

// Limit is a threshold's newest value, or why there is none.
type Limit struct {
	Value float64
	Err   error
	// Suppressed is set while the SLA's only_if does not hold.
	Suppressed bool
}

// History returns the values for a model. They run to the batch's End, padded with NaN, so that horizons count from
// there even when the newest samples are late.
func (s *Series) History() forecasters.History { return s.HistoryIn(new([]float64)) }

// HistoryIn is like History, but stores the values in buffer, which it grows if need be.
func (s *Series) HistoryIn(buffer *[]float64) forecasters.History {
	h := forecasters.History{Start: s.Window.Start, Step: s.step}
	length := int(s.Age()/s.step) + 1
	*buffer = slices.Grow((*buffer)[:0], length)[:length]
	h.Values = *buffer
	s.Window.Values.Read(h.Values[:s.Window.Len()], 0)
	for i := s.Window.Len(); i < length; i++ {
		h.Values[i] = math.NaN()
	}
	for _, input := range s.inputs {
		h.Inputs = append(h.Inputs, aligned(input, h.Start, s.step, length))
	}
	return h
}

// Age is the time since its first point within the history.
func (s *Series) Age() time.Duration { return s.end.Sub(s.Window.Start) }

// Actual is the newest value. It is NaN if the last [timeseries.GraceSteps] steps have none, or if several series share
// these labels.
func (s *Series) Actual() float64 {
	if value, age := s.newest(); age < timeseries.GraceSteps*s.step && !errors.Is(s.Err, ErrDuplicate) {
		return value
	}
	return math.NaN()
}

// newest returns the newest finite value and its age. If there is none, it returns NaN and the greatest duration.
func (s *Series) newest() (value float64, age time.Duration) {
	value, i := s.Window.newest()
	if i < 0 {
		return value, math.MaxInt64
	}
	return value, s.Age() - time.Duration(i)*s.step
}

// aligned merges the windows of one input into length values from start on. Each point comes from the first
// window that has a value there.
func aligned(windows []labelledWindow, start time.Time, step time.Duration, length int) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, length)
	for _, w := range windows {
		offset, input := int(w.Start.Sub(start)/step), w.Last(w.Len())
		for i := max(offset, 0); i < min(offset+len(input), length); i++ {
			if math.IsNaN(values[i]) {
				values[i] = input[i-offset]
			}
		}
	}
	return values
}

// checkAge sets Err if the series has ended, or has had no finite value for maxAge.
func (s *Series) checkAge(maxAge time.Duration) {
	switch _, age := s.newest(); {
	case s.Window.missedSteps(s.end, s.step) >= timeseries.GraceSteps:
		s.Err = ErrEnded
	case s.Err == nil && age > maxAge:
		s.Err = fmt.Errorf("%w in the last %s, only NaN or Inf", forecasters.ErrNoData, model.Duration(maxAge))
	}
}

// deduplicate sorts series and keeps one for each set of exposed labels. It keeps the one with the newest sample, which
// is the right one after a metric is renamed. If two are equally new, the one that it keeps gets [ErrDuplicate].
func deduplicate(series []Series) []Series {
	missed := func(s Series) int { return s.Window.missedSteps(s.end, s.step) }
	slices.SortStableFunc(series, func(a, b Series) int {
		if order := labels.Compare(a.Labels, b.Labels); order != 0 {
			return order
		}
		return missed(a) - missed(b)
	})
	kept := series[:0]
	for _, s := range series {
		if len(kept) == 0 || !labels.Equal(kept[len(kept)-1].Labels, s.Labels) {
			kept = append(kept, s)
		} else if first := &kept[len(kept)-1]; missed(*first) == missed(s) {
			first.Err = ErrDuplicate
		}
	}
	return kept
}

func withoutName(set labels.Labels) labels.Labels {
	return set.DropReserved(metric.IsMetadata)
}
