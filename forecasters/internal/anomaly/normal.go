package anomaly

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
)

// maxBlocks is how many are learned from, which is four weeks at most steps.
const maxBlocks = 112

// blockOf is the number of steps for which a channel has one peak: 6 hours, or less in a short history.
func blockOf(s method.Series) int {
	block := max(stepsIn(6*time.Hour, s.Step), 6)
	for block > 3 && len(s.Values) < 16*block {
		block /= 2
	}
	return block
}

// normal is what a series does when nothing is wrong. It is immutable.
type normal struct {
	seasons
	rates [windows]float64
	// noise is a robust standard deviation around the typical values. It is never 0.
	noise, median float64
	// resolution is the least departure that the series makes, such as a count of 1, as each reference measures it.
	resolution [references]float64
	// grain is that in the series' own unit, if it is a part of the noise.
	grain float64
	// blocks and days measure the history.
	blocks, days float64
	// middle is the median of the blocks' peaks, and highest has the greatest of them.
	middle  bySide[float64]
	highest bySide[records]
}

// records are the greatest of some values, in descending order.
type records [8]float64

func (r *records) add(v float64) {
	for i := range r {
		if v > r[i] {
			r[i], v = v, r[i]
		}
	}
}

// at interpolates between ranks, of which the first is 0.
func (r *records) at(rank float64) float64 {
	i := min(int(rank), len(r)-2)
	return r[i] + min(rank-float64(i), 1)*(r[i+1]-r[i])
}

// learn takes no peaks from the recent steps, which may hold an open incident. It is nil if s has too few samples.
func learn(s method.Series, block, recent int) *normal {
	older := s.Slice(0, len(s.Values)-recent)
	if older.Samples() < minSamples/2 {
		return nil
	}
	space := scratch.Get()
	defer space.Release()
	n := &normal{seasons: seasonsOf(s), rates: ratesOf(s.Step), median: stats.Median(older.Values)}
	// A short step gives many samples in few days.
	n.days = float64(older.Samples()) / float64(min(max(stepsIn(day, s.Step), 6), 288))
	p := n.precedentsFrom(space, s, 0, n.median)
	distances := space.Floats(len(older.Values))
	least := math.Inf(1)
	for i, v := range older.Values {
		if distances[i] = math.Abs(v - p.typical[i]); distances[i] > 0 {
			least = min(least, distances[i])
		}
	}
	n.noise = noiseOf(distances, 1e-9*floats.Norm(p.typical, 1)/float64(len(p.typical))+1e-100)
	n.grain = min(least, 3*n.noise)

	f, blocks := newFilter(n), make([]bySide[float64], 0, len(older.Values)/block)
	scales, count := 0.0, 0.0
	for from := 0; from < len(older.Values); from += block {
		var peaks bySide[float64]
		before := count
		for i := from; i < from+block; i++ {
			if s.Observed(i) {
				f.observe(s.Values[i], &p, i, false)
				f.adapt()
				f.raise(&peaks)
				scales, count = scales+f.scale, count+1
			}
		}
		if count > before {
			blocks = append(blocks, peaks)
		}
	}
	if len(blocks) == 0 {
		return nil
	}
	n.blocks = float64(len(blocks))
	scaled := least * count / scales
	n.resolution = [references]float64{scaled, scaled, scaled, wholeHistory: least / n.noise}
	peaks := space.Floats(len(blocks))
	for k := range Channels {
		for side := range 2 {
			for b := range peaks {
				peaks[b] = blocks[b][k][side]
			}
			n.middle[k][side] = stats.Median(peaks)
			n.highest[k][side] = decluster(peaks, n.middle[k][side])
		}
	}
	return n
}

func noiseOf(distances []float64, rounding float64) float64 {
	if noise := stats.Quantile(distances, 0.8) / 2; noise > rounding {
		return noise
	}
	// The series is nearly always exactly as expected.
	return stats.Mean(distances) + rounding
}

// decluster returns the highest peaks, and passes over the neighbours of each, so that a long incident counts once.
// It overwrites peaks.
func decluster(peaks []float64, least float64) (highest records) {
	for i := range highest {
		at := floats.MaxIdx(peaks)
		highest[i] = max(peaks[at], least)
		clear(peaks[max(at-1, 0):min(at+2, len(peaks))])
	}
	return highest
}
