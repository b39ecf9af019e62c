package svr

import (
	"math"

	"forecast_exporter/forecasters/internal/lagged"
)

// The paper's ranges suit values of the order of 100, so samples are brought to that size.
const (
	targetSize = 100
	inputSize  = 10
	// leadSpacing is how far apart two leads lie, of which one is twice the other.
	leadSpacing = 6
)

// inputScale keeps the distance between two windows independent of their length.
func inputScale(inputs int) float64 { return inputSize / math.Sqrt(float64(inputs)) }

// distances holds the squared distances from each of some samples to each of others.
type distances [][]float32

func distancesBetween(from, to []lagged.Sample) distances {
	d := make(distances, len(from))
	for i, a := range from {
		d[i] = distancesFrom(a, to)
	}
	return d
}

func distancesFrom(a lagged.Sample, to []lagged.Sample) []float32 {
	row := make([]float32, len(to))
	scale := inputScale(len(a.Inputs))
	for j := range to {
		sum, inputs := 0.0, to[j].Inputs[:len(a.Inputs)]
		for i, v := range a.Inputs {
			sum += (v - inputs[i]) * (v - inputs[i])
		}
		apart := leadSpacing * float64(a.Lead-to[j].Lead)
		row[j] = float32(sum*scale*scale + apart*apart)
	}
	return row
}

// kernel caches the rows of the RBF kernel that the solver asks for.
type kernel struct {
	rows    [][]float32
	compute func(i int) []float32
}

func newKernel(samples []lagged.Sample, sigma float64) *kernel {
	return &kernel{rows: make([][]float32, len(samples)), compute: func(i int) []float32 {
		row := distancesFrom(samples[i], samples)
		return similarities(row, row, sigma)
	}}
}

func (k *kernel) row(i int) []float32 {
	if k.rows[i] == nil {
		k.rows[i] = k.compute(i)
	}
	return k.rows[i]
}

// similarities fills into with exp(-d/2σ²) of each squared distance d.
func similarities(into, squared []float32, sigma float64) []float32 {
	rate := 1 / (2 * sigma * sigma)
	for j, d := range squared {
		into[j] = float32(decay(rate * float64(d)))
	}
	return into
}

const decayLimit, decayKnots = 16, 64

var decayTable = func() (table [decayLimit * decayKnots]float64) {
	for i := range table {
		table[i] = math.Exp(-float64(i) / decayKnots)
	}
	return table
}()

// decay is exp(-x) for x ≥ 0, to about the precision of the cache and several times faster than [math.Exp].
func decay(x float64) float64 {
	if !(x < decayLimit) {
		return 0
	}
	knot := int(x * decayKnots)
	rest := x - float64(knot)/decayKnots
	return decayTable[knot] * (1 - rest*(1-rest*(0.5-rest*(1.0/6))))
}
