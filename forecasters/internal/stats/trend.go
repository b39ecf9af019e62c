package stats

import "math"

// Trend is the typical change per step, from the medians of successive blocks,
// so that spikes and one-off drops do not move it. It is 0 unless the blocks agree on
// its direction. Blocks are whole cycles of period steps where x is long enough.
func Trend(x []float64, period int) float64 {
	const wantedBlocks, leastBlocks = 12, 6
	size := max(len(x)/wantedBlocks, 1)
	if period > 0 && len(x)/period >= leastBlocks {
		size = max(size/period, 1) * period
	}
	var medians []float64
	for from := len(x) % size; from < len(x); from += size {
		medians = append(medians, Median(x[from:from+size]))
	}
	changes := Present(Difference(medians, 1))
	slope, n := Median(changes), float64(len(changes))
	agreeing := 0.0
	for _, change := range changes {
		if change*slope > 0 {
			agreeing++
		}
	}
	steady := math.Abs(Mean(changes)) > 2.5*math.Sqrt(Variance(changes)/n)
	if n < leastBlocks-1 || !steady && agreeing < 0.9*n {
		return 0
	}
	return slope / float64(size)
}
