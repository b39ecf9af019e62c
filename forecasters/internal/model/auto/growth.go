package auto

import (
	"math"
	"slices"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
)

const (
	// partsPerSeason is how many means stand for a season, and how often in it the rate is revised.
	partsPerSeason = 8
	// An expert's weight is the geometric mean of its errors to the power -lossPower. A geometric mean keeps its ratios
	// when a jump makes all experts miss alike.
	lossPower = 5
	// lossMemory is the share of the history over which that mean is taken.
	lossMemory = 0.6
	// An expert that has no confidence in its slope still votes, with this weight, for no growth.
	minVote = 0.01
	// The slope is phased in as the weight of the experts that see growth goes from minGrowthShare to twice that. This
	// keeps flat series flat.
	minGrowthShare = 0.15
	// maxCompounding limits compound growth: the slope grows by at most the factor exp(maxCompounding).
	maxCompounding = 1.5
)

// rate is a forecast of growth.
type rate struct {
	// The slope per step is the sum of a constant part, linear, and a part that grows exponentially, compound.
	linear, compound float64
	// compoundRate is the share by which the compound part grows with each step.
	compoundRate float64
}

func (r rate) slope() float64 { return r.linear + r.compound }

// over is the growth in that many steps.
func (r rate) over(steps int) float64 {
	k := float64(steps)
	if r.compound == 0 {
		return r.linear * k
	}
	compounding := min(k, maxCompounding/r.compoundRate)
	gain := math.Expm1(r.compoundRate * compounding)
	return r.linear*k + r.compound*(gain/r.compoundRate+(gain+1)*(k-compounding))
}

// packedRate is a rate in two thirds of the memory. The slope stays exact, so that a straight line does.
type packedRate struct {
	slope                  float64
	compound, compoundRate float32
}

func (p packedRate) unpacked() rate {
	return rate{
		linear: p.slope - float64(p.compound), compound: float64(p.compound), compoundRate: float64(p.compoundRate),
	}
}

// growth holds the rate as it was estimated at each time, from the samples up to that time. Its zero value is no
// growth.
type growth struct {
	// rates[i] is in force from position first + i*width. The first also holds before, and the last ever after.
	rates        []packedRate
	first, width int
}

// at is the rate in force at a [method.Series.Position].
func (g growth) at(position int) rate {
	if len(g.rates) == 0 {
		return rate{}
	}
	return g.rates[g.indexAt(position)].unpacked()
}

func (g growth) indexAt(position int) int {
	// Dividing 32 bits is several times faster on many processors, and this runs for every trial.
	return int(uint32(min(max(position-g.first, 0), len(g.rates)*g.width-1)) / uint32(g.width))
}

// trend adds up the slopes in force over s, and is 0 at its end.
func (g growth) trend(space *scratch.Space, s method.Series) []float64 {
	trend, start := space.Zeros(len(s.Values)), s.Position(0)
	for i := len(trend) - 2; i >= 0 && len(g.rates) > 0; {
		part := g.indexAt(start + i)
		slope, from := g.rates[part].slope, max(g.first+part*g.width-start, 0)
		if part == 0 {
			from = 0
		}
		for sum := trend[i+1]; i >= from; i-- {
			sum -= slope
			trend[i] = sum
		}
	}
	return trend
}

// learnGrowth goes through s once, and at each part of a season weighs the slope experts by their errors so far.
func learnGrowth(space *scratch.Space, s method.Series, found structure, horizon int) growth {
	defer space.Rewind(space.Mark())
	season, isCycle := found.season(len(s.Values))
	lag := min(partsPerSeason, season)
	for season%lag != 0 && lag > partsPerSeason/2 {
		lag--
	}
	width := season / lag
	means := partMeans(space, s.Values[len(s.Values)%width:], len(s.Values)/width)
	var estimates [len(slopeExperts)][]estimate
	for j, expert := range slopeExperts {
		if !isCycle && expert.seasons > 0 {
			// The newest stretch may be one side of a cycle that the history is too short to show.
			expert.seasons = len(means)
		}
		estimates[j] = expert.estimates(space, means, lag, width)
	}

	var losses [len(slopeExperts)]float64
	lead := lag * max(min(horizon/season, len(means)/lag/4), 1)
	rates, tried := scratch.Make[packedRate](space, len(means)), 0.0
	for i, now := range means {
		// Early in the history, the experts are tested at a shorter lead than the horizon.
		back := min(lead, max((i-2*lag)/2/lag, 1)*lag)
		madeAt := i - back
		if week := 7 * lag; season == found.calendar.day && i%2 == 0 && i >= week {
			// A weekday rise that each weekend undoes is not growth, so the present slope must also fit the last week.
			back, madeAt = week, i
		}
		if madeAt > lag && !math.IsNaN(now-means[i-back]) {
			tried = min(tried+1, lossMemory*float64(len(means))+1)
			for j := range losses {
				e := estimates[j][madeAt]
				miss := now - means[i-back] - e.confidence*e.over(back*width)
				losses[j] += (math.Log(math.Abs(miss)+negligible) - losses[j]) / tried
			}
		}
		r := pooledRate(&estimates, &losses, i)
		rates[i] = packedRate{r.slope(), float32(r.compound), float32(r.compoundRate)}
	}
	rates = rates[min(max(2*lag+2, len(means)/5), len(means)-1):]
	if !slices.ContainsFunc(rates, func(r packedRate) bool { return r.slope != 0 }) {
		return growth{}
	}
	return growth{rates: slices.Clone(rates), first: s.Position(len(s.Values) - 1 - (len(rates)-1)*width), width: width}
}

// pooledRate averages the experts' estimates at index i, given the mean logarithms of their errors.
func pooledRate(estimates *[len(slopeExperts)][]estimate, losses *[len(slopeExperts)]float64, i int) (r rate) {
	least, total, growing := slices.Min(losses[:]), 0.0, 0.0
	for j, loss := range losses {
		e, weight := estimates[j][i], stats.RoughExp(lossPower*(least-loss))
		total += weight * max(e.confidence, minVote)
		if weight *= e.confidence; e.slope() != 0 {
			growing += weight
			r = rate{r.linear + weight*e.linear, r.compound + weight*e.compound, max(r.compoundRate, e.compoundRate)}
		}
	}
	kept := min(max(growing/total/minGrowthShare-1, 0), 1) / total
	return rate{kept * r.linear, kept * r.compound, r.compoundRate}
}
