package arima

import (
	"context"
	"math"
	"slices"
	"time"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/seasons"
	"forecast_exporter/forecasters/internal/stats"
)

const (
	// These bound the work. The coefficients are fitted to the newest maxSamples values, and the orders are chosen on
	// the newest searchSamples.
	maxSamples, searchSamples = 16384, 2048
	// samplesPerParam is how many values each coefficient needs, which keeps a short history from being overfitted.
	samplesPerParam = 6
	// A search stops once an iteration gains less log-likelihood than its tolerance.
	// The rough one serves while models are compared, and the fine one for the final fit.
	roughTolerance, fineTolerancePerSample = 1, 1e-5
)

// Estimate is a model together with the data that it is fitted to.
type Estimate struct {
	Model
	errors    Errors
	source    *source
	sample    sample
	maximiser maximiser
	// maxCoefficients is how many AR and MA coefficients the history can support.
	maxCoefficients int
}

// Estimate chooses a model of constant variance for s, and fits it roughly.
func (c Settings) Estimate(ctx context.Context, s method.Series, horizon int) (*Estimate, error) {
	e := c.initialEstimate(s)
	if err := e.chooseTerms(ctx, c.Mean, horizon); err != nil {
		return nil, err
	}
	if err := e.chooseOrders(ctx, c.Mean); err != nil {
		return nil, err
	}
	return e, nil
}

// initialEstimate guesses a small model, against which the candidate terms are judged.
func (c Settings) initialEstimate(s method.Series) *Estimate {
	e := &Estimate{errors: c.Errors, maxCoefficients: s.Samples() / samplesPerParam}
	e.transform = newTransform(s.Values, c.Log)
	e.source = &source{Series: s, y: e.transform.apply(s.Values), training: true, shapes: map[int][]float64{}}
	e.sample.y = e.source.y
	y := e.sample.newest(maxSamples).y
	e.d = orderOr(c.D, differences(y))
	e.guessARMA(y, orderOr(c.P, 1), orderOr(c.Q, 1))
	if e.d == 0 {
		e.Model, e.sample = e.extended(power(0))
	} else if slope := stats.Trend(y, s.Steps(24*time.Hour)); e.d == 1 && slope != 0 {
		e.Model, e.sample = e.extended(power(1))
		e.beta[0] = slope
	}
	if c.Errors != NormalErrors {
		e.distribution = 4 // Student's t with 4 degrees of freedom.
	}
	// The innovations need some variance to be set, and then give the real one.
	e.variance = constant(0)
	e.variance = constant(math.Log(max(e.distribution.Fit(e.innovations().squares).Variance, MinVariance)))
	return e
}

// guessARMA sets the orders to p and q, or lower if the history is short, and starts one coefficient from the
// autocorrelation at lag 1.
func (e *Estimate) guessARMA(y []float64, p, q int) {
	for p+q > e.maxCoefficients {
		e.reduced = true
		if p > q {
			p--
		} else {
			q--
		}
	}
	e.Model = e.withOrder(p, q)
	for range e.d {
		y = stats.Difference(y, 1)
	}
	switch r := math.Atanh(0.98 * stats.Autocorrelation(y, 1)); {
	case q > 0 && (p == 0 || r < 0):
		e.ma[0] = -r
	case p > 0:
		e.ar[0] = r
	}
}

// differences is how many times values must be differenced before the KPSS test
// finds them stationary. A second time takes stronger evidence, as it makes forecasts run away.
func differences(values []float64) int {
	switch {
	case !stats.KPSS(values).Rejects():
		return 0
	case stats.KPSS(stats.Difference(stats.Present(values), 1)).P > 0.01:
		return 1
	}
	return maxDifferences
}

func orderOr(given *int, otherwise int) int {
	if given != nil {
		return *given
	}
	return otherwise
}

// extended returns the model and the sample with terms added, and leaves e as it is.
func (e *Estimate) extended(terms ...term) (Model, sample) {
	s := sample{y: e.sample.y, x: slices.Clone(e.sample.x)}
	for _, t := range terms {
		s.x = append(s.x, t.over(e.source).past)
	}
	return e.withTerms(terms...), s
}

