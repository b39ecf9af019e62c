package svr

import (
	"math"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/blas/blas32"

	"forecast_exporter/forecasters/internal/model/lagged"
)

// The paper's ranges suit values of the order of 100, so samples are brought to that size.
const (
	targetSize = 100
	inputSize  = 10
	// leadSpacing is the distance, in the kernel's space, between one lead and its double.
	leadSpacing = 6
)

// inputScale keeps the distance between two windows independent of their length.
func inputScale(inputs int) float64 { return inputSize / math.Sqrt(float64(inputs)) }

// points holds samples in the paper's units, a column per coordinate, so that
// the distances from one point to all of them are a few vector operations.
type points struct {
	columns [][]float32
	// squares holds each point's squared length.
	squares []float32
}

func pointsOf(samples []lagged.Sample) points {
	p := points{squares: make([]float32, len(samples))}
	if len(samples) == 0 {
		return p
	}
	inputs := len(samples[0].Inputs)
	scale := inputScale(inputs)
	for c := range inputs + 1 {
		column := make([]float32, len(samples))
		for i, sample := range samples {
			if column[i] = float32(leadSpacing * sample.Lead); c < inputs {
				column[i] = float32(scale * sample.Inputs[c])
			}
			p.squares[i] += column[i] * column[i]
		}
		p.columns = append(p.columns, column)
	}
	return p
}

// similarities fills row with the RBF kernel between point i of p and each of others.
func (p points) similarities(row []float32, i int, others points, sigma float64) {
	n := copy(row, others.squares)
	for c, column := range others.columns {
		blas32.Implementation().Saxpy(n, -2*p.columns[c][i], column, 1, row, 1)
	}
	rate, square := float32(1/(2*sigma*sigma)), p.squares[i]
	for j, rest := range row {
		row[j] = expNeg(rate * (rest + square))
	}
}

// kernel caches the rows of the kernel matrix that the solver asks for.
type kernel struct {
	points
	sigma  float64
	matrix []float32
	cached []bool
}

// spareKernels keeps matrices for reuse, as the page faults of a fresh one cost about as much as filling it. A
// sync.Pool would be emptied by the garbage collector too often.
var spareKernels = make(chan *kernel, runtime.GOMAXPROCS(0))

func borrowKernel() *kernel {
	select {
	case k := <-spareKernels:
		return k
	default:
		return new(kernel)
	}
}

func (k *kernel) release() {
	select {
	case spareKernels <- k:
	default:
	}
}

// load makes k the kernel of samples, and reuses its memory.
func (k *kernel) load(samples []lagged.Sample) *kernel {
	n := len(samples)
	*k = kernel{points: pointsOf(samples), matrix: slices.Grow(k.matrix[:0], n*n)[:n*n], cached: make([]bool, n)}
	return k
}

func (k *kernel) setSigma(sigma float64) {
	k.sigma = sigma
	clear(k.cached)
}

func (k *kernel) row(i int) []float32 {
	row := k.matrix[i*len(k.cached):][:len(k.cached)]
	if !k.cached[i] {
		k.similarities(row, i, k.points, k.sigma)
		k.cached[i] = true
	}
	return row
}

// expTable holds exp(-x) at knotsPerUnit points per unit of x, and the rise to the next point.
var expTable = func() (table [16 * knotsPerUnit]struct{ value, rise float32 }) {
	for i := range table {
		value := math.Exp(-float64(i) / knotsPerUnit)
		table[i].value, table[i].rise = float32(value), float32(value*math.Expm1(-1.0/knotsPerUnit))
	}
	return table
}()

const knotsPerUnit = 256

// expNeg is exp(-x) to about 2e-6, several times faster than [math.Exp].
// Rounding can make a squared distance negative, so the sign of x is dropped.
func expNeg(x float32) float32 {
	place := math.Float32frombits(math.Float32bits(x)&^(1<<31)) * knotsPerUnit
	if knot := int(place); uint(knot) < uint(len(expTable)) {
		return expTable[knot].value + (place-float32(knot))*expTable[knot].rise
	}
	return 0
}
