package scenario

import (
	"math"
	"time"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/stats"
)

const (
	// slopeDrift is the least relative standard deviation of an extrapolated slope, however well it was measured.
	slopeDrift = 0.08
	// seasonError is the relative standard deviation of the season, which is a rough estimate and does not scale with
	// the level.
	seasonError = 0.15
	// maxCurveShare leaves a chance that a move which slows or speeds up settles at the pace that it has now.
	maxCurveShare = 0.85
	// maxSpeedUp is the most that a slope is multiplied by.
	maxSpeedUp = 3.0

	// The usual forecast agrees with a path if it lies within agreeingShare of the path's travel, plus agreeingSigmas
	// of its scatter.
	agreeingShare, agreeingSigmas = 0.18, 2.0
	// halfDisagreement is the probability that the usual forecast gives to values outside that range.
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
	// A slope that is reset again and again is not growth that would resume after the move.
	mv.earlierSlope *= 1 - automatic
	if reset := weight * (1 - mv.stopped) * automatic; mv.slope*h.climb > 0 && reset > negligibleWeight {
		mix.add(reset, story(Reset), saw.simulate(h, level, *mv))
		weight -= reset
	}
	weight *= mv.novelty
	going, curved := weight*(1-mv.stopped)*mv.lasting, maxCurveShare*mv.curve.share*(1-h.mayBeDailyCycle(*mv))
	bending := Slows
	if mv.curve.rate > 0 {
		bending = SpeedsUp
	}
	mv.addPath(mix, h, going*curved, story(bending), level, mv.curve)
	mv.addPath(mix, h, going*(1-curved), story(GoesOn), level, curve{slope: mv.presentSlope()})
	return weight * mv.stopped
}

// mayBeDailyCycle rises from 0 to 1 if a move has slowed no more than traffic does towards night. That looks just like
// levelling off until the move has lasted a few days. It does not apply to a series that has moved since it began,
// which is warming up.
func (h *history) mayBeDailyCycle(mv move) float64 {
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
	// The move may start again, so a quarter of its standard deviation stays.
	mv.walkVariance /= 4 * 4
	story := Story{Kind: Ends, Change: mv.size, Duration: h.Step * time.Duration(mv.duration-still)}
	mv.addPath(mix, h, weight, story, h.levelOn(mv.earlierSlope, still/2), curve{slope: mv.earlierSlope})
}

// addPath adds the future that follows c from level. To the extent that the usual forecast agrees with that path, the
// usual forecast keeps the weight, because its pattern is finer and its bands have been tested.
func (mv move) addPath(mix *Mixture, h *history, weight float64, story Story, level float64, c curve) {
	if weight < negligibleWeight {
		return
	}
	travels := c.travels(h.space.Floats(h.missed + h.steps))[h.missed:]
	scatter, drift, driftPerLead := h.scatterAround(mv), math.Hypot(slopeDrift, mv.slopeError), calibrate.GrowthDrift(h.Series, 1)
	at := func(i int) (median, variance float64) {
		lead := h.missed + i + 1
		return level + travels[i] + h.seasonAt(lead), scatter + mv.walkVariance*float64(lead)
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

// bendVariance estimates the variance of the newest samples around a local line. It uses second differences at lags of
// up to a sixth of steps.
func (h *history) bendVariance(steps int) float64 {
	const picks = 48
	last, squares := len(h.Values)-1, 0.0
	for i := 0; i < picks && steps > 1; i++ {
		lag := 1 + int(replay.Jitter(i)*float64(steps/6))
		end := last - i*(steps-2*lag)/picks
		bend := h.withoutResets.At(end) - 2*h.withoutResets.At(end-lag) + h.withoutResets.At(end-2*lag)
		squares += bend * bend
	}
	// A second difference has three times the variance of a first.
	return squares / picks / 3
}

// levelOn is the present value without the season, on a line of that slope. It averages in up to earlier more samples,
// as many as bring the noise below one step of the slope.
func (h *history) levelOn(slope float64, earlier int) float64 {
	const maxSamples = 12
	n := len(h.Values)
	width := int(min(max(h.noise/(math.Abs(slope)+negligible), 1), float64(1+earlier), maxSamples))
	return h.deseasonalised.At(n-1) - h.withoutResets.At(n-1) + h.withoutResets.Mean(n, width) + slope*float64(width-1)/2
}
