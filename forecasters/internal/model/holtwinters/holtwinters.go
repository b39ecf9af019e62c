// Package holtwinters is exponential smoothing with any number of seasons, after
// Ashraf A. Shahin, "Using Multiple Seasonal Holt-Winters Exponential Smoothing to
// Predict Cloud Resource Provisioning". With level S, trend B, an index I_i for
// each season of L_i steps, and M(k) the product of the indices k steps ahead:
//
//	S(t)   = α y(t)/M(0) + (1-α) (S(t-1) + φ B(t-1))
//	B(t)   = β (S(t) - S(t-1)) + (1-β) φ B(t-1)
//	I_i(t) = γ_i y(t) I_i(t-L_i) / (S(t) M(0)) + (1-γ_i) I_i(t-L_i)
//	ŷ(t+k) = (S(t) + (φ + ... + φ^k) B(t)) M(k) + ρ^k (y(t) - S(t) M(0))
//
// The additive form has sums and differences for products and ratios. Indices
// start from the departures from a centred moving average in the earlier half of
// the history, and the constants minimise the k-step error over the later half.
// To forecast, the starting indices are measured again on nearly all of it.
//
// Four things go beyond the paper, and [Settings] can turn each off: the damping
// φ, the carried residual ρ, the clipping of outliers, and separate constants
// for near and far leads.
//
// The paper's model is {seasonality: multiplicative, trend: linear, robust: false, carry_error: false,
// optimizer: bees, lead: 15m}, but that our initial indices are medians. It claims that several seasons cut the mean
// absolute percentage error on a web log to under 29%, from over 44% with one and 135% with none. On an hourly copy of
// that log we get 20.1%, 20.9% and 27.1%, by backtest --horizon 1h --history 28d --refit-interval 7d --period 91d
// --every 1h with lead: 1h. On two other logs, seasons help little or do harm.
//
// The tests pin the recursions to R's HoltWinters, within 1e-8.
package holtwinters

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/seasons"
	"forecast_exporter/forecasters/internal/stats"
)

// structure is what the constants for every lead have in common.
type structure struct {
	form    seasons.Form
	seasons []seasons.Season
	// warmUp is the number of steps from which the starting state is measured.
	warmUp int
}

type fit struct {
	structure
	step time.Duration
	// tunings ascend by lead.
	tunings []tuning
	// fallback says what the settings asked for and the series did not allow.
	fallback string
}

// tuning holds the constants that suit the leads around one number of steps.
type tuning struct {
	constants
	lead float64
}

// Fit implements [method.Method].
func (c Settings) Fit(ctx context.Context, s method.Series, horizon int) (method.Fit, error) {
	s = s.Slice(firstSample(s), len(s.Values))
	ranges := c.leadRanges(s, horizon)
	f := &fit{structure: c.chooseStructure(s, ranges[len(ranges)/2]), step: s.Step}
	switch {
	case !c.Detect && len(f.seasons) < len(c.Seasons):
		f.fallback = "a season was left out, as it needs two cycles of two or more whole steps"
	case c.Seasonality == seasons.Multiplicative && !allowsMultiplicative(s):
		f.fallback = "multiplicative indices need positive values"
	}
	from := f.start(s, initialisation{f.warmUp, f.warmUp})
	for _, leads := range ranges {
		best := c.newProblem(from, s.Values[f.warmUp:], leads).solve(ctx)
		f.tunings = append(f.tunings, tuning{constants: best, lead: leads.middle()})
	}
	return f, ctx.Err()
}

func firstSample(s method.Series) int {
	return max(slices.IndexFunc(s.Values, func(v float64) bool { return !math.IsNaN(v) }), 0)
}

// allowsMultiplicative reports whether s is positive enough for multiplicative indices. It tolerates a few zeros, which
// are more often outages than a part of the pattern.
func allowsMultiplicative(s method.Series) bool {
	return stats.Quantile(s.Values, 0) >= 0 && stats.Quantile(s.Values, 0.05) > 0
}

