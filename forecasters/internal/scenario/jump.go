package scenario

import (
	"math"
	"slices"
	"time"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/stats"
)

const (
	// jumpBlock is the number of samples that are averaged on each side of a jump.
	jumpBlock = 12
	// halfSimilarJump is an earlier jump's size, as a share of the present one's.
	halfSimilarJump = 0.5
	// halfFamiliar is a number of similar jumps. With that many in the history, the model's own bands allow for them.
	halfFamiliar = 7.0
	// halfAge is the age of a jump by which the model's daily profiles have caught up with the new level.
	halfAge = 5 * day
	// halfSurprise is the distance from what was forecast before the jump, in half widths of the 50% band. It is over 7
	// standard deviations.
	halfSurprise = 11.0

	// A jump that has lasted t is permanent with the prior probability maxStayChance * t / (t + T). That prior counts
	// as much as priorJumps earlier jumps.
	maxStayChance, priorJumps = 0.95, 3.0
	// T is 0 for a stock. For a flow it is incidentLength, plus outageLength if the flow has fallen below
	// halfOutageLevel of its usual value.
	incidentLength, outageLength, halfOutageLevel = 50 * time.Minute, day, 0.15
	// halfFlowSwing is the volatility, plus a tenth of the season's standard deviation, at which a series is half a flow.
	halfFlowSwing = 0.006
	// immediateReturnChance is the chance that a temporary jump ends with the next step. It keeps capacity plans ready
	// for a sudden recovery.
	immediateReturnChance = 0.2
)

// jump is a sudden departure from the usual level that has lasted until now. Its zero value is no jump.
type jump struct {
	// at indexes its first sample.
	at   int
	size float64
	// These count the earlier jumps that were similar: stayed those that were permanent, undone those that lasted at
	// least as long as this one has and then ended, and outlasted those that ended sooner.
	stayed, undone, outlasted float64
}

// findJump returns the largest jump that still holds.
func findJump(h *history) jump {
	n := len(h.Values)
	// Anything smaller than this may be noise.
	j := jump{size: 4 * h.noise}
	oldest, present := max(n/2, n-int(2*h.halfAge()), method.MinSamples/2), 0.0
	for at := n - 1; at >= oldest; at-- {
		lasted := n - at
		if lasted <= 3 {
			present = h.deseasonalised.Mean(n, lasted)
		}
		held := present - h.levelBefore(at)
		if math.Abs(held) <= math.Abs(j.size) {
			continue
		}
		size := stats.NearerZero(h.departure(at, min(lasted, jumpBlock), math.Abs(j.size)), held)
		if math.Abs(size) > math.Abs(j.size)+negligible && h.holds(at, size) >= lasted {
			j.at, j.size = at, size
		}
	}
	if j.at == 0 {
		return jump{}
	}
	j.countPrecedents(h)
	return j
}

// halfAge is the constant of that name in steps, and long enough for a daily series.
func (h *history) halfAge() float64 { return max(h.stepsIn(halfAge), 3*jumpBlock) }

func (h *history) levelBefore(at int) float64 { return h.deseasonalised.Mean(at, min(jumpBlock, at)) }

// departure is how far the mean of the width values from index at lies from both the block just before them and the
// days before them. A return to the usual level is thus no departure. It is 0 unless it exceeds least.
func (h *history) departure(at, width int, least float64) float64 {
	after := h.deseasonalised.Mean(at+width, width)
	size := after - h.levelBefore(at)
	if math.Abs(size) <= least {
		return 0
	}
	reach := min(max(int(h.stepsIn(halfAge)), 4*jumpBlock), at-1)
	earlier := func(fifths int) float64 { return h.deseasonalised.At(at - 1 - fifths*reach/5) }
	// This is the median of five values.
	a, b, c, d, e := earlier(1), earlier(2), earlier(3), earlier(4), earlier(5)
	low, high := max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
	return stats.NearerZero(size, after-max(min(low, high), min(max(low, high), e)))
}

// holds is for how many steps from index at the series keeps at least a third of a jump of that size.
func (h *history) holds(at int, size float64) int {
	n, before := len(h.Values), h.levelBefore(at)
	for end := at + 2; end <= n; end += 1 + (end-at)/16 {
		if (h.deseasonalised.Mean(end, 1+(end-at)/8)-before)/size < 1.0/3 {
			return end - at - 1
		}
	}
	return n - at
}