// chooseTerms adds each candidate that lowers the Bayesian information criterion.
func (e *Estimate) chooseTerms(ctx context.Context, mean Mean, horizon int) error {
	candidates, err := e.candidateTerms(ctx, mean, horizon)
	if err != nil {
		return err
	}
	best, err := e.maximiser.maximise(ctx, e.Model, e.sample.newest(maxSamples), 0, roughTolerance)
	if err != nil {
		return err
	}
	e.Model = best.Model
	penalty := math.Log(float64(stats.Count(e.sample.y))) / 2
	for _, terms := range candidates {
		model, s := e.extended(terms...)
		fit, err := e.maximiser.maximise(ctx, model, s.newest(maxSamples), 0, roughTolerance)
		if err != nil {
			return err
		}
		if fit.logLikelihood-best.logLikelihood > penalty*float64(len(terms)) {
			best, e.Model, e.sample = fit, fit.Model, s
		}
	}
	e.chooseDistribution()
	return nil
}

func (e *Estimate) candidateTerms(ctx context.Context, mean Mean, horizon int) ([][]term, error) {
	var candidates [][]term
	for i, values := range e.source.Inputs {
		if stats.Count(values) < method.MinSamples {
			continue
		}
		in, err := newInput(ctx, mean, e.source, i, horizon)
		if err != nil {
			return nil, err
		}
		candidates = append(candidates, []term{in})
	}
	for _, period := range seasons.Periods(e.source.Series, mean.Seasons) {
		if len(e.sample.y)/period >= seasons.MinCycles {
			candidates = append(candidates, seasonalTerms(period, e.source.Step))
		}
	}
	return candidates, nil
}

// chooseOrders is a stepwise search: it moves to any neighbouring (p, q) with a lower AIC, until there is none.
func (e *Estimate) chooseOrders(ctx context.Context, mean Mean) error {
	const maxTotal = 5
	s := e.sample.newest(searchSamples)
	best, err := e.maximiser.maximise(ctx, e.Model, s, len(e.beta), roughTolerance)
	tried := map[[2]int]bool{{len(e.ar), len(e.ma)}: true}
	moves := [][2]int{{-1, -1}, {1, 0}, {0, -1}, {-1, 0}, {0, 1}, {1, -1}}
	for i := 0; i < len(moves) && err == nil; i++ {
		p, q := len(best.ar)+moves[i][0], len(best.ma)+moves[i][1]
		added := moves[i][0] + moves[i][1]
		fixed := mean.P != nil && moves[i][0] != 0 || mean.Q != nil && moves[i][1] != 0
		if fixed || p < 0 || q < 0 || added > 0 && p+q > min(maxTotal, e.maxCoefficients) || tried[[2]int{p, q}] {
			continue
		}
		tried[[2]int{p, q}] = true
		var fit scoredModel
		if fit, err = e.maximiser.maximise(ctx, best.withOrder(p, q), s, len(e.beta),
			roughTolerance); fit.logLikelihood-best.logLikelihood > float64(added) {
			best, i = fit, -1
		}
	}
	e.Model = best.Model
	return err
}

// chooseDistribution picks the distribution of the present errors by AIC, and reports whether that changed it.
func (e *Estimate) chooseDistribution() bool {
	if e.errors == NormalErrors {
		return false
	}
	squares := e.standardisedSquares()
	best, previous := stats.FitStudent(squares), e.distribution
	if normal := stats.Normal.Fit(squares); e.errors == AutoErrors && normal.LogLikelihood+1 >= best.LogLikelihood {
		best = normal
	}
	e.distribution = best.Distribution
	return e.distribution != previous
}

// Finish fits all parameters together, to the fine tolerance.
func (e *Estimate) Finish(ctx context.Context) (Model, error) {
	s := e.sample.newest(maxSamples)
	fit, err := e.maximiser.maximise(ctx, e.Model, s, 0, fineTolerancePerSample*float64(stats.Count(s.y)))
	e.Model = fit.Model
	return e.Model, err
}

// innovations returns those of the current model. They are valid until the next use of e.
func (e *Estimate) innovations() innovations {
	e.maximiser.computeInnovations(e.Model, e.sample.newest(maxSamples), &e.maximiser.at)
	return e.maximiser.at
}

// Residuals returns the one-step errors, without gaps, in units of the series or its logarithm. logJacobian is the mean
// logarithm of the transform's derivative. Adding it to the mean log-likelihood of the errors gives that of the series,
// so that models with and without a logarithm can be compared.
func (e *Estimate) Residuals() (errors []float64, logJacobian float64) {
	in := e.innovations()
	errors = make([]float64, len(in.errors))
	for t, err := range in.errors {
		errors[t] = err / math.Sqrt(in.inflation[t]) * e.transform.scale
	}
	if e.transform.log {
		logJacobian = -(e.transform.centre + e.transform.scale*stats.Mean(e.sample.newest(len(errors)).y))
	}
	return errors, logJacobian
}
