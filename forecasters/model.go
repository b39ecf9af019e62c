package forecasters

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"forecast_exporter/forecasters/internal/calendar"
	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/internal/setting"
	"forecast_exporter/internal/timeseries"
)

// New builds the model that c describes.
func New(c Config) (Model, error) {
	c.Model = c.Model.orDefault()
	if err := c.Model.method.Validate(); err != nil {
		return nil, setting.Under("model", err)
	}
	if err := c.validateBounds(); err != nil {
		return nil, err
	}
	dates, err := c.dates()
	if err != nil {
		return nil, err
	}
	return &pipeline{config: c, dates: dates}, nil
}

// pipeline wraps a method in all that the types of model have in common.
type pipeline struct {
	config Config
	*dates
}

func (m *pipeline) Fit(ctx context.Context, h History, steps int) (_ Fitted, err error) {
	defer recoverInto(&err)
	if steps < 1 {
		return nil, errors.New("a forecast must be at least one step long")
	}
	if err := cmp.Or(ctx.Err(), m.admit(h)); err != nil {
		return nil, err
	}
	f := &fitted{pipeline: m, step: h.Step, steps: steps, scales: scalesOf(m.withoutExcluded(h))}
	memory := memories.Get()
	defer memory.Release()
	s := f.learnCalendar(h, memory)
	if n := s.Samples(); n < method.MinSamples {
		return nil, fmt.Errorf("%w: %d samples outside the excluded periods, and %d are needed", ErrShortHistory, n,
			method.MinSamples)
	}
	var tests []method.Test
	f.fit, tests, err = replay.FitAndTest(ctx, m.config.Model.method, s, steps+m.clockChangeSteps(h.Step))
	if err != nil {
		return nil, err
	}
	f.errors = calibrate.Learn(s, tests)
	return f, nil
}

// admit refuses a history from which no model should forecast.
func (m *pipeline) admit(h History) error {
	if h.Step < time.Millisecond {
		return errors.New("the step must be at least a millisecond")
	}
	for _, input := range h.Inputs {
		if len(input) != len(h.Values) {
			return fmt.Errorf("an input has %d values and the series has %d", len(input), len(h.Values))
		}
	}
	if len(h.Inputs) > 0 && !m.config.Model.TakesInputs() {
		return fmt.Errorf("%s takes no inputs", m.config.Model.name)
	}
	samples := method.MinSamples - timeseries.SamplesLacking(h.Values)
	switch {
	case samples == 0:
		return ErrNoData
	case samples < method.MinSamples:
		return fmt.Errorf("%w: %d of the %d samples needed", ErrShortHistory, samples, method.MinSamples)
	case h.Span() < time.Duration(m.config.MinHistory):
		return fmt.Errorf("%w: min_history is %s", ErrShortHistory, m.config.MinHistory)
	}
	return nil
}

type fitted struct {
	*pipeline
	step   time.Duration
	steps  int
	scales scales
	fit    method.Fit
	errors *calibrate.Table
	// monthDays are the days of the month on which the series stands out.
	monthDays []calendar.MonthDay
}

func (f *fitted) String() string { return f.Describe(method.Amount) }

// Describe is String with amounts written by format, as for [Scenario.Describe].
func (f *fitted) Describe(format func(float64) string) string {
	if describer, ok := f.fit.(method.Describer); ok {
		return describer.Describe(func(amount float64) string {
			return format(amount * f.scales.values)
		}) + describeMonth(f.monthDays)
	}
	return f.fit.String() + describeMonth(f.monthDays)
}

func (f *fitted) Forecast(ctx context.Context, h History) (_ *Distribution, err error) {
	defer recoverInto(&err)
	if err := cmp.Or(ctx.Err(), f.admit(h)); err != nil {
		return nil, err
	}
	if h.Step != f.step || len(h.Inputs) != len(f.scales.inputs) {
		return nil, errors.New("the history's step or inputs differ from those that were fitted")
	}
	memory := memories.Get()
	d := &Distribution{memory: new(loan), leads: f.wallLeads(h, f.steps, memory)}
	d.memory.space.Store(memory)
	s, leads := f.prepare(h, f.scales, memory), f.steps+f.clockChangeSteps(h.Step)
	d.floor, d.ceiling = f.config.Bounds(h)
	project := func(s method.Series) (*projection, error) { return f.project(ctx, s, leads, h.latest()) }
	if days := f.days(h, s, f.monthDays, leads); days != nil {
		err = d.projectDays(days, leads, project)
	} else {
		d.present, err = project(s)
	}
	if err != nil {
		return nil, err
	}
	return d, nil
}

// predict runs the method from the end of s.
func (f *fitted) predict(ctx context.Context, s method.Series, steps int) (method.Prediction, error) {
	var prediction method.Prediction
	origin := method.Origin{Index: len(s.Values) - 1, Steps: steps}
	if math.IsNaN(s.Latest(origin.Index)) {
		return prediction, fmt.Errorf("%w: no sample outside the excluded periods", ErrShortHistory)
	}
	err := f.fit.Predict(ctx, s, []method.Origin{origin}, func(_ method.Origin, p method.Prediction) { prediction = p })
	if err == nil && slices.ContainsFunc(prediction.Median, func(v float64) bool {
		return !finite(v * f.scales.values)
	}) {
		err = fmt.Errorf("%s gave a forecast that is not finite", f.config.Model.name)
	}
	return prediction, err
}

// recoverInto keeps a method's bug on one series from ending the process.
func recoverInto(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the model panicked: %v", cause)
	}
}
