package cli

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/alecthomas/kingpin/v2"
	"github.com/prometheus/common/model"
	"gopkg.in/yaml.v3"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/setting"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

func addBoundFlags(cmd *kingpin.CmdClause, config *forecasters.Config) {
	cmd.Flag("min", "The lowest possible value. By default it is zero if the history is never negative.").
		PlaceHolder("X").SetValue(optionalNumber{&config.Min})
	cmd.Flag("max", "The highest possible value.").PlaceHolder("X").SetValue(optionalNumber{&config.Max})
}

// asFlagError rewrites an error about a configuration key as one about the flag of the same name.
func asFlagError(err error) error {
	if refused, ok := errors.AsType[*setting.Error](err); ok {
		return fmt.Errorf("--%s: %w", strings.ReplaceAll(strings.Join(refused.Path, "."), "_", "-"), refused.Err)
	}
	return err
}

// durationFlag is a positive duration in Prometheus's spelling.
type durationFlag time.Duration

func (d *durationFlag) String() string { return model.Duration(*d).String() }

func (d *durationFlag) Set(text string) error {
	parsed, err := model.ParseDuration(text)
	if err != nil || parsed == 0 {
		return fmt.Errorf("%q is not a positive duration such as 90s, 15m, 24h or 7d", text)
	}
	*d = durationFlag(parsed)
	return nil
}

// eventsFlag collects events, each written as in the configuration.
type eventsFlag []forecasters.Event

func (*eventsFlag) String() string { return "" }

func (*eventsFlag) IsCumulative() bool { return true }

func (e *eventsFlag) Set(text string) error {
	var event forecasters.Event
	decoder := yaml.NewDecoder(strings.NewReader(text))
	decoder.KnownFields(true)
	if decoder.Decode(&event) != nil {
		return fmt.Errorf("--event: %q is not such as {name: launch, start: 2027-03-02, end: 2027-03-02, factor: 3}",
			text)
	}
	if refused, ok := errors.AsType[*setting.Error](
		forecasters.Config{Events: []forecasters.Event{event}}.Validate()); ok {
		return fmt.Errorf("--event: %s", strings.Join(append(refused.Path[2:], refused.Err.Error()), ": "))
	}
	*e = append(*e, event)
	return nil
}

// optionalNumber is a flag that leaves its target nil unless it is given. It may have a unit, as a threshold may.
type optionalNumber struct{ target **float64 }

func (optionalNumber) String() string { return "" }

func (n optionalNumber) Set(text string) error {
	v, ok := rules.Threshold(text).Number()
	if !ok || !timeseries.Finite(v) {
		return fmt.Errorf("%q is not a finite number, such as 1.5e9 or 8GiB", text)
	}
	*n.target = &v
	return nil
}

// urlFlag is an http or https URL that will be shown to users. Its URL is nil unless the flag is given.
type urlFlag struct{ URL *url.URL }

func (f *urlFlag) String() string {
	if f.URL == nil {
		return ""
	}
	return f.URL.String()
}

func (f *urlFlag) Set(text string) error {
	parsed, err := url.Parse(text)
	if err != nil || parsed.Hostname() == "" || parsed.Scheme != "http" && parsed.Scheme != "https" ||
		parsed.User != nil || parsed.RawQuery+parsed.Fragment != "" {
		return errors.New(
			"--web.external-url must be an http or https URL without credentials or parameters, such as " +
				"https://example.org/forecasts")
	}
	f.URL = parsed
	return nil
}

func parseModel(text string) (forecasters.ModelConfig, error) {
	config, err := forecasters.ParseModel(text)
	if err != nil {
		return config, fmt.Errorf("--model: %w", err)
	}
	return config, nil
}

func splitList(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ' ' })
}

var errBothSides = errors.New("pass --above or --below, not both")
