package web

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/exporter/internal/explore"
	"forecast_exporter/forecasters"
	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/config/draft"
	"forecast_exporter/internal/setting"
	"forecast_exporter/rules"
)

const (
	defaultHorizon = 24 * time.Hour
	// maxFieldBytes bounds the parsing that one request can ask for.
	maxFieldBytes = 16 << 10
	// localLayout is that of a datetime-local input.
	localLayout = "2006-01-02T15:04:05"
)

// field is an input of the Explore form. Its name is that of its parameter in the address.
type field struct {
	Name, Label, Value string
	// Default is what an empty field means, and Example what else may be written.
	Default, Example string
	Invalid          bool
}

// form is the state of the Explore page, as the address gives it.
type form struct {
	Query, Source, At field
	Settings          []*field
}

func formOf(values url.Values) *form {
	f := &form{
		Query: field{Name: "query", Label: "Query"}, Source: field{Name: "source", Label: "Source"},
		At: field{Name: "at", Label: "Go back to"},
		Settings: []*field{
			{Name: "horizon", Label: "Horizon", Default: draft.Spell(
				defaultHorizon), Example: "How far ahead, such as 6h or 30d"},
			{Name: "history", Label: "History", Example: "How much to learn from, such as 90d"},
			{Name: "step", Label: "Step", Example: "The time between points, such as 1m or 1h"},
			{Name: "model", Label: "Model", Default: "auto", Example: "A type, or YAML such as {type: acs, link: log}"},
			{
				Name: "timezone", Label: "Time zone", Default: "UTC",
				Example: "Whose clock the seasons follow, such as Europe/Berlin",
			},
			{Name: "holidays", Label: "Holidays", Default: "none", Example: "Countries or regions, such as US, DE-BY"},
			{
				Name: "above", Label: "Alert above", Default: "none",
				Example: "A number, or PromQL for a limit per series",
			},
			{
				Name: "below", Label: "Alert below", Default: "none",
				Example: "A number, or PromQL for a limit per series",
			},
			{
				Name: "name", Label: "Name", Default: "from the query",
				Example: "Its end gives the unit: _bytes, _bytes_per_second, _seconds, _ratio or _percent",
			},
		},
	}
	for _, input := range f.all() {
		input.Value = strings.TrimSpace(values.Get(input.Name))
	}
	return f
}

func (f *form) all() []*field { return slices.Concat([]*field{&f.Query, &f.Source, &f.At}, f.Settings) }

// field finds a field by name, or returns nil.
func (f *form) field(name string) *field {
	all := f.all()
	if i := slices.IndexFunc(all, func(input *field) bool { return input.Name == name }); i >= 0 {
		return all[i]
	}
	return nil
}

// request reads the form, and fills in the defaults that depend on other fields.
func (f *form) request(now time.Time) (r explore.Request, err error) {
	for _, input := range f.all() {
		if len(input.Value) > maxFieldBytes {
			return r, setting.Errorf(input.Name, "is longer than the limit of %d KiB", maxFieldBytes>>10)
		}
	}
	text := func(name string) string { return f.field(name).Value }
	duration := func(name string) time.Duration {
		parsed, failure := model.ParseDuration(text(name))
		if text(name) != "" && (failure != nil || parsed == 0) && err == nil {
			err = setting.Errorf(name, "%q is not a positive duration such as 15m, 24h or 7d", text(name))
		}
		return time.Duration(parsed)
	}
	r.SourceName = f.Source.Value
	r.Draft = draft.Draft{
		Name: text("name"), Query: f.Query.Value, Model: text("model"), Timezone: text("timezone"),
		Horizon: duration("horizon"), History: duration("history"), Step: duration("step"),
		Holidays: strings.FieldsFunc(text("holidays"), func(r rune) bool { return r == ',' || r == ' ' }),
		Above:    rules.Threshold(text("above")), Below: rules.Threshold(text("below")),
	}
	r.Horizon = cmp.Or(r.Horizon, max(defaultHorizon.Truncate(r.Step), r.Step))
	history, step := r.Window(r.Horizon)
	f.field("horizon").Default, f.field("history").Default, f.field("step").Default = draft.Spell(r.Horizon),
		draft.Spell(history), draft.Spell(step)
	if r.Query != "" {
		f.field("name").Default = draft.NameFor(r.Query)
	}
	switch {
	case err != nil:
		return r, err
	case r.Above != "" && r.Below != "":
		return r, setting.Errorf("below", "cannot be set together with a limit above: try one at a time")
	}
	r.At, err = f.moment(now)
	return r, err
}

