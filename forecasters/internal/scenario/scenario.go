// Package scenario turns a model's forecast into a mixture distribution, whose components are possible futures.
//
// A history holds too few runaways, outages and clean-ups for a model to learn them. So at every forecast, the end of
// the history is searched for each of these, with a file for each:
//
//	move   a local trend that lasts until now, such as a disk that has begun to fill
//	jump   a level shift that lasts until now, such as an outage
//	reset  a sudden drop that ends a climb, such as a log rotation; several make a sawtooth
//	job    a short spike at the same time of every day or week, such as a backup
//	lull   days of unusual quiet, such as holidays that nobody declared
//
// Two kinds of series get different priors. A stock, such as disk space, accumulates and keeps its trends. A flow, such
// as traffic, rises and falls by itself.
//
// The forecast's distribution function becomes
//
//	F(x) = sum over scenarios of w * F_scenario(x)
//
// Quantiles and chances of a breach are both read from F. For a move, the weights are
//
//	w_reset  = evidence * (1 - stopped) * hill(resets that it has not outlasted)
//	w_goesOn = (evidence - w_reset) * novelty * (1 - stopped) * lasting
//	w_ends   = (evidence - w_reset) * novelty * stopped
//
// where evidence grows with the t statistic of its increments, novelty falls with the number of similar moves that
// ended, stopped is the posterior probability that it has stopped, and lasting is the prior probability that it is more
// than a burst. A scenario keeps only as much of its weight as the model's own forecast disagrees with it. A jump takes
// from the weight that is left, by how far it lies outside the band that was forecast before it. The rest stays with
// the model's own forecast, which is called the usual future.
//
// No factor is a yes or a no, so that a forecast does not flap around a threshold. Each is a Hill function,
//
//	hill(x, half, power) = 1 / (1 + (half/x)^power)
//
// and a constant named half... is the value of x at which its factor is one half.
package scenario

import (
	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/internal/timeseries"
)

// Model is the fitted model whose forecast is the future as usual.
type Model struct {
	// Median forecasts that many steps from the end of s.
	Median func(s method.Series, steps int) ([]float64, error)
	Errors *calibrate.Table
}

// calibrate puts the model's bands around a median that follows s.
func (m Model) calibrate(s method.Series, median []float64) calibrated {
	return calibrated{m.Errors.Apply(s, method.Prediction{Median: median})}
}

// Weigh returns the mixture of usual, which is m's forecast from the end of s, and the other futures that s suggests.
func Weigh(m Model, s method.Series, usual *calibrate.Forecast) (*Mixture, error) {
	mix := Only(usual)
	if timeseries.SamplesLacking(s.Values) > 0 {
		return mix, nil
	}
	space := scratch.Get()
	defer space.Release()
	h := newHistory(space, s, usual.Steps())
	mix.latest, mix.resolution = h.Values[len(h.Values)-1], resolutionOf(h.Values, h.noise)

	addLull(mix, h, m)
	mv, j := findMove(h), findJump(h)
	ended := mv.addContinuations(mix, h)
	// A move that has ended is also a level shift. If it came all at once, the jump describes it better, and gets the
	// weight first.
	gradual := ended * (1 - hill(j.size/mv.size, 0.5, 6))
	available := mix.rest() - gradual
	taken, err := j.addOutcomes(mix, h, m, available)
	if err != nil {
		return nil, err
	}
	mv.addEnd(mix, h, gradual+(ended-gradual)*(1-taken))

	if median, changed := jobsIn(space, s).restored(usual.Median()); changed {
		mix.add(jobReliability*mix.rest(), Story{Kind: Job}, m.calibrate(s, median))
	}
	return mix, nil
}

// hill rises smoothly from 0 to 1 with x, and is one half at x = half. It is 0 unless x is positive.
func hill(x, half float64, power int) float64 {
	if !(x > 0) {
		return 0
	}
	odds, ratio := 1.0, half/x
	for range power {
		odds *= ratio
	}
	return 1 / (1 + odds)
}

// probability converts odds to a probability.
func probability(odds float64) float64 { return 1 - 1/(1+odds) }
