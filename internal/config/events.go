package config

import (
	"fmt"
	"slices"
	"time"

	"forecast_exporter/forecasters"
)

func (c *checker) warnOfEvents(f *Forecast, at place) {
	var earlier []forecasters.Occasion
	for i, event := range f.Forecaster.Events {
		alone := forecasters.Config{Timezone: f.Forecaster.Timezone, Events: []forecasters.Event{event}}
		for _, o := range alone.Occasions(time.Time{}, time.Date(10_000, 1, 1, 0, 0, 0, 0, time.UTC)) {
			warn := func(format string, args ...any) {
				c.warnings = append(c.warnings, at.item("events", i)(fmt.Errorf(format, args...)))
			}
			// A shorter event inside an earlier, longer one is the intended way to
			// override a part of it, so that overlap gets no warning.
			hides := func(e forecasters.Occasion) bool {
				return o.Start.Before(e.End) && e.Start.Before(o.End) &&
					(o.Start.Before(e.Start) || o.End.After(e.End) || o.End.Sub(o.Start) == e.End.Sub(e.Start))
			}
			if j := slices.IndexFunc(earlier, hides); j >= 0 {
				warn("%q overlaps %q, and wins there, as it is later in the list", o.Name, earlier[j].Name)
			}
			if event.Factor == nil && o.End.Sub(o.Start) > time.Duration(f.History)*3/4 {
				warn(
					"%q will leave little or nothing of a history of %s to learn ordinary days from: "+
						"lengthen history, "+
						"or give it a factor", o.Name, f.History)
			}
			earlier = append(earlier, o)
		}
	}
}