// moment parses the field At: a time in the chosen zone, RFC 3339, Unix seconds, or a duration
// ago. It rewrites the field in the form that a browser's date picker needs.
func (f *form) moment(now time.Time) (at time.Time, err error) {
	text := f.At.Value
	if text == "" {
		return at, nil
	}
	location := locationNamed(f.field("timezone").Value)
	if seconds, err := strconv.ParseInt(text, 10, 40); err == nil {
		at = time.Unix(seconds, 0)
	} else if ago, err := model.ParseDuration(text); err == nil {
		at = now.Add(-time.Duration(ago)).Truncate(time.Minute)
	}
	for _, layout := range []string{time.RFC3339, localLayout, "2006-01-02T15:04", time.DateOnly} {
		if parsed, err := time.ParseInLocation(layout, text, location); err == nil {
			at = parsed
		}
	}
	if at.IsZero() {
		return at, setting.Errorf("at", "%q is not a time such as 2026-12-24T18:00, nor a duration such as 3d", text)
	}
	f.At.Value = strings.TrimSuffix(at.In(location).Format(localLayout), ":00")
	return at, nil
}

// markInvalid marks the field that an error is about, and returns the message with that field's label.
func (f *form) markInvalid(refused *setting.Error) string {
	name := refused.Path[0]
	if name == "horizons" || name == "within" {
		name = "horizon"
	}
	input := f.field(name)
	if input == nil {
		return refused.Error()
	}
	input.Invalid = true
	return input.Label + ": " + refused.Err.Error()
}

// exploreURL is the address that opens a configured forecast in Explore, with its first SLA. It
// leaves out the values that Explore would choose anyway, so that they adapt when the user edits the
// form. It is empty if Explore is off, or if a query holds a password.
func (v visit) exploreURL(f *config.Forecast) string {
	horizon, step := slices.Max(f.LookAheads()), time.Duration(f.Step)
	values := url.Values{"query": {f.Query}}
	if len(f.SLAs) > 0 {
		horizon = time.Duration(f.SLAs[0].Within).Truncate(step)
		values.Set(config.ThresholdKey(f.SLAs[0]), string(f.SLAs[0].Threshold()))
	}
	setUnless := func(name, value, usual string) {
		if value != usual {
			values.Set(name, value)
		}
	}
	usualHistory, usualStep := draft.Draft{}.Window(horizon)
	if usualHistory != time.Duration(f.History) || usualStep != step {
		values.Set("history", draft.Spell(time.Duration(f.History)))
		values.Set("step", draft.Spell(step))
	}
	if chart.UnitOf(f.Name) != chart.UnitOf(draft.NameFor(f.Query)) {
		values.Set("name", f.Name)
	}
	setUnless("horizon", draft.Spell(horizon), draft.Spell(defaultHorizon))
	setUnless("source", f.Source, "")
	setUnless("model", f.Forecaster.Model.Type(), forecasters.ModelConfig{}.Type())
	setUnless("timezone", f.Forecaster.Timezone, "")
	setUnless("holidays", strings.Join(f.Forecaster.Holidays, ","), "")
	if queries := f.Query + " " + values.Get("above") + values.Get("below"); !v.HasExplore ||
		hidePasswords(queries) != queries {
		return ""
	}
	return v.Root + "explore?" + values.Encode()
}
