package lagged

import (
	"math"
	"slices"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/seasons"
	"forecast_exporter/forecasters/internal/stats"
)

// blockLen is the number of steps in a block. The long-run medians are medians of the blocks' medians, which is far
// cheaper than sorting each span.
const blockLen = 12

// medianSpans are the lengths of the long-run medians, in blocks.
var medianSpans = [...]int{1, 4, 24}

// baseLags is the number of newest values whose median is the base, the level that inputs and targets are relative to.
const baseLags = 5

// history is a series without its seasons.
type history struct {
	values []float64
	// filled repeats the last value over each gap.
	filled []float64
	// medians holds the long-run medians at the end of each block.
	medians [][len(medianSpans)]float64
	// offset is the place of the first value in its block.
	offset int
}

func (d Design) newHistory(s method.Series) history {
	s.Values = slices.Clone(s.Values)
	for _, index := range d.indices {
		seasons.Remove(s, index, seasons.Additive)
	}
	h := history{values: s.Values, filled: Filled(s.Values), offset: s.Slot(0, blockLen)}
	var blocks []float64
	for end := blockLen - h.offset; end <= len(h.values); end += blockLen {
		blocks = append(blocks, stats.Median(h.values[max(end-blockLen, 0):end]))
		var medians [len(medianSpans)]float64
		for i, span := range medianSpans {
			medians[i] = stats.Median(blocks[max(len(blocks)-span, 0):])
		}
		h.medians = append(h.medians, medians)
	}
	return h
}

// Filled returns values with the last one repeated over each gap, and the first over a gap at the start.
func Filled(values []float64) []float64 {
	filled := slices.Clone(values)
	last := 0.0
	if first := slices.IndexFunc(values, func(v float64) bool { return !math.IsNaN(v) }); first >= 0 {
		last = values[first]
	}
	for i, v := range filled {
		if !math.IsNaN(v) {
			last = v
		}
		filled[i] = last
	}
	return filled
}

func (h history) base(origin int) float64 {
	var buffer [baseLags]float64
	newest := append(buffer[:0], h.filled[max(origin+1-baseLags, 0):origin+1]...)
	slices.Sort(newest)
	return stats.SortedQuantile(newest, 0.5)
}

// levels are the long-run medians over the blocks that are complete at origin. One without any value is NaN.
func (h history) levels(origin int) (medians [len(medianSpans)]float64) {
	if complete := (origin + 1 + h.offset) / blockLen; complete > 0 {
		return h.medians[complete-1]
	}
	for i := range medians {
		medians[i] = math.NaN()
	}
	return medians
}
