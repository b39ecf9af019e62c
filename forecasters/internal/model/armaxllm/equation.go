package armaxllm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/descent"
	"forecast_exporter/forecasters/internal/stats"
)

// These bound [gamma]'s softness, in units of the mean absolute change over the lead.
const minRelativeSoftness, relativeSoftnessRange = 0.01, 0.3

// equation predicts one slot at one lead.
type equation struct {
	coefficients []float64
	errors       gamma
	// median is that of the observed errors, which spikes move less than they move the fitted gamma's.
	median float64
}

// table holds the rows that an equation is fitted to, a column per regressor.
type table struct {
	y       []float64
	columns [][]float64
	// previous[j][row] is the row whose error is j+1 lags older, or row itself if there is none. It is set only for the
	// first lead, whose past errors cannot be columns because they depend on the coefficients being fitted.
	previous [][]int
}

func (t *table) add(y float64, row []float64) {
	if t.columns == nil {
		t.columns = make([][]float64, len(row))
	}
	t.y = append(t.y, y)
	for i, v := range row {
		t.columns[i] = append(t.columns[i], v)
	}
}

// estimator maximises the likelihood of one equation. Its parameters are the square root of each coefficient, which
// keeps those from going negative, followed by the logit of the softness's place in its range.
type estimator struct {
	table
	fitter                     gammaFitter
	minSoftness, softnessRange float64
	params, errors, slopes     []float64
	equation                   equation
	bySoftness, softnessShare  float64
}

func newEstimator(t table) *estimator {
	n, width := len(t.y), len(t.columns)+len(t.previous)
	column := func() []float64 { return make([]float64, n) }
	e := &estimator{table: t, fitter: gammaFitter{column(), column()}, errors: column(), slopes: column()}
	e.equation.coefficients = make([]float64, width)
	change := max(floats.Distance(t.y, t.columns[0], 1)/float64(n), 1e-6)
	e.minSoftness, e.softnessRange = change*minRelativeSoftness, change*relativeSoftnessRange
	return e
}

func (e *estimator) estimate(ctx context.Context) (_ equation, logLikelihood float64, err error) {
	n, width := len(e.y), len(e.equation.coefficients)
	start := make([]float64, width+1)
	for i := range width {
		start[i] = math.Sqrt(0.3 / float64(width))
	}
	start[0] = math.Sqrt(0.4)
	problem := descent.Problem{
		Func: e.negativeLogLikelihood, Grad: e.gradient, Tolerance: 0.005 / float64(n), Evaluations: 150,
	}
	best, lowest, err := problem.Minimize(ctx, start)
	// The optimiser never brings a square root quite to zero, so set each coefficient to zero that AIC does not
	// justify.
	for i, root := range best[:width] {
		best[i] = 0
		if without := e.negativeLogLikelihood(best); without < lowest+1/float64(n) {
			lowest = without
		} else {
			best[i] = root
		}
	}
	logLikelihood = -e.negativeLogLikelihood(best) * float64(n)
	e.equation.median = stats.Median(e.errors)
	return e.equation, logLikelihood, err
}

// negativeLogLikelihood is the objective, as a mean over the rows. It leaves in e what gradient needs.
func (e *estimator) negativeLogLikelihood(params []float64) float64 {
	coefficients := e.equation.coefficients
	e.params = params
	floats.MulTo(coefficients, params[:len(coefficients)], params[:len(coefficients)])
	copy(e.errors, e.y)
	for i, column := range e.columns {
		floats.AddScaled(e.errors, -coefficients[i], column)
	}
	c := coefficients[len(e.columns):]
	floats.Scale(1/(1+floats.Sum(c)), c) // A sum below 1 keeps the recursion from exploding.
	logJacobian := e.subtractPastErrors(c)
	e.softnessShare = 1 / (1 + math.Exp(-params[len(coefficients)]))
	var logLikelihood float64
	e.equation.errors, logLikelihood, e.bySoftness = e.fitter.fit(e.errors,
		e.minSoftness+e.softnessRange*e.softnessShare, e.slopes)
	return (logJacobian - logLikelihood) / float64(len(e.y))
}

// subtractPastErrors runs the moving-average recursion with the coefficients c. Where an error has no earlier one, it
// stands in for that itself, and so is divided by 1 + c. The result is the sum of the logarithms of those divisors, by
// which the likelihood must be corrected.
func (e *estimator) subtractPastErrors(c []float64) (logJacobian float64) {
	if len(c) == 0 {
		return 0
	}
	for row := range e.errors {
		own := 1.0
		for j, previous := range e.previous {
			if previous[row] == row {
				own += c[j]
			} else {
				e.errors[row] -= c[j] * e.errors[previous[row]]
			}
		}
		if own != 1 {
			e.errors[row] /= own
			logJacobian += math.Log(own)
		}
	}
	return logJacobian
}

func (e *estimator) gradient(gradient []float64) {
	clear(gradient)
	width := len(e.equation.coefficients)
	c, byC := e.equation.coefficients[len(e.columns):], gradient[len(e.columns):width]
	e.backpropagate(c, byC)
	floats.AddConst(-floats.Dot(c, byC), byC)
	floats.Scale(1-floats.Sum(c), byC)
	for i, column := range e.columns {
		gradient[i] = floats.Dot(e.slopes, column)
	}
	for i := range width {
		gradient[i] *= 2 * e.params[i]
	}
	gradient[width] = -e.bySoftness * e.softnessRange * e.softnessShare * (1 - e.softnessShare)
	floats.Scale(1/float64(len(e.y)), gradient)
}

// backpropagate runs the moving-average recursion in reverse, so that each slope includes the effect on later errors.
// It adds the derivatives with respect to c to byC.
func (e *estimator) backpropagate(c, byC []float64) {
	for row := len(e.errors) - 1; row >= 0 && len(c) > 0; row-- {
		own := 1.0
		for j, previous := range e.previous {
			if previous[row] == row {
				own += c[j]
			}
		}
		e.slopes[row] /= own
		for j, previous := range e.previous {
			byC[j] += e.slopes[row] * e.errors[previous[row]]
			if previous[row] == row {
				byC[j] += 1 / own
			} else {
				e.slopes[previous[row]] -= c[j] * e.slopes[row]
			}
		}
	}
}
