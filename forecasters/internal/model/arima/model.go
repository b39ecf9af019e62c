package arima

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/stats"
)

// maxPartial bounds the partial autocorrelations, which keeps the polynomials' roots off the unit circle.
const maxPartial = 0.9999

// Model is a fitted model. It implements [method.Fit].
type Model struct {
	transform transform
	d         int
	// ar and ma are unconstrained: tanh turns them into partial autocorrelations.
	ar, ma       []float64
	terms        []term
	beta         []float64
	variance     Variance
	distribution stats.Distribution
	// reduced is set if the history was too short for the orders that were asked for.
	reduced bool
}

// Order returns p, d and q.
func (m Model) Order() (p, d, q int) { return len(m.ar), m.d, len(m.ma) }

// Coefficients returns φ and θ.
func (m Model) Coefficients() (phi, theta []float64) {
	theta = stationary(m.ma)
	floats.Scale(-1, theta)
	return stationary(m.ar), theta
}

// Variance returns the model of the errors' variance, whose values are in units of [Model.Unit].
func (m Model) Variance() Variance { return m.variance }

// Unit is the variance, of the series or its logarithm, that the model counts as 1.
func (m Model) Unit() float64 { return m.transform.scale * m.transform.scale }

func (m Model) String() string {
	var line strings.Builder
	fmt.Fprintf(&line, "ARIMA(%d,%d,%d)", len(m.ar), m.d, len(m.ma))
	if m.transform.log {
		line.WriteString(" of the logarithm")
	}
	var parts []string
	for _, t := range m.terms {
		parts = append(parts, t.String())
	}
	parts = append(parts, m.variance.String())
	if m.distribution != stats.Normal {
		parts = append(parts, fmt.Sprintf("Student t errors (%g degrees of freedom)", m.distribution))
	}
	if parts = slices.DeleteFunc(slices.Compact(parts), func(part string) bool { return part == "" }); len(parts) > 0 {
		line.WriteString(" with " + strings.Join(parts, ", "))
	}
	if m.reduced {
		line.WriteString("; the history is too short for higher orders")
	}
	return line.String()
}

// stationary maps any real numbers to the coefficients of a stationary AR process, by way of its partial
// autocorrelations.
func stationary(unconstrained []float64) []float64 {
	coefficients := make([]float64, 0, len(unconstrained))
	for _, x := range unconstrained {
		coefficients = stats.ExtendAR(coefficients, maxPartial*math.Tanh(x))
	}
	return coefficients
}

// meanParams counts the parameters that come before those of the variance: β, φ and θ.
func (m Model) meanParams() int { return len(m.ar) + len(m.ma) + len(m.beta) }

func (m Model) params() []float64 { return slices.Concat(m.beta, m.ar, m.ma, m.variance.Params()) }

// withParams returns the model with other parameters, in the order of [Model.params]. It keeps the slice.
func (m Model) withParams(params []float64) Model {
	take := func(n int) (head []float64) {
		head, params = params[:n:n], params[n:]
		return head
	}
	m.beta, m.ar, m.ma = take(len(m.beta)), take(len(m.ar)), take(len(m.ma))
	m.variance = m.variance.With(params)
	return m
}

// withOrder returns the model with other orders, and keeps the coefficients that still fit. New ones are zero, which
// changes no prediction.
func (m Model) withOrder(p, q int) Model {
	ar, ma := make([]float64, p), make([]float64, q)
	copy(ar, m.ar)
	copy(ma, m.ma)
	m.ar, m.ma = ar, ma
	return m
}

func (m Model) withTerms(terms ...term) Model {
	m.terms, m.beta = slices.Concat(m.terms, terms), slices.Concat(m.beta, make([]float64, len(terms)))
	return m
}

// weight is the coefficient of term i. That of a season is bounded: an idle series has a tiny seasonal shape, and a
// huge weight on that would blow up the forecast once the series becomes active.
func (m Model) weight(i int) float64 {
	const bound = 1.5
	if _, ok := m.terms[i].(seasonal); ok {
		return bound * math.Tanh(m.beta[i]/bound)
	}
	return m.beta[i]
}

func (m Model) newFilter() *filter {
	phi, theta := m.Coefficients()
	return newFilter(phi, m.d, theta)
}

// noise sets dst to n(t), which is y less the regression on x. It returns the index of the first value that is not a
// gap, and a level for the filter to subtract, so that an integrated process starts at zero.
func (m Model) noise(dst, y []float64, x [][]float64) (first int, level float64) {
	copy(dst, y)
	for i, column := range x {
		floats.AddScaled(dst, -m.weight(i), column[:len(dst)])
	}
	first = slices.IndexFunc(dst, func(v float64) bool { return !math.IsNaN(v) })
	switch {
	case first < 0:
		return len(dst), 0
	case m.d == 0:
		return first, 0
	}
	return first, dst[first]
}
