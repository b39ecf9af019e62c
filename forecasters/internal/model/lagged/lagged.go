// Package lagged turns forecasting into regression on a sliding window.
//
// The seasons are removed first. A sample then pairs the window that ends at
// some origin with the value some steps later, both relative to the median of the
// newest values, so that a level never seen before needs no extrapolation. The
// window ends with a few long-run medians, which show how far the series has strayed.
// Everything passes through asinh, which shrinks spikes and preserves medians.
//
// The lead is an input too, so one regression serves leads of 1, 2, 4, ... steps
// directly. Leads between those are interpolated.
package lagged

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/seasons"
	"forecast_exporter/forecasters/internal/stats"
)

// MaxWindow is the most lags that may be asked for.
const MaxWindow = 100

// Design says how a series becomes samples, and how predictions become values again.
type Design struct {
	// Window is the number of lags.
	Window int
	// Leads is the number of leads: 1, 2, 4, ... steps.
	Leads   int
	indices [][]float64
	seasons string
	// scales holds the typical size of the target at each lead.
	scales []float64
	// spread is the typical size of an input.
	spread float64
	// extent is the range of the values. Predicted changes are limited to it, as sinh would magnify a wild prediction.
	extent float64
}

// Sample is one case to learn from. Inputs and targets are of the order of 1.
type Sample struct {
	Inputs []float64
	// Lead is the base 2 logarithm of the steps ahead.
	Lead   int
	Target float64
}

// Regression predicts the target at each lead from inputs.
type Regression func(inputs, targets []float64)

// Source draws samples from one history.
type Source struct {
	Design
	history history
	scratch []int
}

// NewSource prepares s for forecasts of up to horizon steps, with a window of one lag.
func NewSource(s method.Series, horizon int, seasonal bool) *Source {
	d := Design{Window: 1, Leads: 1}
	for 1<<(d.Leads-1) < horizon*3/4 && 1<<d.Leads <= len(s.Values)/6 {
		d.Leads++
	}
	if seasonal {
		found := seasons.Detect(s, seasons.Periods(s, seasons.Calendar()), seasons.Additive)
		d.indices, _ = seasons.Measure(s, found, seasons.Additive)
		d.seasons = strings.Join(seasons.Names(found, s.Step), ", ")
	}
	source := &Source{Design: d, history: d.newHistory(s), scratch: make([]int, len(s.Values))}
	for lead := range d.Leads {
		source.scales = append(source.scales, source.typicalTarget(lead))
	}
	source.spread = source.scales[(d.Leads-1)/2]
	present := stats.Present(source.history.values)
	source.extent = slices.Max(present) - slices.Min(present)
	return source
}

// typicalTarget is the median absolute target. A thousandth of the mean is added, so that it is not zero for a series
// that is flat but for spikes.
func (s *Source) typicalTarget(lead int) float64 {
	var sizes []float64
	for _, origin := range s.origins(lead, 0, 1, 200) {
		sizes = append(sizes, math.Abs(s.history.values[origin+1<<lead]-s.history.base(origin)))
	}
	if len(sizes) == 0 {
		return minScale
	}
	return max(stats.Median(sizes)+stats.Mean(sizes)/1000, minScale)
}

const minScale = 1e-9

// PartialOrder is the longest lag, up to a dozen, whose partial autocorrelation is significant.
func (s *Source) PartialOrder() int {
	n := len(s.history.values)
	pacf := stats.PACF(s.history.values, max(min(12, n/6), 1))
	// Long histories make tiny correlations significant, which are not worth an input.
	threshold := max(1.96/math.Sqrt(float64(n)), 0.05)
	order := len(pacf) - 1
	for order > 1 && !(math.Abs(pacf[order]) > threshold) {
		order--
	}
	return order
}

