package forecasters

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/internal/setting"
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
	location, err := c.location()
	if err != nil {
		return nil, err
	}
	m := &pipeline{config: c, location: location}
	for i, period := range c.Exclude {
		excluded, err := period.resolve(location)
		if err != nil {
			return nil, setting.UnderItem("exclude", i, err)
		}
		m.excluded = append(m.excluded, excluded)
	}
	return m, nil
}

// pipeline wraps a method in all that the types of model have in common.
type pipeline struct {
	config   Config
	location *time.Location
	excluded []interval
}

func (m *pipeline) Fit(ctx context.Context, h History, steps int) (Fitted, error) {
	return m.refit(ctx, h, steps, nil)
}

// refit is Fit, but reuses the tuning of previous where the method has any.
func (m *pipeline) refit(ctx context.Context, h History, steps int, previous method.Fit) (_ Fitted, err error) {
	defer recoverInto(&err)
	if steps < 1 {
		return nil, errors.New("a forecast must be at least one step long")
	}
	if err := m.admit(h); err != nil {
		return nil, err
	}
	f := &fitted{pipeline: m, step: h.Step, steps: steps, scales: scalesOf(h)}
	s := m.prepare(h, f.scales, len(h.Values))
	if n := s.Samples(); n < method.MinSamples {
		return nil, fmt.Errorf("%w: %d samples outside the excluded periods, and %d are needed", ErrShortHistory, n, method.MinSamples)
	}
	var tests []method.Test
	f.fit, tests, err = replay.FitAndTest(ctx, m.config.Model.method, s, steps+m.clockChangeSteps(h.Step), previous)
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
	samples := 0
	for i := 0; i < len(h.Values) && samples < method.MinSamples; i++ {
		if finite(h.Values[i]) {
			samples++
		}
	}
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
}

func (f *fitted) String() string { return f.fit.String() }

func (f *fitted) Forecast(ctx context.Context, h History) (_ *Distribution, err error) {
	defer recoverInto(&err)
	if err := f.admit(h); err != nil {
		return nil, err
	}
	if h.Step != f.step || len(h.Inputs) != len(f.scales.inputs) {
		return nil, errors.New("the history's step or inputs differ from those that were fitted")
	}
	s := f.prepare(h, f.scales, f.ongoingExclusion(h))
	d := &Distribution{leads: f.wallLeads(h, f.steps), scale: f.scales.values}
	d.floor, d.ceiling = f.bounds(h)
	origin := method.Origin{Index: len(s.Values) - 1, Steps: f.steps + f.clockChangeSteps(h.Step)}
	err = f.fit.Predict(ctx, s, []method.Origin{origin}, func(_ method.Origin, p method.Prediction) { d.prediction = p })
	if err != nil {
		return nil, err
	}
	d.errors = f.errors.Apply(s, d.prediction)
	if !f.config.Model.uncalibrated {
		d.prediction.Quantile = nil
	}
	for _, v := range d.prediction.Median {
		if !finite(v * d.scale) {
			return nil, fmt.Errorf("%s gave a forecast that is not finite", f.config.Model.name)
		}
	}
	return d, nil
}

func (m *pipeline) bounds(h History) (floor, ceiling float64) {
	ceiling = math.MaxFloat64
	if m.config.Max != nil {
		ceiling = *m.config.Max
	}
	if m.config.Min != nil {
		return *m.config.Min, ceiling
	}
	for _, v := range h.Values {
		if v < 0 && finite(v) {
			return -math.MaxFloat64, ceiling
		}
	}
	return min(0, ceiling), ceiling
}

// recoverInto keeps a method's bug on one series from ending the process.
func recoverInto(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the model panicked: %v", cause)
	}
}
