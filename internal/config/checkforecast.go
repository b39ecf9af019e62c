package config

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/query"
	"forecast_exporter/rules"
)

var forecastName = regexp.MustCompile(`^\w+$`)

func (c *checker) checkForecast(f *Forecast, at place) error {
	if f.Name == "" {
		return at.errorf("name", "is required")
	}
	if !forecastName.MatchString(f.Name) {
		return at.errorf("name", "%q cannot be part of a metric's name: use letters, digits and _", f.Name)
	}
	source, err := c.resolveSource(&f.Source, at)
	if err != nil {
		return err
	}
	if err := checkWindow(f, at); err != nil {
		return err
	}
	f.applyStepDefaults()
	c.warnOfEvents(f, at)
	if f.Anomaly != nil {
		c.warnOfAnnotations(f.Anomaly.Alerting, at.key("anomaly"))
	}
	return cmp.Or(
		c.checkQuery(source, f.Query, f.Step, at.key("query")),
		checkBands(f, at),
		checkGauges(f, at),
		at(f.Forecaster.Validate()),
		at.key("labels")(metric.ValidateLabels(f.Labels)),
		c.checkInputs(f, source, at),
		c.checkSLAs(f, source, at),
	)
}

func checkWindow(f *Forecast, at place) error {
	switch {
	case f.Step < minStep:
		return at.errorf("step", "must be at least %s", minStep)
	case f.History/f.Step < timeseries.MinSamples:
		return at.errorf("history", "%s is less than %d steps of %s", f.History, timeseries.MinSamples, f.Step)
	case f.History/f.Step > query.MaxPoints:
		return at.errorf("history", "%s is more than the limit of %d steps of %s: shorten it, or lengthen the step",
			f.History, query.MaxPoints, f.Step)
	case f.Forecaster.MinHistory >= f.History:
		return at.errorf("min_history", "%s can never be reached with a history of %s", f.Forecaster.MinHistory,
			f.History)
	case f.RefitInterval <= 0:
		return at.errorf("refit_interval", "must be above zero")
	case f.MaxSeries < 1 || f.MaxSeries > maxSeries:
		return at.errorf("max_series", "must be from 1 to %d", maxSeries)
	case f.PartitionBy == model.MetricNameLabel:
		return at.errorf("partition_by", "cannot be %s, which forecasts do not keep", model.MetricNameLabel)
	}
	return nil
}

func checkReach(ahead time.Duration, step model.Duration) error {
	if ahead/time.Duration(step) > timeseries.MaxSteps {
		return fmt.Errorf("%s is more than the limit of %d steps of %s ahead", model.Duration(ahead),
			timeseries.MaxSteps, step)
	}
	return nil
}

func checkBands(f *Forecast, at place) error {
	step := time.Duration(f.Step)
	if len(f.Horizons) == 0 {
		return at.errorf("horizons", "cannot be empty")
	}
	for i, horizon := range f.Horizons {
		err := cmp.Or(horizon.Validate(step), checkReach(horizon.Duration(), f.Step))
		if err == nil && slices.ContainsFunc(f.Horizons[:i], func(h rules.Horizon) bool {
			return h.Duration() == horizon.Duration()
		}) {
			err = fmt.Errorf("%s is listed twice", horizon)
		}
		if err != nil {
			return at.item("horizons", i)(err)
		}
	}
	if len(f.Confidence) == 0 {
		return at.errorf("confidence", "cannot be empty")
	}
	for i, confidence := range f.Confidence {
		switch {
		case !(confidence > 0 && confidence < 1):
			return at.item("confidence", i)(fmt.Errorf("%v is not between 0 and 1, such as 0.9", confidence))
		case slices.Contains(f.Confidence[:i], confidence):
			return at.item("confidence", i)(fmt.Errorf("%v is listed twice", confidence))
		}
	}
	if a := f.Anomaly; a != nil {
		at := at.key("anomaly")
		return cmp.Or(at(a.Validate(step)), at.key("horizon")(checkReach(a.Horizon.Duration(), f.Step)))
	}
	return nil
}

func (c *checker) checkInputs(f *Forecast, source query.Config, forecastAt place) error {
	if len(f.Inputs) > 0 && !f.Forecaster.Model.TakesInputs() {
		return forecastAt.errorf("inputs", "the model %s takes no inputs: remove them, or use arima or armax_llm",
			f.Forecaster.Model.Type())
	}
	for i, input := range f.Inputs {
		at := forecastAt.item("inputs", i)
		switch {
		case input.Name == "":
			return at.errorf("name", "is required")
		case slices.ContainsFunc(f.Inputs[:i], func(other Input) bool { return other.Name == input.Name }):
			return at.errorf("name", "another input is named %q", input.Name)
		}
		if err := c.checkQuery(source, input.Query, f.Step, at.key("query")); err != nil {
			return err
		}
	}
	return nil
}

func (c *checker) checkSLAs(f *Forecast, source query.Config, forecastAt place) error {
	for i, sla := range f.SLAs {
		at := forecastAt.item("slas", i)
		if err := cmp.Or(at(sla.Validate(time.Duration(f.Step))),
			at.key("within")(checkReach(time.Duration(sla.Within), f.Step))); err != nil {
			return err
		}
		if slices.ContainsFunc(f.SLAs[:i], func(other rules.SLA) bool { return other.Name == sla.Name }) {
			return at.errorf("name", "another SLA of this forecast is named %q", sla.Name)
		}
		c.warnOfAnnotations(sla.Alerting, at)
		if sla.OnlyIf != "" {
			if err := c.checkQuery(source, sla.OnlyIf, f.Step, at.key("only_if")); err != nil {
				return err
			}
		}
		if _, isNumber := sla.Threshold().Number(); !isNumber {
			if err := c.checkQuery(source, string(sla.Threshold()), f.Step, at.key(ThresholdKey(sla))); err != nil {
				return err
			}
		}
	}
	return nil
}