// Samples returns at most limit samples, whose targets lie between the shares from and to of the history.
func (s *Source) Samples(from, to float64, limit int) []Sample {
	samples := make([]Sample, 0, limit)
	for lead := range s.Leads {
		for _, origin := range s.origins(lead, from, to, (limit+s.Leads-1-lead)/s.Leads) {
			inputs, base := s.inputs(s.history, origin, nil)
			target := asinh((s.history.values[origin+1<<lead] - base) / s.scales[lead])
			samples = append(samples, Sample{Inputs: inputs, Lead: lead, Target: target})
		}
	}
	return samples
}

// origins picks at most limit origins, spread evenly over those where neither the value nor its target is a gap. The
// result is valid until the next call.
func (s *Source) origins(lead int, from, to float64, limit int) []int {
	values := s.history.values
	usable := s.scratch[:0]
	steps := 1 << lead
	first := max(int(from*float64(len(values)))-steps, 0)
	for origin := int(to*float64(len(values))) - 1 - steps; origin >= first; origin-- {
		if !math.IsNaN(values[origin] + values[origin+steps]) {
			usable = append(usable, origin)
		}
	}
	if len(usable) <= limit {
		return usable
	}
	picked := usable[:limit]
	for i := range picked {
		// Jitter the picks by the golden ratio, so that they do not all fall on the same phase of a cycle.
		_, jitter := math.Modf(float64(i+lead*limit) * math.Phi)
		picked[i] = usable[i+int((float64(i)+jitter)/float64(limit)*float64(len(usable)-limit))]
	}
	return picked
}

// inputs appends the inputs at origin to buffer, and returns the base that they are relative to.
func (d Design) inputs(h history, origin int, buffer []float64) (inputs []float64, base float64) {
	base = h.base(origin)
	inputs = slices.Grow(buffer, d.Window+len(medianSpans))
	for lag := range d.Window {
		inputs = append(inputs, asinh((h.filled[max(origin-lag, 0)]-base)/d.spread))
	}
	for _, level := range h.levels(origin) {
		if math.IsNaN(level) {
			level = base
		}
		inputs = append(inputs, asinh((level-base)/d.spread))
	}
	return inputs, base
}

// Describe says what the regression sees.
func (d Design) Describe() string {
	words := "the last value"
	if d.Window > 1 {
		words = fmt.Sprintf("the last %d values", d.Window)
	}
	if d.seasons != "" {
		words += " without their seasons of " + d.seasons
	}
	return words
}

// Predict implements [method.Fit] for a regression that learned from samples of d.
func (d Design) Predict(
	ctx context.Context, regress Regression, s method.Series, origins []method.Origin,
	emit func(method.Origin, method.Prediction),
) error {
	h := d.newHistory(s)
	var inputs, median []float64
	atLeads := make([]float64, d.Leads)
	for _, origin := range origins {
		if err := ctx.Err(); err != nil {
			return err
		}
		var base float64
		inputs, base = d.inputs(h, origin.Index, inputs[:0])
		regress(inputs, atLeads)
		for lead, target := range atLeads {
			atLeads[lead] = base + min(max(d.scales[lead]*math.Sinh(target), -d.extent), d.extent)
		}
		median = interpolate(median[:0], atLeads, origin.Steps)
		for _, index := range d.indices {
			slot := s.Slot(origin.Index+1, len(index))
			for k := range median {
				median[k] += index[(slot+k)%len(index)]
			}
		}
		emit(origin, method.Prediction{Median: median})
	}
	return ctx.Err()
}

// interpolate appends the values 1 to steps ahead, interpolated from those at leads of 1, 2, 4, ... steps. Beyond the
// last lead, its value is held.
func interpolate(values, atLeads []float64, steps int) []float64 {
	for k := 1; k <= steps; k++ {
		lead := bits.Len(uint(k)) - 1
		near, far := atLeads[min(lead, len(atLeads)-1)], atLeads[min(lead+1, len(atLeads)-1)]
		values = append(values, near+(far-near)*float64(k-1<<lead)/float64(int(1)<<lead))
	}
	return values
}

// asinh is faster than [math.Asinh], and gives up only its precision for tiny values.
func asinh(x float64) float64 { return math.Copysign(math.Log(math.Abs(x)+math.Sqrt(x*x+1)), x) }
