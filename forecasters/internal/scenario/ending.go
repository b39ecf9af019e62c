package scenario

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/stats"
)

// These say whether a move has ended or is about to.
const (
	// stopOdds are the prior odds that it has just stopped.
	stopOdds = 0.01
	// However still it is, a short pause is seldom the end. The odds are even after evenPause, or evenPauseShare of a long move.
	evenPause, evenPauseShare = 35 * time.Minute, 0.015

	// Most moves that are both short and small are bursts, such as the copy of a file. The size is a share of the level before.
	halfBurstLength, halfBurstSize = 58 * time.Minute, 0.125
	// halfBurstSteps is how many it takes for the size to tell a move from a jump.
	halfBurstSteps = 6

	// halfPrecedents is the number of moves that were stopped or reset. One or two may be the work of a person, and ten are not.
	halfPrecedents = 3.7
	// halfReversals is the number of moves the other way. What drifts back of itself is no disk that is filling.
	halfReversals = 0.8
	// halfLikePace is an earlier move's, over the same length of time, as a share of the present one's.
	halfLikePace = 0.6
)

// checkTail sets the newest increments of each octave against the move, and so finds how likely that is
// to have stopped. It returns by how many standard errors they say that it has been overtaken by a faster one.
func (mv *move) checkTail(h *history, octaves []octave) (overtaken float64) {
	const tail, degreesOfFreedom = 3, 4.0
	slope, odds := mv.presentSlope(), 0.0
	brief := max(h.stepsIn(evenPause), evenPauseShare*float64(mv.duration), 1.2)
	for i, o := range octaves {
		inside := o.increments[:min(mostIncrements, (mv.duration+1)/o.width-1)]
		expected, newest := slope*float64(o.width), len(inside)/2
		if i < len(octaves)-1 {
			newest = min(newest, tail) // A longer stretch is the next octave's.
		}
		// The move's own unevenness is the yardstick, so that a pause between lumps is no end.
		squares := 0.0
		for age := newest; age < len(inside); age++ {
			off := inside[age] - expected*stats.RoughExp(-mv.curve.share*mv.curve.rate*float64((age+1)*o.width))
			squares += off * off
		}
		variance := max(squares/float64(len(inside)-newest), h.incrementVariance(mv.lumps, o.width))

		posterior, ahead := stopOdds, 0.0
		for age, d := range inside[:newest] {
			// The ratio of two densities of Student's t is this one to the power (degreesOfFreedom + 1) / 2.
			ratio := (degreesOfFreedom*variance + (d-expected)*(d-expected)) / (degreesOfFreedom*variance + d*d)
			posterior *= ratio * ratio * math.Sqrt(ratio)
			pause := (age+2)*o.width - 1
			squared := float64(pause*pause) / (brief * brief)
			if limited := min(posterior, squared*squared); limited > odds {
				odds, mv.pause = limited, pause
			}
			ahead += (d - expected) * math.Copysign(1, slope)
			overtaken = max(overtaken, ahead/math.Sqrt(variance*float64(age+1)))
		}
	}
	mv.stopped = probability(max(odds-stopOdds, 0))
	return overtaken
}

// outlastsBursts rises from 0 to 1 as a move grows longer or larger than a burst.
func (h *history) outlastsBursts(mv move) float64 {
	// The window may begin before the move does, so go by how long its last nine tenths took.
	const most = 0.9
	last, steps := len(h.Values)-1, mv.duration
	for steps > 0 && (h.uncleaned.At(last)-h.uncleaned.At(last-steps))/mv.size > most {
		steps -= 1 + steps/32
	}
	long := hill(min(float64(mv.duration), float64(steps)/most-0.5), h.stepsIn(halfBurstLength), 8)
	large := hill(math.Abs(mv.size/(h.adjusted.At(last)-mv.size)), halfBurstSize, 8) * hill(float64(mv.duration), halfBurstSteps, 10)
	return 1 - (1-long)*(1-large)
}

// novelty falls from 1 to 0 with the number of earlier moves as long and as steep, as those all ended.
func (h *history) novelty(mv move) float64 {
	third, width := max(mv.duration/3, 1), max(mv.duration/12, 1)
	// The scan runs backward. peak is the greatest pace of the move that it is in, or 0.
	var like, opposite, peak float64
	isPresent := true
	count := func() {
		if share := hill(math.Abs(peak), halfLikePace, 8); peak < 0 {
			opposite += share
		} else if !isPresent {
			like += share
		}
		peak, isPresent = 0, false
	}
	unit := 1 / (mv.slope * float64(3*third))
	for end := len(h.Values); end >= 3*third+width; end -= width {
		a, b := h.uncleaned.Mean(end, width), h.uncleaned.Mean(end-third, width)
		c, d := h.uncleaned.Mean(end-2*third, width), h.uncleaned.Mean(end-3*third, width)
		pace := (a - d) * unit
		if peak != 0 && pace*math.Copysign(1, peak) < halfLikePace/4 {
			count()
		}
		// Each third must have a ninth of it, which a jump has not.
		if math.Abs(pace) > max(math.Abs(peak), halfLikePace/2) {
			pace = stats.NearerZero(pace, 9*unit*stats.NearerZero(a-b, stats.NearerZero(b-c, c-d)))
			if math.Abs(pace) > max(math.Abs(peak), halfLikePace/2) {
				peak = pace
			}
		}
		isPresent = isPresent && (peak != 0 || len(h.Values)-end <= mv.duration)
	}
	count()
	return (1 - hill(like, halfPrecedents, 4)) * (1 - hill(opposite, halfReversals, 3))
}