// chooseStructure finds the seasons in each form that is allowed, and takes the form with the lower error.
func (c Settings) chooseStructure(s method.Series, leads leadRange) structure {
	find := seasons.Assume
	if c.Detect {
		find = seasons.Detect
	}
	in := func(form seasons.Form) structure {
		return structure{form: form, seasons: find(s, seasons.Periods(s, c.Seasons), form), warmUp: len(s.Values) / 2}
	}
	if c.Seasonality == seasons.Additive || !allowsMultiplicative(s) {
		return in(seasons.Additive)
	}
	ratios := in(seasons.Multiplicative)
	if c.Seasonality == seasons.Multiplicative && len(ratios.seasons) > 0 {
		return ratios
	}
	loss := func(st structure) float64 {
		p := c.newProblem(st.start(s, initialisation{st.warmUp, st.warmUp}), s.Values[st.warmUp:], leads)
		return p.bestOf(p.guesses()).loss
	}
	sums := in(seasons.Additive)
	if len(ratios.seasons) > 0 && loss(ratios) < loss(sums) {
		return ratios
	}
	return sums
}

// initialisation says which values give the starting state. The level and trend come from the first warmUp values,
// after which the recursions begin. The seasonal indices come from the first measured values.
type initialisation struct{ warmUp, measured int }

// start estimates the starting state.
func (st structure) start(s method.Series, over initialisation) start {
	indices, adjusted := seasons.Measure(s.Slice(0, over.measured), st.seasons, st.form)
	adjusted = adjusted.Slice(0, over.warmUp)
	from := start{form: st.form, indices: indices}
	for _, season := range st.seasons {
		from.slots = append(from.slots, s.Slot(over.warmUp, season.Period))
	}
	values := stats.Present(adjusted.Values)
	if len(values) == 0 {
		return from
	}
	from.level = stats.Median(values[len(values)*7/8:])
	from.spread = seasons.TypicalChange(values, 1)
	half := max(len(values)/2, 1)
	if rise := stats.Median(stats.Difference(adjusted.Values, half)); !math.IsNaN(rise) {
		from.trend = rise / float64(half)
	}
	return from
}

func (f *fit) Predict(
	ctx context.Context, s method.Series, origins []method.Origin, emit func(method.Origin, method.Prediction),
) error {
	first := firstSample(s)
	s = s.Slice(first, len(s.Values))
	steps := 0
	for _, origin := range origins {
		steps = max(steps, origin.Steps)
	}
	blend := f.newBlend(steps)
	var current initialisation
	seen := -1
	for _, origin := range origins {
		if err := ctx.Err(); err != nil {
			return err
		}
		known := max(origin.Index+1-first, 0)
		if next := f.initialisationFor(known); next != current || seen < 0 {
			current, seen = next, next.warmUp
			blend.reset(f.start(s, current))
		}
		blend.observe(s.Values[seen:known])
		seen = known
		emit(origin, method.Prediction{Median: blend.forecast(origin.Steps)})
	}
	return ctx.Err()
}

// initialisationFor is the initialisation for an origin that has known values up to it. Forecasts are better if the
// indices are measured on all but the newest values. That count grows in strides, so that a replay over many origins
// seldom has to start again.
func (f *fit) initialisationFor(known int) initialisation {
	warmUp := f.warmUp
	for warmUp > 1 && warmUp > known*3/4 {
		warmUp /= 2
	}
	warmUp = min(warmUp, known)
	stride := max(f.warmUp/7, 1)
	return initialisation{warmUp: warmUp, measured: max((known/stride-1)*stride, warmUp)}
}

func (f *fit) String() string {
	words := "Holt-Winters with no season"
	if len(f.seasons) > 0 {
		words = fmt.Sprintf("Holt-Winters with %s seasons of %s", f.form,
			strings.Join(seasons.Names(f.seasons, f.step), ", "))
	}
	switch farthest := f.tunings[len(f.tunings)-1]; {
	case farthest.damping == 1:
		words += " and a linear trend"
	case farthest.damping > 0:
		words += " and a damped trend"
	}
	if f.fallback != "" {
		words += " (" + f.fallback + ")"
	}
	return words
}
