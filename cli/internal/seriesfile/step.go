package seriesfile

import (
	"math"
	"slices"
)

// roundUnits are in milliseconds, from a day down.
var roundUnits = []int64{86_400_000, 3_600_000, 300_000, 60_000, 5000, 1000, 100, 1}

// inferStep finds the spacing of two or more sorted samples, through gaps and jitter.
func inferStep(samples []sample) int64 {
	gaps := make([]int64, len(samples)-1)
	for i := range gaps {
		gaps[i] = samples[i+1].at - samples[i].at
	}
	slices.Sort(gaps)
	shortest, median := gaps[0], gaps[(len(gaps)-1)/2]
	share := func(gap int64) float64 {
		from, _ := slices.BinarySearch(gaps, gap)
		to, _ := slices.BinarySearch(gaps, gap+1)
		return float64(to-from) / float64(len(gaps))
	}
	offGrid := func(gap int64) bool { return gap%shortest != 0 }
	// The median serves if nearly all gaps equal it. In a sparse series the step is
	// the shortest gap, of which all others are multiples.
	switch {
	case share(median) > 0.9:
		return median
	case share(shortest) > 0.1 && shortest*12 >= median && !slices.ContainsFunc(gaps, offGrid):
		return shortest
	case share(median) > 0.6:
		return median
	}

	// Jitter cancels in the mean of the gaps that are about one step.
	var sum, count float64
	for _, gap := range gaps {
		if gap*2 > median && gap*2 < median*3 {
			sum, count = sum+float64(gap), count+1
		}
	}
	mean := sum / count
	for _, unit := range roundUnits {
		if round := math.Round(mean/float64(unit)) * float64(unit); math.Abs(round-mean) < 0.02*mean {
			return int64(round)
		}
	}
	return median
}

// gridEnd is the time that the last sample would have had without jitter.
func gridEnd(samples []sample, step int64) int64 {
	const recent, largestJitter = 31, 600_000
	last := samples[len(samples)-1].at
	// Each shift is how far a recent sample lies from the grid that passes through the last one.
	var shifts []int64
	for _, s := range samples[max(len(samples)-recent, 0):] {
		shifts = append(shifts, s.at-last-roundTo(s.at-last, step))
	}
	slices.Sort(shifts)
	n := len(shifts)
	end, jitter := last+shifts[n/2], min(2*(shifts[n*3/4]-shifts[n/4]), step/4, largestJitter)
	// A round time within the jitter is more likely to be the true one.
	for _, unit := range append([]int64{step}, roundUnits...) {
		if round := roundTo(end, unit); max(round-end, end-round) <= jitter {
			return round
		}
	}
	return end
}

func roundTo(milliseconds, unit int64) int64 {
	return int64(math.Round(float64(milliseconds)/float64(unit))) * unit
}
