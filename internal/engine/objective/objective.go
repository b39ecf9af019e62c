// Package objective learns how much load one replica can serve while a metric, such as latency, stays below a limit.
//
// It takes the history since the cost of a request last changed, sorts it into bins of load, and fits a rising curve
// to an upper quantile of the metric in each. The capacity is where that curve meets the limit. It is never far above
// the highest load that was served well.
package objective

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const (
	// MinSamples is the least history from which a capacity is learned.
	MinSamples = 24
	// headroom is the most that a capacity may be, as a multiple of the highest load that was served well.
	headroom = 1.1
	// upperQuantile is the share of the steps at the capacity that keep the objective.
	upperQuantile = 0.8
	// A bin spans at least this share of the highest load, and holds at least that many samples.
	binShare, binSamples = 1.0 / 30, 4
)

// Sample is the load on one replica, and the metric at that time.
type Sample struct{ Load, Metric float64 }

// Fit is what a history shows.
type Fit struct {
	// Capacity is NaN if the history does not show it.
	Capacity float64
	// Reached is set if the history has loads that broke the objective. Without them the true capacity may be higher.
	Reached bool
	// Samples are those that it rests on, in the order of time.
	Samples []Sample
	// Curve is nil if the loads were too much alike to show one.
	Curve Curve
}

// Learn fits samples, which are in the order of time. A change must have lasted for settled samples to be taken for a
// release, and not for an incident.
func Learn(samples []Sample, limit float64, settled int) Fit {
	settled = max(settled, MinSamples)
	if len(samples) < MinSamples {
		return Fit{Capacity: math.NaN()}
	}
	release, slower := lastChange(samples, limit, settled)
	if release == 0 {
		return fit(samples, limit)
	}
	before, since := Learn(samples[:release], limit, settled), Learn(samples[release:], limit, settled)
	if most := headroom * highestServed(samples, limit); most > 0 && (before.Capacity > most || since.Capacity > most) {
		// Loads that were never served well show an overload, and not that more can be served.
		return fit(samples, limit)
	}
	// What was served well before still can be, unless requests have become dearer.
	stillHolds := !slower && !since.Reached && before.Capacity > since.Capacity
	// A change that is young may be an incident, even if it has lasted.
	incident := len(samples)-release < 4*settled && servesAsBefore(samples[:release], samples[release:], limit)
	if stillHolds || slower && incident || math.IsNaN(since.Capacity) {
		return before
	}
	return since
}

func fit(samples []Sample, limit float64) Fit {
	f := Fit{Capacity: math.NaN(), Samples: samples}
	bins := binsOf(withoutCollapses(samples, limit), upperQuantile)
	broken := slices.IndexFunc(bins, func(b Sample) bool { return b.Metric > limit })
	if broken == 0 || len(bins) == 0 {
		return neverMet(samples, limit)
	}
	served := highestServed(samples, limit)
	low, high := served, math.Inf(1)
	if f.Reached = broken > 0; f.Reached {
		// Far past the limit a service is saturated, and follows no curve.
		low, high, bins = bins[broken-1].Load, bins[broken].Load, bins[:broken+1]
		bins[broken].Metric = min(bins[broken].Metric, 2*limit)
	}
	high = max(min(high, headroom*served), low)
	f.Capacity = (low + high) / 2
	if f.Curve = bestCurve(bins); f.Curve != nil {
		f.Capacity = crossing(f.Curve, limit, low, high)
	}
	return f
}

// neverMet fits a history in which even the lowest loads broke the objective.
func neverMet(samples []Sample, limit float64) Fit {
	// The plan then adds this many replicas for each that it has, and so finds out whether they help.
	const probe, telling = 1.25, 1.5
	bins := binsOf(samples, upperQuantile)
	first, last := bins[0], bins[len(bins)-1]
	if first.Metric <= limit || last.Load > telling*first.Load && last.Metric < telling*first.Metric {
		// Load is not the cause.
		return Fit{Capacity: math.NaN(), Samples: samples}
	}
	return Fit{Capacity: first.Load / probe, Reached: true, Samples: samples, Curve: bestCurve(bins)}
}

// highestServed passes over the few highest, as one wild sample of demand proves nothing.
func highestServed(samples []Sample, limit float64) float64 {
	var highest [3]float64
	for _, s := range samples {
		if s.Metric <= limit && s.Load > highest[0] {
			highest[0] = s.Load
			slices.Sort(highest[:])
		}
	}
	return highest[0]
}

// withoutCollapses leaves out the samples at which load fell while the objective was broken. An overloaded service
// gets less done than it is asked, and stays slow while it works off its queue.
func withoutCollapses(samples []Sample, limit float64) (kept []Sample) {
	peak := 0.0
	for _, s := range samples {
		if s.Metric <= limit {
			peak = 0
		} else if peak = max(peak, s.Load); s.Load < (1-2*binShare)*peak {
			continue
		}
		kept = append(kept, s)
	}
	return kept
}

// binsOf gives each bin's median load and a quantile of its metric, from the lowest load up. No bin is worse than one
// with more load: if that was served well, something other than load went wrong in this one.
func binsOf(samples []Sample, p float64) (bins []Sample) {
	sorted := slices.SortedFunc(slices.Values(samples), func(a, b Sample) int { return cmp.Compare(a.Load, b.Load) })
	if len(sorted) < binSamples {
		return nil
	}
	width, best := binShare*sorted[len(sorted)-binSamples].Load, math.Inf(1)
	var metrics []float64
	for end := len(sorted); end >= binSamples; {
		start := end - binSamples
		for start > 0 && sorted[start-1].Load >= sorted[end-1].Load-width {
			start--
		}
		metrics = metrics[:0]
		for _, s := range sorted[start:end] {
			metrics = append(metrics, s.Metric)
		}
		slices.Sort(metrics)
		best = min(best, stat.Quantile(p, stat.LinInterp, metrics, nil))
		bins, end = append(bins, Sample{sorted[(start+end-1)/2].Load, best}), start
	}
	slices.Reverse(bins)
	return bins
}
