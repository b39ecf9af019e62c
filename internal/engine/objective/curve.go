package objective

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Curve gives the metric at a load.
type Curve interface {
	At(load float64) float64
	// String names its shape.
	String() string
}

// quadratic is the response surface a + b x + c x², where x is the load over scale.
type quadratic struct{ a, b, c, scale float64 }

func (q quadratic) At(load float64) float64 {
	x := load / q.scale
	return q.a + x*(q.b+x*q.c)
}

func (quadratic) String() string { return "quadratic" }

// queue is a fixed time plus the wait in a queue, which has no end at saturation: a + b / (1 - load/saturation).
type queue struct{ a, b, saturation float64 }

func (q queue) At(load float64) float64 {
	if load >= q.saturation {
		return math.Inf(1)
	}
	return q.a + q.b/(1-load/q.saturation)
}

func (queue) String() string { return "queueing" }

// bestCurve fits the shape that better predicts each bin from the others. It is nil if there are too few.
func bestCurve(bins []Sample) (best Curve) {
	const leastBins = 5
	if len(bins) < leastBins || !(bins[0].Metric > 0) {
		return nil
	}
	least, top := math.Inf(1), bins[len(bins)-1].Load
	for _, fit := range [...]func([]Sample, float64) Curve{fitQuadratic, fitQueue} {
		miss := 0.0
		for i := range bins {
			miss += math.Abs(fit(slices.Delete(slices.Clone(bins), i, i+1), top).At(bins[i].Load)/bins[i].Metric - 1)
		}
		if miss < least {
			best, least = fit(bins, top), miss
		}
	}
	return best
}

// fitQuadratic has the least squared relative error. top is the highest load that it is for.
func fitQuadratic(bins []Sample, top float64) Curve {
	terms, ones := mat.NewDense(len(bins), 3, nil), mat.NewVecDense(len(bins), slices.Repeat([]float64{1}, len(bins)))
	for i, b := range bins {
		x := b.Load / top
		terms.SetRow(i, []float64{1 / b.Metric, x / b.Metric, x * x / b.Metric})
	}
	var solved mat.VecDense
	if solved.SolveVec(terms, ones) != nil {
		return quadratic{a: math.NaN()}
	}
	return quadratic{solved.AtVec(0), solved.AtVec(1), solved.AtVec(2), top}
}

// fitQueue is like fitQuadratic. It searches for the saturation, given which the rest is linear.
func fitQueue(bins []Sample, top float64) Curve {
	waits, metrics, weights := make([]float64, len(bins)), make([]float64, len(bins)), make([]float64, len(bins))
	for i, b := range bins {
		metrics[i], weights[i] = b.Metric, math.Pow(bins[len(bins)-1].Metric/b.Metric, 2)
	}
	best, least := queue{a: math.NaN()}, math.Inf(1)
	for slack := 0.002; slack < 4; slack *= 1.4 {
		q := queue{b: 1, saturation: top * (1 + slack)}
		for i, b := range bins {
			waits[i] = q.At(b.Load)
		}
		q.a, q.b = stat.LinearRegression(waits, metrics, weights, false)
		miss := 0.0
		for _, b := range bins {
			relative := q.At(b.Load)/b.Metric - 1
			miss += relative * relative
		}
		if miss < least {
			best, least = q, miss
		}
	}
	return best
}

// crossing is the load from low to high at which the curve reaches the limit, by bisection.
func crossing(c Curve, limit, low, high float64) float64 {
	for range 30 {
		if middle := (low + high) / 2; c.At(middle) <= limit {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
