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
	// inflation is the factor by which an error's variance exceeds that of e, as it
	// does at the start and after a gap. squares are the squared errors, less that factor.
	inflation, squares []float64
	// variances are those of e.
	variances []float64
}

// weigh drops the first d errors, which only find the level, and derives the rest of the fields.
func (in *innovations) weigh(m Model) {
	skip := min(m.d, len(in.errors))
	in.errors, in.inflation = slices.Delete(in.errors, 0, skip), slices.Delete(in.inflation, 0, skip)
	n := len(in.errors)
	in.squares, in.variances = resize(in.squares, n), resize(in.variances, n)
	for t, e := range in.errors {
		in.squares[t] = e * e / in.inflation[t]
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

// scored is a model with its log-likelihood on some sample.
type scored struct {
	Model
	logLikelihood float64
}

// maximiser finds the maximum of the likelihood by Fisher scoring. It holds memory
// that one fit passes on to the next.
type maximiser struct {
	sample sample
	model  Model

	noise     []float64
	at, moved innovations
	// The weights of each error, and of its variance, in the gradient and in the information.
	errorScore, varianceScore, errorWeight, varianceWeight []float64
	// jacobian has a row per parameter: the weighted derivatives of the errors, then of their variances.
	jacobian, gradient []float64
}

// maximise improves start until an iteration gains less than tolerance in log-likelihood.
func (o *maximiser) maximise(ctx context.Context, start Model, s sample, tolerance float64) (scored, error) {
	o.sample = s
	problem := descent.Problem{
		Func: func(params []float64) float64 {
			o.model = start.with(params)
			o.innovate(o.model, s, &o.at)
			return stats.SumOfLogs(o.at.inflation)/2 - start.law.LogLikelihood(o.at.squares, o.at.variances)
		},
		Grad: o.differentiate, Hess: o.information, Tolerance: tolerance, Evaluations: 40,
	}
	params, lowest, err := problem.Minimize(ctx, start.params())
	return scored{start.with(params), -lowest}, err
}

func (o *maximiser) innovate(m Model, s sample, out *innovations) {
	n := len(s.y)
	o.noise = resize(o.noise, n)
	first, level := m.noise(o.noise, s.y, s.x)
	out.errors, out.inflation = slices.Grow(out.errors[:0], n), slices.Grow(out.inflation[:0], n)
	m.newFilter().run(o.noise[first:], level, out)
	out.weigh(m)
}

// differentiate nudges each parameter in turn, to see how the errors and their variances respond.
func (o *maximiser) differentiate(gradient []float64) {
	const nudge = 1e-6
	at, n := &o.at, len(o.at.errors)
	o.setWeights()
	o.jacobian = resize(o.jacobian, 2*n*len(gradient))
	params := o.model.params()
	for i, param := range params {
		params[i] = param + nudge
		moved := o.moved
		if m := o.model.with(params); i < m.meanParams() {
			o.innovate(m, o.sample, &o.moved)
			moved = o.moved
		} else {
			moved.errors, moved.inflation, moved.variances = at.errors, at.inflation, o.noise[:n]
			m.variance.Filter(at.squares, moved.variances)
		}
		params[i] = param

		byError, byVariance := o.jacobian[2*n*i:][:n], o.jacobian[2*n*i+n:][:n]
		slope := 0.0
		for t, e := range at.errors {
			de := (moved.errors[t] - e) * (1 / nudge)
			dv := (moved.variances[t]*moved.inflation[t] - at.variances[t]*at.inflation[t]) * (1 / nudge)
			slope += de*o.errorScore[t] + dv*o.varianceScore[t]
			byError[t], byVariance[t] = de*o.errorWeight[t], dv*o.varianceWeight[t]
		}
		gradient[i] = slope
	}
	o.gradient = gradient
}

func (o *maximiser) setWeights() {
	at, law, n := &o.at, o.model.law, len(o.at.errors)
	for _, weights := range []*[]float64{&o.errorScore, &o.varianceScore, &o.errorWeight, &o.varianceWeight} {
		*weights = resize(*weights, n)
	}
	// Heavy tails leave less information about both.
	aboutError, aboutVariance := 1.0, math.Sqrt(0.5)
	if law != stats.Normal {
		aboutError, aboutVariance = float64((law+1)/(law+3)), math.Sqrt(float64(law/(law+3))/2)
	}
	for t, e := range at.errors {
		precision := 1 / (at.variances[t] * at.inflation[t])
		weight := law.Weight(e * e * precision)
		o.errorScore[t], o.varianceScore[t] = weight*e*precision, (1-weight*e*e*precision)*precision/2
		o.errorWeight[t], o.varianceWeight[t] = math.Sqrt(aboutError*weight*precision), aboutVariance*precision
	}
}

func (o *maximiser) information(hessian *mat.SymDense) {
	width := 2 * len(o.at.errors)
	for i, slope := range o.gradient {
		row := o.jacobian[i*width:][:width]
		for j := range i {
			hessian.SetSym(j, i, floats.Dot(row, o.jacobian[j*width:][:width]))
		}
		// The ridge shortens steps along parameters that the data says little about.
		hessian.SetSym(i, i, floats.Dot(row, row)+0.05+math.Abs(slope)/2)
	}
}
