package auto

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
)

// negligible is a difference in a scaled series that rounding could have made.
const negligible = 1e-10

// history is a trimmed series as the experts see it.
type history struct {
	method.Series
	space *scratch.Space
	// level has no gaps and no trend, and ends on the same value as the series.
	level []float64
	// trend is what was taken out of the series to make level.
	trend []float64
	gaps  bool

	// These are kept for the next profile that needs them.
	dailyMean, shape, scaledShape []float64
	lastSummaries                 summaries
}

// newHistory takes growth out of s, and fills each gap from one period earlier, or else from the step before.
func newHistory(space *scratch.Space, s method.Series, g growth, period int) *history {
	trend, firstGap := g.trend(space, s), stats.FirstGap(s.Values)
	level := floats.SubTo(space.Floats(len(s.Values)), s.Values, trend)
	for i := firstGap; i < len(level); i++ {
		switch {
		case !math.IsNaN(level[i]):
		case period > 0 && i >= period:
			level[i] = level[i-period]
		default:
			level[i] = level[i-1]
		}
	}
	return &history{Series: s, space: space, level: level, trend: trend, gaps: firstGap < len(level)}
}

// shapeOfDays is each value less the mean of the day that it ends, or if scaled, divided by it.
func (h *history) shapeOfDays(day int, scaled bool) []float64 {
	if h.dailyMean == nil {
		h.dailyMean = trailingMean(h.space, h.level, day)
	}
	if !scaled {
		if h.shape == nil {
			h.shape = floats.SubTo(h.space.Floats(len(h.level)), h.level, h.dailyMean)
		}
		return h.shape
	}
	if h.scaledShape == nil {
		sizes := h.space.Floats(len(h.dailyMean))
		for i, mean := range h.dailyMean {
			sizes[i] = math.Abs(mean) + ratioOffset
		}
		h.scaledShape = floats.DivTo(sizes, h.level, sizes)
	}
	return h.scaledShape
}

// trailingMean averages each value with those before it, width in all. The first few get the first full mean.
func trailingMean(space *scratch.Space, x []float64, width int) []float64 {
	means, share := space.Floats(len(x)), 1/float64(width)
	sum := floats.Sum(x[:width])
	for i := range width {
		means[i] = sum * share
	}
	entering := x[width:]
	leaving, rest := x[:len(entering)], means[width:][:len(entering)]
	for i, v := range entering {
		sum += v - leaving[i]
		rest[i] = sum * share
	}
	return means
}

// partMeans splits x evenly and averages each part. A part without samples is NaN.
func partMeans(space *scratch.Space, x []float64, parts int) []float64 {
	means := space.Floats(parts)
	for i := range means {
		means[i] = stats.Mean(x[i*len(x)/parts : (i+1)*len(x)/parts])
	}
	return means
}
