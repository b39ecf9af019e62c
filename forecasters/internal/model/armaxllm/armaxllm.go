// Package armaxllm is AR(MA)X-LLM, from a thesis on workload prediction in the
// cloud: ARX or ARMAX by log-likelihood maximisation, with gamma errors.
//
//	y(t) = Σ a y(t-i) + Σ b u(t) + Σ c e(t-j) + e(t)        e ~ gamma(shape, scale)
//
// No coefficient is negative, and neither is any u, so no forecast is. The inputs u
// are drawn from the calendar (see [regressors]) and given by the user. Leads of 1, 2,
// 4, ... steps each get their own coefficients, with the lead as the dead time: every
// y, u and e on the right is at least that old, so nothing unknown is needed. With
// per_slot, each hour of the day has its own too, and i and j count days.
//
// The thesis replaces a negative error by the mean, which lets the likelihood grow
// without bound. Here a penalty keeps errors positive: see [gamma]. A series with
// negative values is shifted first.
//
// The settings are p, q, per_slot and calendar.
//
// Our copy of the master's thesis lacks its title and author. It claims the lowest squared error. On 32 real workloads
// this beats the simple baselines, but is 0% to 7% worse than {type: arima, d: 0, q: 0, errors: normal}, by backtest
// --step 1h --history 28d --horizon 1h,24h --period 3d --every 1h --refit-interval 1d --per-series. The thesis trained
// on three months or more.
package armaxllm

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/stats"
	"forecast_exporter/internal/setting"
)

const (
	maxOrder = 12
	// maxFoundOrder bounds p when it is found from the data.
	maxFoundOrder = 6
	// minSlotSamples is how many values each hour of the day needs for per_slot.
	minSlotSamples = 12
)

// Settings configures the method. An order that is nil is found from the data.
type Settings struct {
	// P and Q count the past values and the past errors. Q of 0 is ARX.
	P        *int `yaml:"p"`
	Q        *int `yaml:"q"`
	PerSlot  bool `yaml:"per_slot"`
	Calendar bool `yaml:"calendar"`
}

// Default returns the default settings.
func Default() Settings { return Settings{Calendar: true} }

// Validate implements [method.Method].
func (c Settings) Validate() error {
	return cmp.Or(setting.OptionalBetween("p", c.P, 1, maxOrder), setting.OptionalBetween("q", c.Q, 0, maxOrder))
}

// TakesInputs implements [method.InputTaker].
func (Settings) TakesInputs() bool { return true }

// Fit implements [method.Method].
func (c Settings) Fit(ctx context.Context, s method.Series, horizon int) (method.Fit, error) {
	f := &fit{design: c.design(s, horizon)}
	r := f.regressors(s)
	if err := f.fitFirstLead(ctx, r, c.Q == nil); err != nil {
		return nil, err
	}
	r.errors = f.oneStepErrors(r)
	for _, lead := range f.laterLeads(horizon, s.Samples()) {
		equations, _, err := f.fitLead(ctx, r, lead)
		if err != nil {
			return nil, err
		}
		f.leads, f.equations = append(f.leads, lead), append(f.equations, equations)
	}
	return f, nil
}

// design chooses the regressors that s has enough history for.
func (c Settings) design(s method.Series, horizon int) design {
	d := design{shift: shiftOf(s.Values), slots: 1, stride: 1}
	day, samples := s.Steps(24*time.Hour), s.Samples()
	if c.Calendar && day > 1 && samples >= 2*day+method.MinSamples {
		d.day = day
	}
	if week := 7 * day; c.Calendar && week > 0 && samples >= week*3/2+method.MinSamples {
		d.week = week
	}
	if c.PerSlot {
		if d.slots, d.stride = min(day, 24), day; day < 2 || !d.fillsEverySlot(s) {
			d.slots, d.stride, d.reduced = 1, 1, true
		}
	}
	d.p, d.q = max(lastPositivePartial(s.Values, d.stride), 1), 1
	if c.P != nil {
		d.p = *c.P
	}
	if c.Q != nil {
		d.q = *c.Q
	}
	if highestOrder := max(samples/d.slots/6, 1); d.p > highestOrder || d.q > highestOrder {
		d.p, d.q, d.reduced = min(d.p, highestOrder), min(d.q, highestOrder), d.reduced || c.P != nil || c.Q != nil
	}
	for _, values := range s.Inputs {
		d.inputs = append(d.inputs, input{shift: shiftOf(values), delay: stats.Delay(s.Values, values, horizon)})
	}
	return d
}

func (d design) fillsEverySlot(s method.Series) bool {
	counts := make([]int, d.slots)
	for t := d.stride; t < len(s.Values); t++ {
		if !math.IsNaN(s.Values[t]) {
			counts[d.slot(s, t)]++
		}
	}
	return slices.Min(counts) >= minSlotSamples
}

// lastPositivePartial is the longest lag whose partial autocorrelation is clearly above zero. If lags are whole days, a
// history has too few of them to tell, and the answer is 1.
func lastPositivePartial(values []float64, stride int) int {
	if stride > 1 {
		return 1
	}
	pacf, threshold := stats.PACF(values, maxFoundOrder), 3/math.Sqrt(float64(stats.Count(values)))
	lag := maxFoundOrder
	for lag > 0 && pacf[lag] < threshold {
		lag--
	}
	return lag
}

// shiftOf is what must be added to values for none to be negative.
func shiftOf(values []float64) float64 {
	shift := 0.0
	for _, v := range values {
		if -v > shift {
			shift = -v
		}
	}
	return shift
}

// laterLeads returns the leads after the first that get equations of their own. They double up to the horizon, or to a
// quarter of the history. An input's delay is among them, as it is the longest lead at which that input is known.
func (d design) laterLeads(horizon, samples int) []int {
	last := min(horizon, samples/4)
	leads := []int{last}
	for lead := 2; lead < last*3/4; lead *= 2 {
		leads = append(leads, lead)
	}
	for _, in := range d.inputs {
		leads = append(leads, min(in.delay, last))
	}
	slices.Sort(leads)
	return slices.DeleteFunc(slices.Compact(leads), func(lead int) bool { return lead < 2 })
}

func (f *fit) String() string {
	line := fmt.Sprintf("ARX-LLM(%d)", f.p)
	if f.q > 0 {
		line = fmt.Sprintf("ARMAX-LLM(%d,%d)", f.p, f.q)
	}
	if f.slots > 1 {
		line += " for each hour of the day, with gamma errors"
	} else {
		line += fmt.Sprintf(" with gamma errors (shape %.3g)", f.equations[0][0].errors.shape)
	}
	if f.day > 0 || f.week > 0 {
		line += ", calendar inputs"
	}
	for i, in := range f.inputs {
		line += fmt.Sprintf(", input %d at lag %d", i+1, max(in.delay, 1))
	}
	if f.reduced {
		line += "; the history is too short for all that was asked"
	}
	return line
}
