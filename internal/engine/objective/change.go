package objective

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// leastShift is the least by which a change moves the mean of the residuals.
const leastShift = 0.1

// lastChange finds the index from which the metric has been lastingly higher or lower at the same load, by binary
// segmentation of its residuals. It is 0 if there is none that has lasted for settled samples.
func lastChange(samples []Sample, limit float64, settled int) (at int, slower bool) {
	const leastScore = 6
	residuals := residualsOf(samples, binsOf(samples, 0.5), limit)
	n, sums := len(residuals), make([]float64, len(residuals)+1)
	floats.CumSum(sums[1:], residuals)
	mean := func(from, to int) float64 { return (sums[to] - sums[from]) / float64(to-from) }
	best := leastScore * floats.Norm(residuals, 2) / math.Sqrt(float64(n))
	for i := settled; i <= n-settled; i++ {
		before := mean(0, i)
		shift := mean(i, n) - before
		score := math.Abs(shift) * math.Sqrt(float64(i)*float64(n-i)/float64(n))
		if score <= best || math.Abs(shift) < leastShift {
			continue
		}
		// An incident shows in only one of the halves.
		middle := (i + n) / 2
		if min((mean(i, middle)-before)/shift, (mean(middle, n)-before)/shift) > 0.5 {
			at, slower, best = i, shift > 0, score
		}
	}
	return at, slower
}

// servesAsBefore reports whether the steps that kept the objective were as quick as before. Dearer requests would show
// in those too, and an incident does not.
func servesAsBefore(before, since []Sample, limit float64) bool {
	bins := binsOf(before, 0.5)
	served := slices.DeleteFunc(slices.Clone(since), func(s Sample) bool {
		return s.Metric > limit || headroom*s.Load < bins[0].Load
	})
	return len(served) >= binSamples && floats.Sum(residualsOf(served, bins, limit)) < leastShift/2*float64(len(served))
}

// residualsOf is the logarithm of each metric over the median at its load, which bins give. It is limited, so that no
// incident rules a mean, and is damped far below the limit, where a change says little about the capacity.
func residualsOf(samples, bins []Sample, limit float64) []float64 {
	const most = 0.5
	residuals := make([]float64, len(samples))
	for i, s := range samples {
		next, _ := slices.BinarySearchFunc(bins, s.Load, func(b Sample, load float64) int {
			return cmp.Compare(b.Load, load)
		})
		usual := bins[min(next, len(bins)-1)].Metric
		if next > 0 && next < len(bins) {
			a, b := bins[next-1], bins[next]
			usual = a.Metric + (b.Metric-a.Metric)*(s.Load-a.Load)/(b.Load-a.Load)
		}
		if ratio := (s.Metric + limit/4) / (usual + limit/4); ratio >= 0 {
			residuals[i] = min(max(math.Log(ratio), -most), most)
		}
	}
	return residuals
}
