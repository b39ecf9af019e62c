package arima

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// steadyStateThreshold is the variance of the state below which the filter stops updating its covariance.
const steadyStateThreshold = 1e-7

// maxUnrolledSize is the largest state that [filter.recurseSmall] handles.
const maxUnrolledSize = 4

// filter is a Kalman filter for an ARIMA process in Harvey's state-space form,
// with the differences multiplied into the AR side. Variances are in units of that of e.
type filter struct {
	size int
	// ar and ma are the first column of the transition and the weights of e: φ1, φ2, ... and 1, θ1, ...
	// Like state, and the rows and columns of covariance, they end in an extra zero.
	ar, ma []float64
	// state is the prediction for the next step, of which the first element is the value itself.
	state, covariance []float64
	column            []float64
	// steady is set once the covariance has converged, and until the next gap.
	steady bool
}

func newFilter(phi []float64, d int, theta []float64) *filter {
	size := max(len(phi)+d, len(theta)+1)
	padded := func() []float64 { return make([]float64, size+1) }
	f := &filter{size: size, ar: padded(), ma: padded(), state: padded(), column: padded()}
	copy(f.ar, phi)
	for range d {
		for i := size - 1; i > 0; i-- {
			f.ar[i] -= f.ar[i-1]
		}
		f.ar[0]++
	}
	f.ma[0] = 1
	copy(f.ma[1:], theta)
	f.covariance = f.longRunCovariance(d)
	return f
}

// longRunCovariance is the state's covariance for a process that began thousands of steps ago, found by the doubling
// algorithm. It equals the stationary covariance where there is one, and acts as a diffuse prior along any unit root.
func (f *filter) longRunCovariance(d int) []float64 {
	n := f.size + 1
	transition, covariance := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	transition.SetCol(0, f.ar)
	for i := range f.size {
		transition.Set(i, i+1, 1)
	}
	ma := mat.NewVecDense(n, f.ma)
	covariance.Outer(1, ma, ma)
	half, whole := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for range 14 - 5*(d/2) { // Two unit roots grow so fast that more would cost precision.
		half.Mul(transition, covariance)
		whole.Mul(half, transition.T())
		covariance.Add(covariance, whole)
		if whole.Trace() < steadyStateThreshold {
			break
		}
		half.Mul(transition, transition)
		transition, half = half, transition
	}
	return covariance.RawMatrix().Data
}

// run filters values, from which it subtracts level. For each that is not a gap, it appends the error of its prediction
// to out.errors, and that error's variance to out.inflation.
func (f *filter) run(values []float64, level float64, out *innovations) {
	for len(values) > 0 {
		switch y := values[0] - level; {
		case math.IsNaN(y):
			f.advanceState(f.state)
			f.advanceCovariance(f.covariance, 1)
			f.steady, values = false, values[1:]
		case f.steady:
			values = values[f.runSteady(values, level, out):]
		default:
			e, variance := f.observe(y)
			out.errors, out.inflation = append(out.errors, e), append(out.inflation, variance)
			values = values[1:]
		}
	}
}

// observe updates the filter with one value, and returns the error of its prediction and that error's variance.
func (f *filter) observe(y float64) (e, variance float64) {
	n, p, column := f.size+1, f.covariance, f.column
	copy(column, p)
	e, variance = y-f.state[0], max(p[0], 1)
	stateVariance, precision := 0.0, 1/variance
	for i := range f.size {
		gain := column[i+1] * precision
		f.state[i] = f.ar[i]*y + f.state[i+1] + gain*e
		row, below := p[i*n:i*n+f.size], p[(i+1)*n+1:]
		stateVariance += below[i] - gain*column[i+1]
		for j := range row {
			row[j] = below[j] - gain*column[j+1] + f.ma[i]*f.ma[j]
		}
	}
	f.steady = stateVariance < steadyStateThreshold
	return e, variance
}

// runSteady is the plain ARMA recursion, up to the first gap. It returns how many values it took.
func (f *filter) runSteady(values []float64, level float64, out *innovations) int {
	from := len(out.errors)
	errors := slices.Grow(out.errors, len(values))[:from+len(values)]
	inflation := slices.Grow(out.inflation, len(values))[:from+len(values)]
	recursion := f.recurse
	if f.size <= maxUnrolledSize {
		recursion = f.recurseSmall
	}
	taken := recursion(values, level, errors[from:], inflation[from:])
	out.errors, out.inflation = errors[:from+taken], inflation[:from+taken]
	return taken
}

func (f *filter) recurse(values []float64, level float64, errors, inflation []float64) int {
	ar, ma, state := f.ar[:f.size], f.ma[1:f.size+1], f.state[:f.size+1]
	for t, y := range values {
		if y -= level; math.IsNaN(y) {
			return t
		}
		e := y - state[0]
		for i, phi := range ar {
			state[i] = phi*y + state[i+1] + ma[i]*e
		}
		errors[t], inflation[t] = e, 1
	}
	return len(values)
}

// recurseSmall is recurse with the state in registers. Most of the time of a fit is spent here.
func (f *filter) recurseSmall(values []float64, level float64, errors, inflation []float64) (taken int) {
	var ar, ma, state [maxUnrolledSize]float64
	copy(ar[:], f.ar)
	copy(ma[:], f.ma)
	copy(state[:], f.state)
	s0, s1, s2, s3 := state[0], state[1], state[2], state[3]
	for ; taken < len(values) && !math.IsNaN(values[taken]); taken++ {
		y := values[taken] - level
		e := y - s0
		s0, s1, s2, s3 = ar[0]*y+s1+ma[1]*e, ar[1]*y+s2+ma[2]*e, ar[2]*y+s3+ma[3]*e, ar[3]*y
		errors[taken], inflation[taken] = e, 1
	}
	copy(f.state, []float64{s0, s1, s2, s3})
	return taken
}

// advanceState moves state over a step that is not observed.
func (f *filter) advanceState(state []float64) {
	value := state[0]
	for i, phi := range f.ar[:f.size] {
		state[i] = phi*value + state[i+1]
	}
}

// advanceCovariance moves the covariance p over a step that is not observed, whose e has that variance.
func (f *filter) advanceCovariance(p []float64, variance float64) {
	n, column := f.size+1, f.column
	copy(column, p)
	ar, ma, next := f.ar[:f.size], f.ma[:f.size], column[1:f.size+1]
	for i, phi := range ar {
		row, below := p[i*n:][:f.size], p[(i+1)*n+1:][:f.size]
		carried, fresh := phi*column[0]+next[i], variance*ma[i]
		for j := range row {
			row[j] = carried*ar[j] + phi*next[j] + below[j] + fresh*ma[j]
		}
	}
}

// spread turns the variance of each coming e into the standard deviation of each coming value, in place.
func (f *filter) spread(variances []float64) {
	p := slices.Clone(f.covariance)
	for i, variance := range variances {
		if i == 0 {
			floats.Scale(variance, p)
		} else {
			f.advanceCovariance(p, variance)
		}
		variances[i] = math.Sqrt(max(p[0], 0))
	}
}
