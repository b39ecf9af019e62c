package report

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/prometheus/common/model"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/timeseries"
)

// sizing is the chance that a series stays within its extreme.
const sizing = 0.95

// outlook is the future of a series' peaks, or for a side of -1 of its troughs.
type outlook struct {
	side float64
	// far reaches the horizon. If its steps are longer than the series' own, near forecasts the first few hundred of
	// those, so that what began hours ago is not lost in a long step.
	far, near view
}

// view is a forecast at one step. Its Distribution is nil if there is none.
type view struct {
	*forecasters.Distribution
	history forecasters.History
}

func newOutlook(
	ctx context.Context, c forecasters.Config, h forecasters.History, horizon time.Duration, side float64,
) (outlook, error) {
	const nearSteps, nearHistory = 288, 14 * 288
	o := outlook{side: side}
	forecaster, err := forecasters.New(c)
	if err != nil {
		return o, err
	}
	forecast := func(h forecasters.History, steps int) (view, error) {
		tracker := forecasters.Tracker{Model: forecaster, Steps: steps}
		d, err := tracker.Forecast(ctx, h)
		return view{d, h}, err
	}
	width := blockWidth(h, horizon)
	step := time.Duration(width) * h.Step
	steps := max(int(horizon.Round(step)/step), 1)
	if steps > timeseries.MaxSteps {
		return o, fmt.Errorf("%w: %s, for a horizon of %s", forecasters.ErrShortHistory, model.Duration(h.Span()),
			model.Duration(horizon))
	}
	if o.far, err = forecast(peaks(h, width, side), steps); err != nil || width == 1 {
		return o, err
	}
	// A history that ends in a long gap has no near view, and does not need one.
	o.near, _ = forecast(newest(h, nearHistory), min(nearSteps, int(horizon/h.Step)))
	return o, nil
}

func newest(h forecasters.History, n int) forecasters.History {
	skipped := max(len(h.Values)-n, 0)
	h.Start, h.Values, h.Inputs = h.Start.Add(time.Duration(skipped)*h.Step), h.Values[skipped:], slices.Clone(h.Inputs)
	for i := range h.Inputs {
		h.Inputs[i] = h.Inputs[i][skipped:]
	}
	return h
}

func (o outlook) views() []view {
	if o.near.Distribution == nil {
		return []view{o.far}
	}
	return []view{o.near, o.far}
}

func (o outlook) release() {
	for _, v := range o.views() {
		v.Release()
	}
}

// risk is the chance of having crossed a limit by a time.
type risk struct{ seconds, chance float64 }

// risks are in the order of time, and never fall.
func (o outlook) risks(limit float64) []risk {
	var all []risk
	var last risk
	for _, v := range o.views() {
		chances := v.ChanceAbove
		if o.side < 0 {
			chances = v.ChanceBelow
		}
		for i, chance := range chances(limit) {
			if seconds := float64(i+1) * v.history.Step.Seconds(); seconds > last.seconds {
				last = risk{seconds, max(chance, last.chance)}
				all = append(all, last)
			}
		}
	}
	return all
}

// secondsTo is when the risk reaches that chance, or +Inf.
func secondsTo(risks []risk, chance float64) float64 {
	if i := slices.IndexFunc(risks, func(r risk) bool { return r.chance >= chance }); i >= 0 {
		return risks[i].seconds
	}
	return math.Inf(1)
}

// extreme is the limit that is crossed with a chance of 1 - sizing. It searches by the Illinois method, on the normal
// score of the chance, which is nearly straight.
func (o outlook) extreme(now float64) float64 {
	const tolerance, rounds = 0.03, 24
	excess := func(v float64) float64 {
		risks := o.risks(o.side * v)
		return distuv.UnitNormal.Quantile(min(max(risks[len(risks)-1].chance, 1e-4), 1-1e-4)) -
			distuv.UnitNormal.Quantile(1-sizing)
	}
	// It is no nearer than the furthest edge of the band.
	low, middle := o.side*now, o.side*now
	for _, v := range o.views() {
		for step := v.Steps(); step > 0; step -= 5 {
			low, middle = max(low, o.side*v.Quantile(step, 0.5+o.side*(sizing-0.5))),
				max(middle, o.side*v.Quantile(step, 0.5))
		}
	}
	stride := max((low-middle)/2, 1e-6*math.Abs(low), 1e-300)
	high, atLow := math.NaN(), excess(low)
	atHigh, found := 0.0, low
	for round := 0; round < rounds && atLow > tolerance; round++ {
		if found = low + (high-low)*atLow/(atLow-atHigh); math.IsNaN(high) {
			found, stride = low+stride, 4*stride
		}
		switch at := excess(found); {
		case math.Abs(at) <= tolerance:
			return o.side * found
		case at > 0:
			low, atLow, atHigh = found, at, atHigh/2
		default:
			high, atHigh, atLow = found, at, max(atLow/2, 2*tolerance)
		}
		// The chance can jump, as at a value that the series often takes.
		if high-low < (low-middle)/500 {
			return o.side * high
		}
	}
	return o.side * found
}

// hasNewPace reports whether the near view ends well beyond all that the far one expects, as a runaway's does.
func (o outlook) hasNewPace() bool {
	if o.near.Distribution == nil {
		return false
	}
	end := o.side * o.near.Quantile(o.near.Steps(), 0.5)
	return !slices.ContainsFunc(o.far.Curve(0.5+o.side*(sizing-0.5)), func(v float64) bool { return o.side*v >= end })
}

// growthPerDay compares the median's first and last whole cycles, so that the time of the day or week does not count.
func (v view) growthPerDay(now float64) float64 {
	median, step := v.Curve(0.5), v.history.Step
	for _, cycle := range []time.Duration{7 * day, day} {
		if n := int(cycle / step); n > 0 && len(median) >= 2*n {
			lag := (len(median)/n - 1) * n
			return (stat.Mean(median[lag:][:n], nil) - stat.Mean(median[:n], nil)) / float64(lag) * float64(day) /
				float64(step)
		}
	}
	return (median[len(median)-1] - now) / float64(len(median)) * float64(day) / float64(step)
}

// steepened is h as if it had also grown by that much a day, up to the value that it has now.
func steepened(h forecasters.History, perDay float64) forecasters.History {
	h.Values = slices.Clone(h.Values)
	for i := range h.Values {
		h.Values[i] += perDay * float64(i+1-len(h.Values)) * float64(h.Step) / float64(day)
	}
	return h
}
