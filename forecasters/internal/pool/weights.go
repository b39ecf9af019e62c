package pool

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/replay"
)

// Weights holds the weight of each forecaster at each tested lead. It keeps
// whole shares, which are small and still add up to exactly their total.
type Weights struct {
	Leads replay.Leads
	// used lists the forecasters that have any weight. shares has a run for each, with a value for each lead.
	used, shares []uint16
	totals       []float64
}

// newWeights takes a row of weights for each lead. It moves each toward those of its neighbours, which evens out the
// luck of its trials.
func newWeights(leads replay.Leads, rows [][]float64) Weights {
	const neighbourShare = 0.18
	w := Weights{Leads: leads, totals: make([]float64, len(rows))}
	run, used, shares := make([]uint16, len(rows)), make([]uint16, 0, 128), make([]uint16, 0, 1024)
	for f := range rows[0] {
		whole := func(i int) float64 { return math.Round(rows[min(max(i, 0), len(rows)-1)][f] * math.MaxUint16) }
		for i := range run {
			run[i] = uint16((1-2*neighbourShare)*whole(i) + neighbourShare*(whole(i-1)+whole(i+1)))
			w.totals[i] += float64(run[i])
		}
		if slices.Max(run) > 0 {
			used, shares = append(used, uint16(f)), append(shares, run...)
		}
	}
	w.used, w.shares = slices.Clone(used), slices.Clone(shares)
	return w
}

// WithoutMinorGroups drops each group of size consecutive forecasters whose mean weight is below least, and scales up
// the others. A group stays if it has the weightiest forecaster at some lead, so that no lead is left without any.
func (w Weights) WithoutMinorGroups(size int, least float64) Weights {
	leads := len(w.totals)
	groupWeights := make([]float64, int(slices.Max(w.used))/size+1)
	for lead, total := range w.totals {
		best := 0
		for at, f := range w.used {
			groupWeights[int(f)/size] += float64(w.shares[at*leads+lead]) / total / float64(leads)
			if w.shares[at*leads+lead] > w.shares[best*leads+lead] {
				best = at
			}
		}
		groupWeights[int(w.used[best])/size] = least
	}
	kept := Weights{Leads: w.Leads, totals: make([]float64, leads)}
	used, shares := make([]uint16, 0, 128), make([]uint16, 0, 1024)
	for at, f := range w.used {
		if groupWeights[int(f)/size] < least {
			continue
		}
		used = append(used, f)
		for lead, share := range w.shares[at*leads:][:leads] {
			shares, kept.totals[lead] = append(shares, share), kept.totals[lead]+float64(share)
		}
	}
	kept.used, kept.shares = slices.Clone(used), slices.Clone(shares)
	return kept
}

// Of sets dst to the weights of one forecaster, at each of the leads.
func (w Weights) Of(forecaster int, dst []float64) {
	at, ok := slices.BinarySearch(w.used, uint16(forecaster))
	for i, total := range w.totals {
		if dst[i] = 0; ok {
			dst[i] = float64(w.shares[at*len(w.totals)+i]) / total
		}
	}
}

// HasAny reports whether any forecaster from index from up to, but without, index to has weight.
func (w Weights) HasAny(from, to int) bool {
	at, _ := slices.BinarySearch(w.used, uint16(from))
	return at < len(w.used) && int(w.used[at]) < to
}

// Mean is the weight of one forecaster, averaged over the leads.
func (w Weights) Mean(forecaster int) float64 {
	weights := make([]float64, len(w.totals))
	w.Of(forecaster, weights)
	return floats.Sum(weights) / float64(len(weights))
}
