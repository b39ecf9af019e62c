package scenario

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/stats"
)

// These constants judge whether a move has ended, or is about to.
const (
	// stopOdds are the prior odds that a move has just stopped.
	stopOdds = 0.01
	// A short pause is seldom the end of a move, however flat it is. The odds of an end can reach 1:1 only after
	// evenOddsPause, or after evenOddsPauseShare of the move's duration if that is longer.
	evenOddsPause, evenOddsPauseShare = 35 * time.Minute, 0.015

	// Most moves that are both short and small are bursts, such as the copy of a file. halfBurstSize is a share of the
	// level before the move.
	halfBurstLength, halfBurstSize = 58 * time.Minute, 0.125
	// halfBurstSteps is the duration from which a move's size counts. A shorter one may be a jump.
	halfBurstSteps = 6

	// halfPrecedents is a number of earlier moves that were stopped or reset. One or two may be the work of a person,
	// while ten show something automatic.
	halfPrecedents = 3.7
	// halfReversals is a number of earlier moves in the opposite direction. A series that drifts back by itself is not
	// a disk that is filling.
	halfReversals = 0.8
	// halfSimilarSlope is the slope of an earlier move over the same duration, as a share of the present move's.
	halfSimilarSlope = 0.6
)

// checkTail compares the newest increments of each octave with the move's slope, and sets the probability that the move
// has stopped. It returns by how many standard errors they run ahead of that slope, which shows that a faster move has
// begun.
func (mv *move) checkTail(h *history, octaves []octave) (overtaken float64) {
	const tail, degreesOfFreedom = 3, 4.0
	slope, odds := mv.presentSlope(), 0.0
	brief := max(h.stepsIn(evenOddsPause), evenOddsPauseShare*float64(mv.duration), 1.2)
	for i, o := range octaves {
		inside := o.increments[:min(maxIncrements, (mv.duration+1)/o.width-1)]
		expected, newest := slope*float64(o.width), len(inside)/2
		if i < len(octaves)-1 {
			newest = min(newest, tail) // A longer stretch is the next octave's.
		}
		// Deviations are measured against the move's own variance, so that a pause between two large writes does not
		// look like an end.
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
	for steps > 0 && (h.withoutResets.At(last)-h.withoutResets.At(last-steps))/mv.size > most {
		steps -= 1 + steps/32
	}
	long := hill(min(float64(mv.duration), float64(steps)/most-0.5), h.stepsIn(halfBurstLength), 8)
	large := hill(math.Abs(mv.size/(h.deseasonalised.At(last)-mv.size)), halfBurstSize, 8) * hill(float64(mv.duration), halfBurstSteps, 10)
	return 1 - (1-long)*(1-large)
}

// novelty falls from 1 to 0 with the number of earlier moves that were as long and as steep. They all ended, so this
// one probably will.
func (h *history) novelty(mv move) float64 {
	third, width := max(mv.duration/3, 1), max(mv.duration/12, 1)
	// The scan runs backward in time. pace is a slope as a share of the present move's, and peak is the greatest pace
	// of the move that the scan is in, or 0 between moves.
	var like, opposite, peak float64
	isPresent := true
	count := func() {
		if share := hill(math.Abs(peak), halfSimilarSlope, 8); peak < 0 {
			opposite += share
		} else if !isPresent {
			like += share
		}
		peak, isPresent = 0, false
	}
	unit := 1 / (mv.slope * float64(3*third))
	for end := len(h.Values); end >= 3*third+width; end -= width {
		a, b := h.withoutResets.Mean(end, width), h.withoutResets.Mean(end-third, width)
		c, d := h.withoutResets.Mean(end-2*third, width), h.withoutResets.Mean(end-3*third, width)
		pace := (a - d) * unit
		if peak != 0 && pace*math.Copysign(1, peak) < halfSimilarSlope/4 {
			count()
		}
		// Each third of the window must have at least a ninth of the whole change, which rules out a jump.
		if math.Abs(pace) > max(math.Abs(peak), halfSimilarSlope/2) {
			pace = stats.NearerZero(pace, 9*unit*stats.NearerZero(a-b, stats.NearerZero(b-c, c-d)))
			if math.Abs(pace) > max(math.Abs(peak), halfSimilarSlope/2) {
				peak = pace
			}
		}
		isPresent = isPresent && (peak != 0 || len(h.Values)-end <= mv.duration)
	}
	count()
	return (1 - hill(like, halfPrecedents, 4)) * (1 - hill(opposite, halfReversals, 3))
}
