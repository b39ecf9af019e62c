package auto

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
	"forecast_exporter/internal/timeseries"
)

const (
	// minTStatistic is a t statistic that the slope of a random walk seldom reaches.
	minTStatistic = 2.2
	// maxLogGrowth is the logarithm of the most that compound growth multiplies by in a season. A series that
	// rises faster has woken from almost nothing, and extrapolating that would overflow.
	maxLogGrowth = 10
	// winsorShare is the share of the differences that is clipped at each end.
	winsorShare = 0.1
	// fewSeasons is a window so short that a single jump could decide even its median.
	fewSeasons = 3
)

// slopeExpert estimates growth from the newest differences between values a season apart, in which the season cancels.
type slopeExpert struct {
	// seasons is how far it looks back.
	seasons int
	// median ignores jumps. Otherwise the expert takes a winsorised mean, which keeps growth that comes in batches.
	median bool
	// compound takes differences of logarithms.
	compound bool
}

// The first expert says that there is no growth. With a season of a week, the others look back from a week to two
// years.
var slopeExperts = [...]slopeExpert{
	{},
	{seasons: 1, median: true},
	{seasons: 3, median: true},
	{seasons: 9, median: true},
	{seasons: 9},
	{seasons: 26},
	{seasons: 104},
	{seasons: 52, compound: true},
}

// estimate is an expert's rate, and its confidence in that from 0 to 1.
type estimate struct {
	rate
	confidence float64
}

// estimates returns one for each of the means, which are width steps apart, and lag to a season.
func (e slopeExpert) estimates(space *scratch.Space, means []float64, lag, width int) []estimate {
	all, season := scratch.MakeZeroed[estimate](space, len(means)), float64(lag*width)
	if e.seasons == 0 {
		for i := range all {
			all[i].confidence = 1
		}
		return all
	}
	differences, sorted := space.Floats(len(means))[:0], space.Floats(len(means))[:0]
	for i := lag; i < len(means); i++ {
		all[i] = all[i-1]
		d := means[i] - means[i-lag]
		if e.compound {
			d = math.Log(means[i] / means[i-lag])
		}
		if !timeseries.Finite(d) {
			continue
		}
		if differences = append(differences, d); len(sorted) == max(e.seasons*lag, 5) {
			oldest, _ := slices.BinarySearch(sorted, differences[len(differences)-1-len(sorted)])
			sorted = slices.Delete(sorted, oldest, oldest+1)
		}
		place, _ := slices.BinarySearch(sorted, d)
		sorted = slices.Insert(sorted, place, d)

		centre, confidence := e.centre(sorted, differences[len(differences)-len(sorted):], lag)
		switch slope := centre / season; {
		case !e.compound:
			all[i] = estimate{rate{linear: slope}, confidence}
		case slope > 0 && centre < maxLogGrowth:
			// The last season's mean is the level of half a season ago.
			level := stats.Mean(means[i-lag+1:i+1]) * math.Exp(centre/2)
			all[i] = estimate{rate{compound: slope * level, compoundRate: slope}, confidence}
		default:
			all[i] = estimate{}
		}
	}
	return all
}

// centre returns the median or mean of the differences, which are passed both sorted and in order of time. The
// confidence is max(1 - (minTStatistic/t)^4, 0) for its t statistic.
func (e slopeExpert) centre(sorted, inOrder []float64, lag int) (centre, confidence float64) {
	n := len(sorted)
	if n < 2 {
		return 0, 0
	}
	var deviation float64
	if e.median {
		// A median errs 1.25 times as much as a mean, and the quartiles are 1.35 sigmas apart.
		centre, deviation = stats.SortedQuantile(sorted, 0.5), 1.25/1.35*(sorted[n-1-n/4]-sorted[n/4])
	} else {
		centre, deviation = winsorised(sorted)
	}
	if e.seasons <= fewSeasons {
		// One jump shows in lag differences in a row, which then agree like a trend. The changes between those
		// differences reveal it.
		deviation = max(deviation, floats.Distance(inOrder[1:], inOrder[:n-1], 2)*math.Sqrt(float64(lag)/float64(2*n)))
	}
	if math.Abs(centre) < negligible {
		return 0, 0
	}
	// The differences overlap, so only one in each season is independent. With few of those, the deviation is uncertain
	// too.
	independent := float64(n) / float64(lag)
	t := math.Abs(centre) / deviation * math.Sqrt(independent) / (1 + 3/(independent*independent))
	doubt := minTStatistic * minTStatistic / (t * t)
	return centre, max(1-doubt*doubt, 0)
}

// winsorised returns the mean of sorted values whose extremes are clipped, and the standard deviation that gives its
// error.
func winsorised(sorted []float64) (mean, deviation float64) {
	n, cut := float64(len(sorted)), int(winsorShare*float64(len(sorted)))
	low, high := sorted[cut], sorted[len(sorted)-1-cut]
	sum, squares := float64(cut)*(high-low), float64(cut)*(high-low)*(high-low)
	for _, d := range sorted[cut : len(sorted)-cut] {
		sum, squares = sum+d-low, squares+(d-low)*(d-low)
	}
	return low + sum/n, math.Sqrt(max(squares-sum*sum/n, 0)/(n-1)) / (1 - 2*winsorShare)
}
