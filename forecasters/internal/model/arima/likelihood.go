package arima

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"forecast_exporter/forecasters/internal/descent"
	"forecast_exporter/forecasters/internal/stats"
)

// innovations are a model's one-step errors on a series, without its gaps.
type innovations struct {
	errors []float64
	// inflation is the factor by which an error's variance exceeds that of e, as it does at the start and after a gap.
	// squares are the squared errors divided by that factor.
	inflation, squares []float64
	// variances are those of e.
	variances []float64
}

// complete drops the first d errors, which serve only to find the level, and then fills squares and variances.
func (in *innovations) complete(m Model) {
	skip := min(m.d, len(in.errors))
	in.errors, in.inflation = slices.Delete(in.errors, 0, skip), slices.Delete(in.inflation, 0, skip)
	n := len(in.errors)
	in.squares, in.variances = resize(in.squares, n), resize(in.variances, n)
	for t, e := range in.errors {
		if in.squares[t] = e * e; in.inflation[t] != 1 {
			in.squares[t] /= in.inflation[t]
		}
	}
	m.variance.Filter(in.squares, in.variances)
}

// sample is a transformed series with a column for each term of a model.
type sample struct {
	y []float64
	x [][]float64
}

// newest returns the end of s that holds n values.
func (s sample) newest(n int) sample {
	from := len(s.y)
	for ; from > 0 && n > 0; from-- {
		if !math.IsNaN(s.y[from-1]) {
			n--
		}
	}
	end := sample{y: s.y[from:]}
	for _, column := range s.x {
		end.x = append(end.x, column[from:])
	}
	return end
}

// scoredModel is a model with its log-likelihood on some sample.
type scoredModel struct {
	Model
	logLikelihood float64
}

// maximiser finds the maximum of the likelihood by Fisher scoring. Its slices are reused from one fit to the next.
type maximiser struct {
	sample sample
	model  Model

	noise []float64
	// at has the innovations at the current parameters, and moved those with one parameter perturbed.
	at, moved innovations
	// Each of these has an element for each error. The scores are derivatives of the negative log-likelihood, with
	// respect to the error and to the logarithm of its variance.
	precision, errorScore, varianceScore, errorWeight []float64
	// Each of these has an element per free parameter.
	gradient      []float64
	sensitivities []sensitivity
}

// derivativeStep is the step of the forward differences.
const derivativeStep = 1e-6

// sensitivity is the effect of perturbing one parameter: the weighted change in each error, and the relative change in
// each variance. errors is empty for a parameter of the variance.
type sensitivity struct{ errors, variances []float64 }

// maximise fits start to s, and keeps its first held parameters fixed. It stops when an iteration gains less than
// tolerance in log-likelihood.
func (o *maximiser) maximise(
	ctx context.Context, start Model, s sample, held int, tolerance float64,
) (scoredModel, error) {
	o.sample = s
	params := start.params()
	with := func(free []float64) Model { return start.withParams(slices.Concat(params[:held], free)) }
	// If all parameters of the mean are held, the errors need to be computed only once.
	meanIsKnown := false
	problem := descent.Problem{
		Func: func(free []float64) float64 {
			if o.model = with(free); meanIsKnown {
				o.model.variance.Filter(o.at.squares, o.at.variances)
			} else {
				o.computeInnovations(o.model, s, &o.at)
				meanIsKnown = held == start.meanParams()
			}
			return stats.SumOfLogs(o.at.inflation)/2 - start.distribution.LogLikelihood(o.at.squares, o.at.variances)
		},
		Grad: o.differentiate, Hess: o.information, Tolerance: tolerance, Evaluations: 40,
	}
	best, lowest, err := problem.Minimize(ctx, params[held:])
	return scoredModel{with(best), -lowest}, err
}

func (o *maximiser) computeInnovations(m Model, s sample, out *innovations) {
	n := len(s.y)
	o.noise = resize(o.noise, n)
	first, level := m.noise(o.noise, s.y, s.x)
	out.errors, out.inflation = slices.Grow(out.errors[:0], n), slices.Grow(out.inflation[:0], n)
	m.newFilter().run(o.noise[first:], level, out)
	out.complete(m)
}

// differentiate sets gradient by forward differences, and keeps each parameter's sensitivity for the information
// matrix.
func (o *maximiser) differentiate(gradient []float64) {
	o.setWeights()
	o.gradient = gradient
	for len(o.sensitivities) < len(gradient) {
		o.sensitivities = append(o.sensitivities, sensitivity{})
	}
	params := o.model.params()
	held := len(params) - len(gradient)
	for i := range gradient {
		perturbed := slices.Clone(params)
		perturbed[held+i] += derivativeStep
		gradient[i] = o.sensitivityTo(o.model.withParams(perturbed), held+i < o.model.meanParams(),
			&o.sensitivities[i]) / derivativeStep
	}
}

// sensitivityTo sets r to the difference between the perturbed model m and the current one, and returns the resulting
// change in the negative log-likelihood. inMean says whether the perturbed parameter belongs to the mean.
func (o *maximiser) sensitivityTo(m Model, inMean bool, r *sensitivity) (change float64) {
	at, moved, n := &o.at, &o.moved, len(o.at.errors)
	r.errors, r.variances = r.errors[:0], resize(r.variances, n)
	if inMean {
		o.computeInnovations(m, o.sample, moved)
		r.errors = floats.SubTo(resize(r.errors, n), moved.errors, at.errors)
		change = floats.Dot(r.errors, o.errorScore)
		floats.Mul(r.errors, o.errorWeight)
	} else {
		m.variance.Filter(at.squares, r.variances)
		moved = &innovations{variances: r.variances, inflation: at.inflation}
	}
	variances, inflation, precision, score := moved.variances[:n], moved.inflation[:n], o.precision[:n],
		o.varianceScore[:n]
	for t := range r.variances {
		growth := variances[t]*inflation[t]*precision[t] - 1
		r.variances[t], change = growth, change+growth*score[t]
	}
	return change
}

func (o *maximiser) setWeights() {
	at, distribution, n := &o.at, o.model.distribution, len(o.at.errors)
	for _, weights := range []*[]float64{&o.precision, &o.errorScore, &o.varianceScore, &o.errorWeight} {
		*weights = resize(*weights, n)
	}
	for t, e := range at.errors {
		precision := 1 / (at.variances[t] * at.inflation[t])
		weight := distribution.Weight(e*e*precision) * precision
		o.precision[t], o.errorWeight[t] = precision, math.Sqrt(weight)
		o.errorScore[t], o.varianceScore[t] = weight*e, (1-weight*e*e)/2
	}
}

// information sets hessian to the Fisher information matrix, which stands in for the Hessian.
func (o *maximiser) information(hessian *mat.SymDense) {
	aboutError, aboutVariance := 1.0, 0.5
	if nu := float64(o.model.distribution); o.model.distribution != stats.Normal {
		aboutError, aboutVariance = (nu+1)/(nu+3), nu/(nu+3)/2
	}
	for i, a := range o.sensitivities[:len(o.gradient)] {
		for j, b := range o.sensitivities[:i+1] {
			shared := aboutVariance * floats.Dot(a.variances, b.variances)
			if len(a.errors) > 0 && len(b.errors) > 0 {
				shared += aboutError * floats.Dot(a.errors, b.errors)
			}
			hessian.SetSym(j, i, shared/(derivativeStep*derivativeStep))
		}
		// The ridge shortens steps along parameters that the data says little about.
		hessian.SetSym(i, i, hessian.At(i, i)+0.05+math.Abs(o.gradient[i])/2)
	}
}
