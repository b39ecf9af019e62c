package scenario

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
	"forecast_exporter/forecasters/internal/vector"
)

const (
	// longestJob is the longest that a job lasts.
	longestJob = 3 * time.Hour
	// jobCycles is how many of the latest days or weeks must all show it, where the history has that many.
	jobCycles = 4
	// minJobProminence is a job's least height, as a multiple of the mean height of all samples.
	minJobProminence = 16.0
	// minJobLikeness is the least height of a job's lowest run, as a share of its highest.
	minJobLikeness = 0.7
	// minJobShortfall is the share of a job's height that a forecast must lack before it is corrected. Less may be
	// noise.
	minJobShortfall = 0.15
	// jobReliability is the chance that a job which has run alike each time does so again.
	jobReliability = 0.92
)

// jobs finds short spikes or dips that come at the same time of every day or week. They are too small a
// part of a model's trials to sway it, so the model alone would forecast a part of their height.
type jobs struct {
	method.Series
	// filled has the gaps between samples interpolated, so that a gap on either side of a job does not hide it.
	filled []float64
	// width is longestJob in steps. least is the height from which a spike can be a job, or +Inf if the series has no
	// such spike.
	width int
	least float64
}

func jobsIn(space *scratch.Space, s method.Series) jobs {
	j := jobs{Series: s, width: s.Steps(longestJob), least: math.Inf(1)}
	trimmed, first := s.Trimmed()
	n := len(trimmed.Values) - 2*j.width
	if j.width == 0 || n <= 0 {
		return j
	}
	// A height is also the distance from the median of the value and those on both sides.
	j.filled = space.Copy(s.Values)
	x, heights := interpolated(j.filled[first:][:len(trimmed.Values)]), space.Floats(n)
	vector.Median3(heights, x, x[j.width:], x[2*j.width:])
	floats.Sub(heights, x[j.width:][:n])
	middles, samples := trimmed.Values[j.width:][:n], n
	for i := stats.FirstGap(middles); i < n; i++ {
		if math.IsNaN(middles[i]) {
			heights[i], samples = 0, samples-1
		}
	}
	j.least = minJobProminence*floats.Norm(heights, 1)/float64(samples+1) + negligible
	if !slices.ContainsFunc(heights, func(height float64) bool { return math.Abs(height) >= j.least }) {
		j.least = math.Inf(1)
	}
	return j
}

// height is how far the value at i stands out from those on both sides of it, or 0. It is NaN for a gap.
func (j jobs) height(i int) float64 {
	return stats.NearerZero(j.Values[i]-j.filled[max(i-j.width, 0)], j.Values[i]-j.filled[i+j.width])
}

// restored returns a forecast from the end of the series with the jobs raised to their full height, and whether that
// changed it.
func (j jobs) restored(forecast []float64) (_ []float64, changed bool) {
	n := len(j.Values)
	at := func(i int) float64 {
		if i < n {
			return j.Latest(max(i, 0))
		}
		return forecast[i-n]
	}
	for _, cycle := range [...]time.Duration{day, 7 * day} {
		period := j.Steps(cycle)
		if period == 0 || math.IsInf(j.least, 1) {
			break
		}
		// A job that should be running now, and is not, has been called off.
		due := j.rise(n-1, period)
		off := due != 0 && (at(n-1)-at(n-1-j.width))/due < 0.5
		for k := range forecast {
			rise := j.rise(n+k, period)
			if off = off && rise != 0; off || rise == 0 {
				continue
			}
			// The level before the job may be a spike of its own, so never add more than one job's height.
			if lacking := min((at(n+k-j.width)+rise-forecast[k])/rise, 1); lacking > minJobShortfall {
				if !changed {
					forecast, changed = slices.Clone(forecast), true
				}
				forecast[k] += lacking * rise
			}
		}
	}
	return forecast, changed
}

// rise is how far a job takes the series at index i from where it was a width before, or 0 if none is due.
func (j jobs) rise(i, period int) float64 {
	for i -= period; i+j.width >= len(j.Values); {
		i -= period
	}
	sum, runs, lowest, highest := 0.0, 0, math.Inf(1), 0.0
	for ; i >= 0 && runs < jobCycles; i -= period {
		height := j.height(i)
		if math.IsNaN(height) {
			continue
		}
		lowest, highest = min(lowest, math.Abs(height)), max(highest, math.Abs(height))
		if lowest < j.least || lowest < minJobLikeness*highest || height*sum < 0 {
			return 0
		}
		sum, runs = sum+j.Values[i]-j.filled[max(i-j.width, 0)], runs+1
	}
	if runs < 2 {
		return 0
	}
	return sum / float64(runs)
}
