package scenario

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/stats"
)

// A move is sought in the increments between the means of blocks of 1, 2, 4, ... samples. Each width is called an
// octave, as in a wavelet transform. Single samples show a fast, clean move at once, and wide blocks show a slow or
// uneven one.
const (
	// A window holds this many increments. In the octave of single samples it may have as few as two, since an hourly
	// series can fill a disk in that time.
	minIncrements, maxIncrements = 5, 15
	// maxKnownIncrements is how many increments are read to estimate their usual size.
	maxKnownIncrements = 600

	// halfSignificance is the t statistic of the slope, against the scatter of the move or that of the history,
	// whichever gives more. A random walk hardly ever reaches it.
	halfSignificance = 7.0
	// halfSpread is the t statistic against the move's own scatter alone. That is 1 if a single jump makes up the whole
	// move.
	halfSpread = 1.5
	// halfSteadiness is the [window.steadiness] that a stock needs, which about five large writes give. A flow seldom
	// keeps a slope, and needs flowSteadiness more.
	halfSteadiness, flowSteadiness = 2.6, 22.0
	// halfFlowVolatility is the [history.volatility] at which a series is half a flow.
	halfFlowVolatility = 0.012

	// curveOdds are the prior odds of a curve against a line. They are low, as taking a leak for one that levels off silences its alert.
	curveOdds = 0.002
	// warmUpOdds are added to those odds for a curve that levels off, if the series has moved since it began, as a new
	// cache does.
	warmUpOdds = 0.2
	// halfOvertaken is by how many standard errors the newest samples must run ahead of a move to show that a faster
	// one has begun.
	halfOvertaken = 4.5
	// saturatingT is the t statistic beyond which a closer fit hardly raises the score of a window.
	saturatingT = 100.0
)

// curvatures are the changes in the logarithm of the slope, over a window, that are tried.
var curvatures = [...]float64{-4, -2.8, -2, -1.4, -1, -0.7, -0.5, -0.35, -0.2, 0.2, 0.35, 0.5, 0.7, 1, 1.4}

// octave is the newest increments at one width of block. They run backward in time.
type octave struct {
	width      int
	increments []float64
	// available is how many the history has, of those that are ever needed.
	available int
	// deviation caches [octave.usualDeviation].
	deviation float64
}

// octaves holds only the increments of the longest window. Most forecasts find no move, and need no more.
func (h *history) octaves(buffer []octave) []octave {
	n := len(h.Values)
	for width := 1; n/width > minIncrements; width *= 2 {
		o := octave{width: width, available: min(n/width-1, maxKnownIncrements)}
		o.extend(h, min(maxIncrements, o.available))
		buffer = append(buffer, o)
	}
	return buffer
}

// extend makes o hold that many increments.
func (o *octave) extend(h *history, count int) {
	if len(o.increments) >= count {
		return
	}
	o.increments = h.space.Floats(count)
	end, share := len(h.Values), 1/float64(o.width)
	for i := range o.increments {
		middle := end - o.width
		o.increments[i] = share * (h.withoutResets[end] - h.withoutResets[middle] - (h.withoutResets[middle] - h.withoutResets[middle-o.width]))
		end = middle
	}
}

// usualDeviation is the standard deviation of the increments before any window, or 0 if there are too few.
func (o *octave) usualDeviation(h *history) float64 {
	if o.deviation == 0 && o.available >= 2*maxIncrements {
		o.extend(h, o.available)
		earlier := o.increments[maxIncrements:]
		mean, distance := floats.Sum(earlier)/float64(len(earlier)), 0.0
		for _, d := range earlier {
			distance += math.Abs(d - mean)
		}
		o.deviation = distance/float64(len(earlier))*math.Sqrt(math.Pi/2) + negligible
	}
	return o.deviation
}

// move is a climb or fall up to the end of a history. Its zero value is no move.
type move struct {
	// duration is in steps, and size is how far it has come in them.
	duration int
	size     float64
	// slope is its mean per step, with the relative standard error slopeError.
	slope, slopeError float64
	// earlierSlope is the slope of the series before the move began.
	earlierSlope float64
	// curve is the best fit in which the slope slows or speeds up.
	curve curve
	// walkVariance is the variance that the move gains around its line with each step, as a random walk does. lumps is
	// the variance of its single steps beyond that of noise, as when a disk is written to in batches.
	walkVariance, lumps float64

	// These are the factors of the package's formula.
	evidence, novelty, stopped, lasting float64
	// pause is for how many steps it has stood still, if it has stopped.
	pause int
}

