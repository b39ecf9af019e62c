package arima

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/stats"
)

// Predict implements [method.Fit].
func (m Model) Predict(
	ctx context.Context, s method.Series, origins []method.Origin, emit func(method.Origin, method.Prediction),
) error {
	r := m.replay(s)
	var all innovations
	m.newFilter().run(r.noise[r.next:], r.level, &all)
	all.complete(m)

	var expected, median, spreads []float64
	standard := stats.Memoize(m.distribution.Quantile)
	quantile := func(i int, p float64) float64 { return m.transform.invert(expected[i] + spreads[i]*standard(p)) }
	for _, origin := range origins {
		if err := ctx.Err(); err != nil {
			return err
		}
		expected, median, spreads = resize(expected, origin.Steps), resize(median, origin.Steps),
			resize(spreads, origin.Steps)
		r.expect(origin.Index, expected)
		for i, z := range expected {
			median[i] = m.transform.invert(z)
		}
		seen := max(len(r.seen.errors)-m.d, 0)
		m.variance.Forecast(all.squares[:seen], all.variances[:seen], spreads)
		r.filter.spread(spreads)
		emit(origin, method.Prediction{Median: median, Quantile: quantile})
	}
	return ctx.Err()
}

// replay moves a model through a series, from one origin to the next.
type replay struct {
	model    Model
	columns  []column
	y, noise []float64
	// level is as [Model.noise] returns it. peak is the highest y so far, and at least the fitted median.
	level, peak float64
	filter      *filter
	// first is the index of the first value, and next that of the first that the filter has not taken.
	first, next int
	seen        innovations
	scratch     []float64
}

func (m Model) replay(s method.Series) *replay {
	src := &source{Series: s, y: m.transform.apply(s.Values), shapes: map[int][]float64{}}
	r := &replay{model: m, y: src.y, noise: make([]float64, len(s.Values)), filter: m.newFilter()}
	var x [][]float64
	for _, t := range m.terms {
		c := t.over(src)
		r.columns, x = append(r.columns, c), append(x, c.past)
	}
	r.first, r.level = m.noise(r.noise, src.y, x)
	r.next = r.first
	return r
}

// expect sets dst to the expected values after origin, on the transformed scale.
func (r *replay) expect(origin int, dst []float64) {
	if origin < r.first {
		clear(dst)
		return
	}
	r.filter.run(r.noise[r.next:origin+1], r.level, &r.seen)
	for _, z := range r.y[r.next : origin+1] {
		if z > r.peak {
			r.peak = z
		}
	}
	r.next = origin + 1
	r.scratch = append(r.scratch[:0], r.filter.state...)
	for i := range dst {
		dst[i] = r.level + r.scratch[0]
		r.filter.advanceState(r.scratch)
	}
	r.scratch = resize(r.scratch, len(dst))
	for i, c := range r.columns {
		c.future(origin, r.scratch)
		floats.AddScaled(dst, r.model.weight(i), r.scratch)
	}
	if r.model.transform.log {
		r.capGrowth(dst)
	}
}

// capGrowth limits the forecast of a model of the logarithm to
//
//	2 × peak × (1 + lead / length of the history)
//
// on the scale of the series. Without it, overshooting a jump or compounding a drift could be wrong by orders of
// magnitude.
func (r *replay) capGrowth(expected []float64) {
	for i, z := range expected {
		if z > r.peak {
			histories := float64(i+1) / float64(r.next-r.first)
			expected[i] = min(z, r.peak+math.Log(2*(1+histories))/r.model.transform.scale)
		}
	}
}

// resize returns a slice of length n with unspecified values, in the memory of x if that is large enough.
func resize(x []float64, n int) []float64 { return slices.Grow(x[:0], n)[:n] }
