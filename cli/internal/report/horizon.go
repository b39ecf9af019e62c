package report

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/config/draft"
	"forecast_exporter/internal/timeseries"
)

// Horizon is how far a report looks: for a Length, or else Until a date or the end of the month.
type Horizon struct {
	Length time.Duration
	Until  string
}

const (
	endOfMonth = "month"
	// longest keeps a typo from overflowing a duration.
	longest = 20 * 365 * day
)

// From is its length for a series that ends at now, whose location says when dates end.
func (h Horizon) From(now time.Time) (time.Duration, error) {
	end := now.Add(h.Length)
	if h.Until == endOfMonth {
		end = time.Date(now.Year(), now.Month()+1, 1, 0, 0, 0, 0, now.Location())
	} else if date, err := time.ParseInLocation(time.DateOnly, h.Until, now.Location()); err == nil {
		end = date.AddDate(0, 0, 1)
	} else if h.Until != "" {
		return 0, fmt.Errorf("--until: %q is neither a date such as 2027-03-31, nor %s", h.Until, endOfMonth)
	}
	switch length := end.Sub(now); {
	case length <= 0:
		return 0, fmt.Errorf("%w: the series goes on to %s", ErrPast, now.Format(time.DateOnly))
	case length > longest:
		return 0, fmt.Errorf("the horizon is over %s", model.Duration(longest))
	default:
		return length, nil
	}
}

// ErrPast means that a series goes on beyond the date of [Horizon.Until].
var ErrPast = errors.New("--until has passed")

// Window is the history to read for a horizon, and its step. Up to half a year is read by the hour, so that daily peaks
// show.
func Window(horizon time.Duration) (history, step time.Duration) {
	history = max(min(4*horizon, 180*day), 2*horizon, 14*day)
	return draft.Draft{History: (history + day - 1).Truncate(day)}.Window(0)
}

// blockWidth is the number of steps to take as one, so that the horizon has under two hundred and the history still has
// enough.
func blockWidth(h forecasters.History, horizon time.Duration) int {
	const mostAhead, leastBehind = 180, 56
	block := h.Step
	for _, longer := range []time.Duration{
		time.Minute, 5 * time.Minute, 15 * time.Minute, time.Hour, 3 * time.Hour, 6 * time.Hour, day,
	} {
		hasEnough := h.Span()/longer >= leastBehind || horizon/block > timeseries.MaxSteps/10 &&
			h.Span()/longer > timeseries.MinSamples
		if longer%block == 0 && horizon/block > mostAhead && hasEnough {
			block = longer
		}
	}
	return int(block / h.Step)
}

// peaks is h with the highest value of each block of that many steps, or for a side of -1 the lowest. A sample or a
// mean would hide the peaks, which are what to size for.
func peaks(h forecasters.History, width int, side float64) forecasters.History {
	skipped := len(h.Values) % width
	reduce := func(values []float64, side float64) (blocks []float64) {
		for block := range slices.Chunk(values[skipped:], width) {
			peak := math.NaN()
			for _, v := range block {
				if timeseries.Finite(v) && !(side*v <= side*peak) {
					peak = v
				}
			}
			blocks = append(blocks, peak)
		}
		return blocks
	}
	out := forecasters.History{
		Start: h.Start.Add(time.Duration(skipped+width-1) * h.Step), Step: time.Duration(width) * h.Step,
		Values: reduce(h.Values, side),
	}
	for _, input := range h.Inputs {
		out.Inputs = append(out.Inputs, reduce(input, 1))
	}
	return out
}

// withoutMonthlyResets joins the months of a budget or a quota, so that the next reset is not forecast to come early.
// It takes for one any jump away from the limit, within a day of the 1st, that undoes half of the month before.
func withoutMonthlyResets(h forecasters.History, side float64, zone *time.Location) forecasters.History {
	h.Values = slices.Clone(h.Values)
	index := func(t time.Time) int { return timeseries.IndexFrom(h.Start, h.Step, len(h.Values), t) }
	first := h.Start.In(zone)
	for month := time.Date(first.Year(), first.Month()+1, 1, 0, 0, 0, 0,
		zone); !month.After(h.End()); month = month.AddDate(0, 1, 0) {
		previous, least, at, jump := math.NaN(), math.Inf(1), 0, 0.0
		for i := index(month.AddDate(0, 0, -27)); i < index(month.Add(day+h.Step)); i++ {
			v := side * h.Values[i]
			if !timeseries.Finite(v) {
				continue
			}
			if fall := previous - v; i >= index(month.Add(-day)) && fall > max(jump, (previous-least)/2) {
				at, jump = i, fall
			}
			previous, least = v, min(least, v)
		}
		for i := range at {
			h.Values[i] -= side * jump
		}
	}
	return h
}
