package scenario

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/stats"
)

const (
	// slopeDrift is the relative standard deviation of a slope that is carried on, however well it was measured.
	slopeDrift = 0.08
	// seasonError is that of the season, which is a rough one and does not follow the level.
	seasonError = 0.15
	// maxCurveShare leaves a chance that a move which slows or speeds up settles at the pace that it has now.
	maxCurveShare = 0.85
	// maxSpeedUp is the most that a slope is multiplied by.
	maxSpeedUp = 3.0

	// The usual forecast agrees with a path within agreeingShare of its travel, and agreeingSigmas of its scatter.
	agreeingShare, agreeingSigmas = 0.18, 2.0
	// halfDisagreement is the probability that it gives to the rest.
	halfDisagreement = 0.25
)

// addContinuations adds the futures in which the move goes on, and returns the weight that is due to its having ended.
func (mv *move) addContinuations(mix *Mixture, h *history) (ended float64) {
	if mv.evidence == 0 {
		return 0
	}
	weight, level := mv.evidence, h.levelOn(mv.presentSlope(), mv.duration/8)
	story := func(kind Kind) Story {
		return Story{Kind: kind, Change: mv.presentSlope() * float64(mv.duration), Duration: h.Step * time.Duration(mv.duration), Resets: len(h.resets)}
	}
	saw := h.sawtooth()
	automatic := hill(saw.precedents, halfPrecedents, 4)
	// A slope that is reset again and again is no growth to go back to.
	mv.earlierSlope *= 1 - automatic
	if reset := weight * (1 - mv.stopped) * automatic; mv.slope*h.climb > 0 && reset > negligibleWeight {
		mix.add(reset, story(Reset), saw.simulate(h, level, *mv))
		weight -= reset
	}
	weight *= mv.novelty
	going, curved := weight*(1-mv.stopped)*mv.lasting, maxCurveShare*mv.curve.share*(1-h.mayBeNightfall(*mv))
	bending := Slows
	if mv.curve.rate > 0 {
		bending = SpeedsUp
	}
	mv.addPath(mix, h, going*curved, story(bending), level, mv.curve)
	mv.addPath(mix, h, going*(1-curved), story(GoesOn), level, curve{slope: mv.presentSlope()})
	return weight * mv.stopped
}

// mayBeNightfall rises from 0 to 1 where a move has slowed no more than its traffic would towards night. Until the
// move has lasted through a few days, that looks just like levelling off. A series that has moved since it began is warming up.
func (h *history) mayBeNightfall(mv move) float64 {
	// halfCurvature is a fall of the slope to a quarter.
	const halfCurvature, shortest, longest = 1.4, 4 * time.Hour, 2 * day
	if mv.curve.rate >= 0 {
		return 0
	}
	steps := float64(mv.duration)
	life := steps / float64(len(h.Values))
	return (1 - hill(-mv.curve.rate*steps, halfCurvature, 8)) * hill(steps, h.stepsIn(shortest), 4) * (1 - hill(steps, h.stepsIn(longest), 4)) * (1 - life*life)
}

// addEnd adds the future in which the series goes on from where the move has left it, as it did before that.
func (mv move) addEnd(mix *Mixture, h *history, weight float64) {
	if weight < negligibleWeight {
		return
	}
	still := int(mv.stopped * float64(mv.pause))
	// It may yet stir again, so a quarter of its unevenness stays.
	mv.wander /= 4 * 4
	story := Story{Kind: Ends, Change: mv.size, Duration: h.Step * time.Duration(mv.duration-still)}
	mv.addPath(mix, h, weight, story, h.levelOn(mv.earlierSlope, still/2), curve{slope: mv.earlierSlope})
}

// addPath adds the future that follows c from level. As far as the usual forecast already
// holds that path, it keeps the weight, since its pattern is finer and its bands have been tested.
func (mv move) addPath(mix *Mixture, h *history, weight float64, story Story, level float64, c curve) {
	if weight < negligibleWeight {
		return
	}
	travels := c.travels(h.space.Floats(h.missed + h.steps))[h.missed:]
	scatter, drift, driftPerLead := h.scatterAround(mv), math.Hypot(slopeDrift, mv.slopeError), calibrate.GrowthDrift(h.Series, 1)
	at := func(i int) (median, variance float64) {
		lead := h.missed + i + 1
		return level + travels[i] + h.seasonAt(lead), scatter + mv.wander*float64(lead)
	}
	disagreement := 0.0
	for _, i := range [...]int{h.steps / 8, h.steps / 2, h.steps - 1} {
		median, variance := at(i)
		room := (agreeingShare+mv.slopeError)*math.Abs(travels[i]) + agreeingSigmas*math.Sqrt(variance) + negligible
		var usual quantiles
		mix.usual.quantiles(i, &usual)
		disagreement = max(disagreement, 1-usual.atOrBelow(median+room)+usual.atOrBelow(median-room))
	}
	if weight *= hill(disagreement, halfDisagreement, 4) / hill(1, halfDisagreement, 4); weight < negligibleWeight {
		return
	}
	p := &trend{median: h.Results.Floats(h.steps), deviation: h.Results.Floats(h.steps)}
	for i, travel := range travels {
		median, variance := at(i)
		later := driftPerLead * float64(h.missed+i+1)
		p.median[i], p.deviation[i] = median, math.Sqrt(variance+travel*travel*(drift*drift+later*later))
	}
	mix.add(weight, story, p)
}

// travels sets dst[i] to how far the curve goes in i+1 steps.
func (c curve) travels(dst []float64) []float64 {
	slope, gain, travel := c.slope, math.Exp(c.rate), 0.0
	for i := range dst {
		if travel += slope; math.Abs(slope*gain) <= maxSpeedUp*math.Abs(c.slope) {
			slope *= gain
		}
		dst[i] = travel
	}
	return dst
}

// scatterAround is the variance of single samples around the move, over its whole length or in the last few cycles.
func (h *history) scatterAround(mv move) float64 {
	return seasonError*seasonError*stats.Variance(h.season) + max(h.bendVariance(mv.duration), h.bendVariance(min(mv.duration, 3*len(h.season))))
}

// bendVariance is that of the newest so many samples around the line between two others, up to a sixth of that far to each side.
func (h *history) bendVariance(steps int) float64 {
	const picks = 48
	last, squares := len(h.Values)-1, 0.0
	for i := 0; i < picks && steps > 1; i++ {
		lag := 1 + int(replay.Jitter(i)*float64(steps/6))
		end := last - i*(steps-2*lag)/picks
		bend := h.uncleaned.At(end) - 2*h.uncleaned.At(end-lag) + h.uncleaned.At(end-2*lag)
		squares += bend * bend
	}
	// A second difference has three times the variance of a first.
	return squares / picks / 3
}

// levelOn is the present value without the season. It draws on up to that many
// earlier samples, as far as it takes to get the noise below one step of the slope.
func (h *history) levelOn(slope float64, earlier int) float64 {
	const mostSamples = 12
	n := len(h.Values)
	width := int(min(max(h.noise/(math.Abs(slope)+negligible), 1), float64(1+earlier), mostSamples))
	return h.adjusted.At(n-1) - h.uncleaned.At(n-1) + h.uncleaned.Mean(n, width) + slope*float64(width-1)/2
}
