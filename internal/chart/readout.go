package chart

import (
	"maps"
	"slices"
	"time"

	"forecast_exporter/internal/timeseries"
)

// readout is the data that hover.js shows under the pointer. It is formatted here, so
// that numbers and times read the same as on the rest of the page.
type readout struct {
	Keys    []key    `json:"keys"`
	Moments []moment `json:"moments"`
}

type moment struct {
	X    int    `json:"x"`
	Time string `json:"t"`
	// Values has an entry for each key, which is empty where it has no value.
	Values []string `json:"v"`
	// Y is the height of the first line that has a value.
	Y *int `json:"y,omitempty"`
}

func (c Chart) readout(f frame) readout {
	keys := c.keys()
	moments := c.moments(f, len(keys))
	for _, l := range c.Lines {
		column := slices.Index(keys, l.key())
		for i, v := range l.Values {
			if m := moments[l.run().time(i).UnixMilli()]; m != nil && timeseries.Finite(v) {
				m.Values[column] = f.format(c.Unit, v)
				if m.Y == nil {
					m.Y = new(onCanvas(f.y(v)))
				}
			}
		}
	}
	for _, b := range c.Bands {
		column := slices.Index(keys, b.key())
		lower, upper := b.edges()
		for i, v := range lower.values {
			if m := moments[lower.time(i).UnixMilli()]; m != nil && timeseries.Finite(v) &&
				timeseries.Finite(upper.values[i]) {
				m.Values[column] = f.format(c.Unit, v) + " – " + f.format(c.Unit, upper.values[i])
			}
		}
	}
	r := readout{Keys: keys}
	for _, t := range slices.Sorted(maps.Keys(moments)) {
		r.Moments = append(r.Moments, *moments[t])
	}
	return r
}

// moments returns the times that the pointer can pick, which are those that are drawn, by Unix millisecond.
func (c Chart) moments(f frame, columns int) map[int64]*moment {
	moments := map[int64]*moment{}
	for _, r := range c.runs() {
		layout := "Mon 2 Jan 15:04 MST"
		if r.step%time.Minute != 0 {
			layout = "Mon 2 Jan 15:04:05 MST"
		}
		for from, to := range gaplessRanges(r) {
			for _, i := range f.extremes(r, from, to, chartColumns) {
				if t := r.time(i); moments[t.UnixMilli()] == nil {
					moments[t.UnixMilli()] = &moment{
						X: onCanvas(f.x(t)), Time: t.In(c.location()).Format(layout), Values: make([]string, columns),
					}
				}
			}
		}
	}
	return moments
}