func (j *jump) familiarity() float64 { return hill(j.stayed+j.undone+j.outlasted, halfFamiliar, 4) }

func (j *jump) countPrecedents(h *history) {
	lasted := len(h.Values) - j.at
	width, end := min(lasted, jumpBlock), j.at-2*jumpBlock
	for at := jumpBlock / 2; at < end; at++ {
		size := h.departure(at, width, halfSimilarJump/1.5*math.Abs(j.size))
		if size*j.size <= 0 {
			continue
		}
		// The jump is where the departure peaks.
		for next := at + 1; next <= min(at+3, j.at-1); next++ {
			if larger := h.departure(next, width, math.Abs(size)); larger/size > 1 {
				at, size = next, larger
			}
		}
		if at >= end || j.familiarity() > 1-negligibleWeight {
			return
		}
		switch count, held := hill(size/j.size, halfSimilarJump, 8), h.holds(at, size); {
		case at+held >= j.at || float64(held) > max(h.stepsIn(day), float64(4*lasted)):
			j.stayed += count
		case held >= lasted:
			j.undone += count
		default:
			j.outlasted += count
		}
		at += jumpBlock
	}
}

// addOutcomes adds two futures: that the new level stays, and that the series goes back to what
// was forecast before the jump. It returns the share of the available weight that they took.
func (j *jump) addOutcomes(mix *Mixture, h *history, m Model, available float64) (share float64, _ error) {
	n := len(h.Values)
	share = (1 - j.familiarity()) * (1 - hill(float64(n-j.at), h.halfAge(), 6))
	if j.size == 0 || share*available < negligibleWeight {
		return 0, nil
	}
	// The jump may have taken a few steps.
	origin := max(j.at-jumpBlock/2, j.at/2)
	before, since := h.Slice(0, origin), n-origin
	expected, err := m.Median(before, since+h.missed+h.steps)
	if err != nil {
		return 0, err
	}
	expected, _ = jobsIn(h.space, before).restored(expected)
	errs := make([]float64, since)
	for i := range errs {
		errs[i] = h.Values[origin+i] - expected[i]
	}
	offset := stats.Median(errs[since-min(1+(n-j.at)/3, n-j.at, jumpBlock):])

	// The model may have forecast the jump, as it does the start of a weekend. Then it needs no scenario.
	var band quantiles
	m.calibrate(before, expected[:since]).quantiles(since-1, &band)
	share *= hill(math.Abs(offset), halfSurprise*(band[middle+1]-band[middle-1])/2+negligible, 4) * hill(offset/j.size, 0.4, 8)
	if share*available < negligibleWeight {
		return 0, nil
	}

	// The bands are those of a history without the jump.
	unmoved := h.Series
	unmoved.Values = slices.Concat(h.Values, slices.Repeat([]float64{math.NaN()}, h.missed))
	for i, e := range errs {
		unmoved.Values[origin+i] -= stats.NearerZero(e, offset)
	}
	returned := m.calibrate(unmoved, expected[since+h.missed:])

	// A series that has fallen to almost nothing loses its swings too.
	usual, gain, outage := expected[since-1], 1.0, 0.0
	if left := 1 + offset/usual; usual > 0 && left > -0.05 {
		gain, outage = min(max(4*left, 0.02), 1), 1-hill(left, halfOutageLevel, 4)
	}
	stays := &scaled{future: returned, gain: gain, offset: usual + offset - gain*usual}
	story := Story{Kind: Stays, Change: offset, Duration: h.Step * time.Duration(n-j.at+h.missed)}
	mix.addJump(share*available, j.survival(h, outage), story, stays, returned)
	return share, nil
}

// survival is the chance at each step that the jump still holds. A temporary jump is expected to last about as long
// again as it has so far.
func (j *jump) survival(h *history, outage float64) []float64 {
	flow := hill(h.volatility+math.Sqrt(stats.Variance(h.season))/10, halfFlowSwing, 2)
	typical, lasted := flow*(h.stepsIn(incidentLength)+outage*h.stepsIn(outageLength)), float64(len(h.Values)-j.at+h.missed)
	stays := (priorJumps*maxStayChance*lasted/(lasted+typical) + j.stayed) / (priorJumps + j.stayed + j.undone)
	chances := make([]float64, h.steps)
	for i := range chances {
		chances[i] = stays + (1-stays)*(1-immediateReturnChance)*lasted/(lasted+float64(i))
	}
	return chances
}
