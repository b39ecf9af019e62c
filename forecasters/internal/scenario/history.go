package scenario

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
	"forecast_exporter/internal/timeseries"
)

// roundingError is a difference that arithmetic alone could make to a scaled series.
const roundingError = 1e-13

// frame turns a series so that it ends on zero and mostly rises. So used and free space look alike, and the network has
// half as much to learn.
type frame struct {
	// latest is the newest sample. direction is -1 if the series was turned over, and otherwise 1.
	latest, direction float64
	// missed counts the gaps between the newest sample and the origin, and steps is the length of the forecast.
	missed, steps int
	step          time.Duration
	// resolution is the smallest change that the series has made, or 0 if that is lost in its noise.
	resolution float64
	// Overshoot is how far a peak is taken to pass the last sample before a reset. The experts forecast samples.
	Overshoot float64
	// stepsAway is how long the series has been off its typical cycle, if it left that suddenly.
	stepsAway int
	// samples is the series as it was, up to its newest sample.
	samples []float64
}

// Orient converts a value of the series to the experts' terms.
func (f *frame) Orient(v float64) float64 { return f.direction * (v - f.latest) }

// Restore undoes [frame.Orient].
func (f *frame) Restore(v float64) float64 { return f.latest + f.direction*v }

// history is a series as the experts see it.
type history struct {
	frame
	// x is oriented, and has no gaps.
	x []float64
	// sampled is the share of the last few values, and of all, that were not gaps.
	sampled [2]float64
	// span is the range of x, and noise the typical distance of a recent sample from its neighbours. Neither is 0.
	span, noise float64
	// octave is the ratio between one window's length and the next. It is 2, or more if the history is very long.
	octave float64
	// windows sum up the newest values, for each of the [history.window]s in turn.
	windows [2 + octaves]moments
	space   *scratch.Space
}

// newHistory is nil if the series is constant, or too short.
func newHistory(space *scratch.Space, whole method.Series, steps int) *history {
	if timeseries.SamplesLacking(whole.Values) > 0 {
		return nil
	}
	s, first := whole.Trimmed()
	n := len(s.Values)
	h := &history{
		frame: frame{
			latest: s.Values[n-1], missed: len(whole.Values) - first - n, steps: steps, step: s.Step, samples: s.Values,
		},
		x: space.Copy(s.Values), space: space, sampled: [2]float64{1, 1},
		octave: max(math.Pow(float64(n)/blocks, 1.0/(octaves-1)), 2),
	}
	if math.IsNaN(floats.Sum(h.x)) {
		for i, values := range [...][]float64{newest(h.x, blocks), h.x} {
			h.sampled[i] = float64(stats.Count(values)) / float64(len(values))
		}
		fillGaps(h.x, int(day/s.Step))
	}
	h.direction = directionOf(h.x)
	floats.AddConst(-h.latest, h.x)
	floats.Scale(h.direction, h.x)
	var m moments
	for i := range h.windows {
		m.extend(h.x, h.window(i))
		h.windows[i] = m
	}
	if h.span = m.high - m.low; h.span < roundingError {
		return nil
	}
	h.noise = noiseOf(newest(h.x, 3*blocks)) + h.span*1e-5
	h.resolution, h.Overshoot = resolutionOf(h.x, h.noise), max(h.windows[7].overshoot(), m.overshoot())
	return h
}

// window is the length of the i-th window: 3 and 6 values, and then that of each octave, the last of which is all.
func (h *history) window(i int) int {
	if short := [...]int{3, 6}; i < len(short) {
		return min(short[i], len(h.x))
	}
	return min(blocks*h.blockWidth(i-2), len(h.x))
}

// blockWidth is the number of values in a block of that octave.
func (h *history) blockWidth(octave int) int {
	return int(math.Ceil(math.Pow(h.octave, float64(octave)) - 1e-9))
}

// Span is the range of the history.
func (h *history) Span() float64 { return h.span }

func newest(x []float64, n int) []float64 { return x[max(len(x)-n, 0):] }

// directionOf is 1 if the newest changes over several strides are mostly rises, and otherwise -1. Each change has
// about one vote whatever its size, so that a sawtooth goes by its ramps and not by its resets.
func directionOf(x []float64) float64 {
	votes := 0.0
	for stride := 1; stride <= len(x)/4; stride *= 4 {
		count, size := min(blocks, (len(x)-1)/stride), roundingError
		change := func(k int) float64 { return x[len(x)-1-k*stride] - x[len(x)-1-(k+1)*stride] }
		for k := range count {
			size += math.Abs(change(k)) / float64(2*count)
		}
		for k := range count {
			votes += change(k) / (math.Abs(change(k)) + size)
		}
	}
	// Rounding must not break a tie, or the unit would change the forecast.
	return math.Copysign(1, votes+1e-6)
}

// fillGaps bridges each gap of x, whose ends must be samples. A short one gets a straight line. One that is long enough
// to hide a part of the daily cycle gets the shape of the day before, tilted to meet the next sample.
func fillGaps(x []float64, day int) {
	for from := stats.FirstGap(x); from < len(x); from++ {
		if !math.IsNaN(x[from]) {
			continue
		}
		end := from + 1
		for math.IsNaN(x[end]) {
			end++
		}
		next, cycles := x[end], day > 2 && from > day && end-from > day/8
		for i := from; i <= end; i++ {
			if x[i] = x[i-1]; cycles {
				x[i] += x[i-day] - x[i-1-day]
			}
		}
		tilt := (next - x[end]) / float64(end-from+1)
		for i := from; i < end; i++ {
			x[i] += tilt * float64(i-from+1)
		}
		x[end], from = next, end
	}
}

// noiseOf goes by second differences, in which any slope cancels. It averages their roots, which one spike cannot rule.
func noiseOf(x []float64) float64 {
	sum := 0.0
	for i := 2; i < len(x); i++ {
		sum += math.Sqrt(math.Abs(x[i] - 2*x[i-1] + x[i-2]))
	}
	root := sum / float64(len(x))
	return root * root / 2
}

// resolutionOf is the smallest change between neighbours, or 0 if that is lost in noise of that size.
func resolutionOf(x []float64, noise float64) float64 {
	least := math.Inf(1)
	for i := 1; i < len(x); i++ {
		if change := math.Abs(x[i] - x[i-1]); change > 0 && change < least {
			if least = change; least < noise/10 {
				return 0
			}
		}
	}
	return least
}
