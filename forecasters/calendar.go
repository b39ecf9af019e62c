package forecasters

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"forecast_exporter/forecasters/internal/calendar"
	"forecast_exporter/forecasters/internal/holiday"
	"forecast_exporter/internal/setting"
)

// Regions are ISO 3166 codes of countries or their parts, such as US or DE-BY. In YAML, a single one needs no list.
type Regions []string

// UnmarshalYAML takes a code or a list of them.
func (r *Regions) UnmarshalYAML(unmarshal func(any) error) error {
	var code string
	if unmarshal(&code) == nil {
		*r = Regions{code}
		return nil
	}
	return unmarshal((*[]string)(r))
}

// Event is a time, past or future, when a series is known not to be as usual.
type Event struct {
	// Name ties events together: one without a Factor takes that which the history shows for earlier ones.
	Name   string `yaml:"name"`
	Period `yaml:",inline"`
	// Factor multiplies the forecast of an ordinary day.
	Factor *float64 `yaml:"factor"`
	// Holiday has each of its days treated as a public holiday is.
	Holiday bool `yaml:"holiday"`
}

func (e Event) validate() error {
	switch {
	case e.Name == "":
		return setting.Errorf("name", "is required")
	case e.Factor != nil && !(*e.Factor > 0 && finite(*e.Factor)):
		return setting.Errorf("factor",
			"must be a number above zero, such as 3 for three times the usual load or 0.5 for half")
	case e.Factor != nil && e.Holiday:
		return errors.New(
			"has both factor and holiday: keep factor if you know the load, or holiday to have it learned")
	}
	return nil
}

// Occasion is a holiday, an event or an excluded period. It includes Start and leaves out End.
type Occasion struct {
	// Name is empty for an excluded period.
	Name       string
	Start, End time.Time
}

// Occasions lists those that touch the time from from to to, by their starts. It is empty if c is not valid.
func (c Config) Occasions(from, to time.Time) []Occasion {
	dates, err := c.dates()
	if err != nil {
		return nil
	}
	var occasions []Occasion
	for _, span := range dates.between(from, to) {
		occasions = append(occasions, Occasion{Name: span.Name, Start: span.Start, End: span.End})
	}
	slices.SortStableFunc(occasions, func(a, b Occasion) int { return a.Start.Compare(b.Start) })
	return occasions
}

// dates is the calendar of a [Config]. Its spans are in real time, in the configured zone.
type dates struct {
	location         *time.Location
	excluded, events []calendar.Span
	holidays         holiday.Calendar
}

func (c Config) dates() (*dates, error) {
	location, err := c.location()
	if err != nil {
		return nil, err
	}
	d := &dates{location: location}
	for i, period := range c.Exclude {
		span, err := period.resolve(location)
		if err != nil {
			return nil, setting.UnderItem("exclude", i, err)
		}
		d.excluded = append(d.excluded, span)
	}
	for _, code := range c.Holidays {
		if err := d.holidays.Add(code); err != nil {
			return nil, setting.Under("holidays", err)
		}
	}
	for i, event := range c.Events {
		span, err := event.resolve(location)
		if err = cmp.Or(event.validate(), err); err != nil {
			return nil, setting.UnderItem("events", i, err)
		}
		span.Kind, span.Name = calendar.Event, event.Name
		if event.Holiday {
			span.Kind = calendar.Holiday
		}
		if event.Factor != nil {
			span.Factor = *event.Factor
		}
		d.events = append(d.events, span)
	}
	return d, nil
}

// between lists the spans that touch that time. Each wins over those before it.
func (d *dates) between(from, to time.Time) []calendar.Span {
	spans := slices.Clone(d.excluded)
	for _, h := range d.holidays.Between(from.In(d.location), to.In(d.location)) {
		midnight := func(days int) time.Time {
			return startOfDay(h.Date.Year(), h.Date.Month(), h.Date.Day()+days, d.location)
		}
		spans = append(spans, calendar.Span{Kind: calendar.Holiday, Name: h.Name, Start: midnight(0), End: midnight(1)})
	}
	return slices.DeleteFunc(append(spans, d.events...), func(s calendar.Span) bool {
		return s.Start.After(to) || !s.End.After(from)
	})
}
