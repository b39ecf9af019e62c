package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
)

// The chance of a crossing is a weighted vote between simulated paths of the forecast's errors, and the same hours of
// past days. Past days add what quantiles cannot show, such as that spikes come in bursts.
const (
	// simulatedWeight is that of all simulated paths together. Yesterday has 1.
	simulatedWeight = 1.0
	pastDays        = 14
	// dayFade is the weight of a past day beside the one after it. The same day of the week counts sameWeekday times.
	dayFade, sameWeekday = 0.9, 3.0
	// Each past day votes twice: shifted to the forecast's level, and unshifted with unmovedWeight times that weight.
	unmovedWeight = 0.75
	// stretchesPerDay is in how many parts a past day is shifted, each by its own amount.
	stretchesPerDay = 4
	// The last few hours vote too, the newest stretch with recentWeight. They vote only shifted, or the quiet hours
	// before a breach would vote it down.
	recentWeight = 0.7

	negligibleChance = 1e-5
)

// Chance is, for each element, the chance of a value beyond its limit there or earlier.
// direction is 1 for above, and -1 for below.
func (f *Forecast) Chance(limits []float64, direction float64) []float64 {
	space := scratch.Get()
	defer space.Release()
	chances, scores, all := make([]float64, len(f.median)), space.Floats(len(f.median)), 0.0
	for i := range chances {
		scores[i] = f.score(i, limits[i], direction)
		chances[i] = stats.NormalTail(scores[i])
		all += chances[i]
	}
	// Most series are far from their limits, where no vote could make a difference.
	if all < negligibleChance {
		return floats.CumSum(chances, chances)
	}
	votes := f.pastVotes(space, limits, direction)
	paths := simulation{persistence: f.table.persistence}
	var chance, sum, yes, total float64
	for i, alone := range chances {
		sum, yes, total = sum+alone, yes+votes.yes[i], total+votes.total[i]
		voted := (simulatedWeight*paths.advance(f.withoutAllowance(scores[i])) + yes) / (simulatedWeight + total)
		// Whatever past days say, a window is at least as likely to cross as its likeliest step, and at most as likely
		// as all together.
		chance = min(max(chance, alone, min(voted, sum)), 1)
		chances[i] = chance
	}
	return chances
}

// voteCounts holds the weight of the votes for a crossing, and of all votes, as differences from one step to the next.
type voteCounts struct{ yes, total []float64 }

// vote adds a path that crosses at that index. It has a say for as many steps as it is long.
func (b voteCounts) vote(weight float64, crossing, length int) {
	b.total[0] += weight
	b.total[length] -= weight
	b.yes[crossing] += weight
	b.yes[length] -= weight
}

func (f *Forecast) pastVotes(space *scratch.Space, limits []float64, direction float64) voteCounts {
	votes, day := voteCounts{space.Zeros(len(f.median) + 1), space.Zeros(len(f.median) + 1)}, f.table.day
	if f.own != nil || day == 0 {
		return votes
	}
	for ago, fade := 1, 1.0; ago <= pastDays; ago, fade = ago+1, fade*dayFade {
		weight, then := fade, f.since(ago*day)
		if ago%7 == 0 {
			weight *= sameWeekday
		}
		if crossing, ok := f.replay(then, limits, direction); ok {
			votes.vote(weight, crossing, len(then))
			votes.vote(weight*unmovedWeight, firstBeyond(then, limits, 0, direction), len(then))
		}
	}
	for ago := 1; ago < stretchesPerDay; ago++ {
		then := f.since(ago * day / stretchesPerDay)
		if crossing, ok := f.replay(then, limits, direction); ok {
			votes.vote(recentWeight/float64(ago), crossing, len(then))
		}
	}
	return votes
}

// since returns the values that followed an origin that many steps ago, as far as the forecast reaches.
func (f *Forecast) since(steps int) []float64 {
	if steps > len(f.past) {
		return nil
	}
	return f.past[len(f.past)-steps:][:min(steps, len(f.median))]
}

// replay moves past values to the level of the forecast, stretch by stretch, and returns the index of the first
// that is then beyond its limit. ok is false if the first stretch has no sample.
func (f *Forecast) replay(then, limits []float64, direction float64) (crossing int, ok bool) {
	length := max(f.table.day/stretchesPerDay, 4)
	var buffer [gapPicks]float64
	for from := 0; crossing == from && from < len(then); from += length {
		end := min(from+length, len(then))
		gaps := pickGaps(buffer[:0], f.median[from:end], then[from:])
		if ok = ok || len(gaps) > 0; !ok {
			break
		}
		crossing = end
		// The shift is the median gap. Most stretches would not cross even with the greatest, and are spared the
		// sorting.
		if len(gaps) > 0 &&
			from+firstBeyond(then[from:end], limits[from:], furthest(gaps, direction), direction) < end {
			slices.Sort(gaps)
			crossing = from + firstBeyond(then[from:end], limits[from:], stats.SortedQuantile(gaps, 0.5), direction)
		}
	}
	return crossing, ok
}

// firstBeyond is the index of the first value that shift takes beyond its limit, or the number of values.
func firstBeyond(values, limits []float64, shift, direction float64) int {
	limits = limits[:len(values)]
	for i, v := range values {
		if direction*(v-(limits[i]-shift)) > 0 {
			return i
		}
	}
	return len(values)
}

const gapPicks = 15

// pickGaps appends a[i] - b[i] at up to gapPicks evenly spaced places, where that has a value.
func pickGaps(gaps, a, b []float64) []float64 {
	count := min(gapPicks, len(a))
	halfSpacing := float64(len(a)) / float64(2*count)
	for i := range count {
		at := int(float64(2*i+1)*halfSpacing + 1e-6)
		if gap := a[at] - b[at]; !math.IsNaN(gap) {
			gaps = append(gaps, gap)
		}
	}
	return gaps
}

// furthest is the greatest of values, or for a direction of -1 the least.
func furthest(values []float64, direction float64) float64 {
	if direction > 0 {
		return floats.Max(values)
	}
	return floats.Min(values)
}

// withoutAllowance removes [tailAllowance] from a score. That allowance is for rare incidents, and a simulated path
// that could meet one afresh at every step would cross far too soon.
func (f *Forecast) withoutAllowance(score float64) float64 {
	if f.own != nil {
		return score
	}
	return score * (1 + tailAllowance*max(score-1, 0))
}