// curve is a slope that changes by the factor exp(rate) with each step. share is its probability beside a line.
type curve struct{ slope, rate, share float64 }

func (mv *move) presentSlope() float64 { return mv.slope + mv.curve.share*(mv.curve.slope-mv.slope) }

// findMove tries windows of all lengths up to the end of h, and returns the move that is best supported.
func findMove(h *history) move {
	octaves := h.octaves(make([]octave, 0, 20))
	best, bestScore := move{}, 0.0
	// Long windows come first. They are few, and a good one spares the work on most others.
	for i := len(octaves) - 1; i >= 0; i-- {
		o, w := &octaves[i], window{}
		fewest := minIncrements
		if i == 0 {
			fewest = 2
		}
		for count := 1; count <= min(maxIncrements, o.available); count++ {
			if w.extend(o.increments); count < fewest {
				continue
			}
			// Each factor can only lower the score, so the costly ones are left until they matter.
			var mv move
			t := mv.fit(h, o, w)
			if mv.evidence < negligibleWeight {
				continue
			}
			score := mv.evidence * math.Pow(float64(mv.duration), 0.05) / (1/t + 1/saturatingT)
			if score <= bestScore {
				continue
			}
			// A window that has been overtaken by a faster move, or that may be a burst, gives way to one that has not.
			overtaken := mv.checkTail(h, octaves[:i+1])
			mv.lasting = h.outlastsBursts(mv)
			if score *= (0.1 + 0.9*mv.lasting) * (1 - hill(overtaken, halfOvertaken, 3)); score <= bestScore {
				continue
			}
			mv.novelty = h.novelty(mv)
			if score *= 1e-4 + mv.novelty*mv.novelty; score > bestScore {
				best, bestScore = mv, score
			}
		}
	}
	if bestScore > 0 {
		// An earlier slope that is nearly as steep is part of the move itself, and does not count.
		earlier := h.slopeBefore(octaves, best.duration)
		best.earlierSlope = earlier * (1 - hill(earlier/best.slope, 0.4, 4))
	}
	return best
}

// slopeBefore is the median slope until that many steps ago, from the widest octave that has enough increments. It
// shrinks to 0 if they disagree.
func (h *history) slopeBefore(octaves []octave, steps int) float64 {
	const enough = 12
	for _, o := range slices.Backward(octaves) {
		if since := steps/o.width + 1; o.available-since >= max(enough, steps/o.width) {
			o.extend(h, o.available)
			earlier := o.increments[since:]
			median := stats.Median(earlier)
			return median / float64(o.width) * hill(math.Abs(median), stats.MAD(earlier), 4)
		}
	}
	return 0
}

// window is increments to which shapes are fitted by least squares.
type window struct {
	increments   []float64
	sum, squares float64
	// roots is the sum of their signed square roots, and sizes that of their absolute values.
	roots, sizes float64
	// prior is the sum of squares of two imaginary increments of pure noise. It keeps a few increments that agree by
	// luck from looking certain.
	prior float64
}

// extend takes the next of increments into the window.
func (w *window) extend(increments []float64) {
	d := increments[len(w.increments)]
	w.increments = increments[:len(w.increments)+1]
	w.sum, w.squares = w.sum+d, w.squares+d*d
	w.roots, w.sizes = w.roots+math.Copysign(math.Sqrt(math.Abs(d)), d), w.sizes+math.Abs(d)
}

func (w *window) count() float64 { return float64(len(w.increments)) }

// residual is the variance that is left by a fit which explains that sum of squares.
func (w *window) residual(explained float64) float64 {
	return (w.squares - explained + w.prior) / (w.count() + 1)
}

// t is the statistic of the mean increment, given their variance.
func (w *window) t(variance float64) float64 { return math.Abs(w.sum) / math.Sqrt(w.count()*variance) }

// bayesFactor favours the fit with the residual variance a over that with b.
func (w *window) bayesFactor(a, b float64) float64 { return math.Pow(b/a, (w.count()-1)/2) }

// fit fits mv to a window of the newest increments of o, and returns its t statistic.
func (mv *move) fit(h *history, o *octave, w window) (t float64) {
	count := len(w.increments)
	mv.duration, mv.slope = (count+1)*o.width-1, w.sum/float64(count*o.width)
	mv.size, mv.lumps = mv.slope*float64(mv.duration), h.lumpVariance(mv.duration)
	w.prior = 2*h.incrementVariance(mv.lumps, o.width) + 1e-8*w.squares
	line := w.residual(w.sum * w.sum / w.count())
	mv.slopeError = 1 / w.t(line)

	if mv.evidence = hill(w.t(line), halfSpread, 8); mv.evidence < negligibleWeight {
		return 0
	}
	needed := (halfSteadiness + flowSteadiness*hill(h.volatility, halfFlowVolatility, 3)) * (1 + 12/float64(count*count))
	if mv.evidence *= hill(w.steadiness(), needed, 6); mv.evidence < negligibleWeight {
		return 0
	}

	// A move that has stopped dead looks curved too, and must not be carried on as a curve.
	halted, curved := min(line, w.fitHalt()), line
	if count >= minIncrements {
		mv.curve, curved = w.fitCurve(o.width, line)
	}
	odds := curveOdds
	if mv.curve.rate < 0 && h.season == nil {
		life := float64(mv.duration) / float64(len(h.Values))
		odds += warmUpOdds * life * life
	}
	mv.curve.share = probability(odds * w.bayesFactor(curved, halted))
	variance := 1 / (1/line + probability(curveOdds*w.bayesFactor(halted, line))*(1/halted-1/line))
	variance += mv.curve.share * (curved - variance)
	mv.walkVariance, t = variance/float64(o.width), w.t(variance)

	significance := t
	if usual := o.usualDeviation(h); usual > 0 {
		significance = max(t, w.t(usual*usual))
	}
	mv.evidence *= hill(significance, halfSignificance, 8) * h.steadyBetweenResets(mv.duration) * h.showsWithSeason(w.increments, o.width)
	return t
}

// steadiness is the t statistic of the increments' signed square roots. Roots keep one large increment from hiding
// several small ones.
func (w *window) steadiness() float64 {
	// A change in x changes its root by 1 / (2 sqrt(x)) times as much.
	roots := window{increments: w.increments, sum: w.roots, squares: w.sizes, prior: w.prior * w.count() / (4 * w.sizes)}
	return roots.t(roots.residual(roots.sum * roots.sum / w.count()))
}

// fitHalt returns the least residual variance of a line that stops within the newer half of the window.
func (w *window) fitHalt() float64 {
	least, moving := math.Inf(1), w.sum
	for i, d := range w.increments[:len(w.increments)/2] {
		moving -= d
		least = min(least, w.residual(moving*moving/(w.count()-float64(i+1))))
	}
	return least
}

// fitCurve returns the best exponential with its residual variance, or none if it is no better than a line with that variance.
func (w *window) fitCurve(width int, line float64) (best curve, least float64) {
	least = line
	for _, curvature := range curvatures {
		perBlock := curvature / w.count()
		shape, fade, dot, norm := 1.0, stats.RoughExp(-perBlock), 0.0, 0.0
		for _, d := range w.increments {
			dot, norm, shape = dot+shape*d, norm+shape*shape, shape*fade
		}
		if variance := w.residual(dot * dot / norm); variance < least {
			// The newest increment is centred a block before the end.
			rate := perBlock / float64(width)
			best, least = curve{slope: dot / norm / float64(width) * stats.RoughExp(perBlock-rate/2), rate: rate}, variance
		}
	}
	return best, least
}

// showsWithSeason falls from 1 to 0 if the raw series is flat, as in an outage. The increments are then only the mirror
// image of the season that was subtracted.
func (h *history) showsWithSeason(increments []float64, width int) float64 {
	const halfVarianceRatio = 0.08
	with, without := 0.0, 0.0
	for i, d := range increments {
		seen := d + h.seasonAt(-i*width-width/2) - h.seasonAt(-(i+1)*width-width/2)
		with, without = with+seen*seen-h.incrementVariance(0, width), without+d*d
	}
	return hill(with/without, halfVarianceRatio, 3)
}

// lumpVariance is the variance of the newest so many steps, beyond twice what noise explains.
func (h *history) lumpVariance(steps int) float64 {
	n := len(h.Values)
	mean := (h.withoutResets.At(n-1) - h.withoutResets.At(n-1-steps)) / float64(steps)
	return max(h.squaredSteps.Mean(n-1, steps)-mean*mean-2*h.incrementVariance(0, 1), 0)
}

// incrementVariance is what noise and lumps give to the increments between blocks of that width.
func (h *history) incrementVariance(lumps float64, width int) float64 {
	return 2*h.noise*h.noise/float64(width) + lumps*float64(width)/2 + negligible*negligible
}
