package chart

import (
	"slices"
	"strconv"
	"unicode/utf8"

	"forecast_exporter/internal/timeseries"
)

// figure is what the template needs. Text is placed by percentages, outside
// the stretched drawing, so that it keeps its size at any width.
type figure struct {
	drawing
	// Foot says what runs along the horizontal axis.
	Title, Foot   string
	Legend        []key
	Values, Times []label
	Marks         []label
	Shades        []shade
	AxisWidth     int
	// From and To are the ends of the time axis in Unix seconds, for scripts.
	From, To int64
	// Readout is nil for a chart that is not over time.
	Readout *readout
}

// key is an entry in the legend.
type key struct {
	Name  string `json:"name"`
	Class string `json:"class"`
}

// label is text at a percentage of the width or height.
type label struct {
	At, Text, Class string
}

// digitWidth is the pixels that a character of the value axis takes, at most.
const digitWidth = 7

func (c Chart) figure(f frame) *figure {
	g := &figure{
		drawing: c.draw(f, chartColumns),
		Title:   c.Title,
		Foot:    "Times in " + c.location().String(),
		Legend:  c.keys(),
		Values:  f.valueTicks(c.Unit),
		Times:   f.timeTicks(c.location()),
		Readout: new(c.readout(f)),
		From:    f.from.Unix(),
		To:      f.to.Unix(),
	}
	g.fitAxis()
	for _, l := range c.Limits {
		if timeseries.Finite(l.Value) {
			g.Legend = append(g.Legend, key{c.describe(l, f), "limit"})
		}
	}
	for _, s := range c.Strips {
		name := s.Name
		if len(s.Spans) == 0 {
			name += " (none)"
		}
		g.Legend = append(g.Legend, key{name, "strip " + string(s.Style)})
	}
	shades, named := c.shades(f)
	g.Shades, g.Legend = shades, append(g.Legend, named...)
	for i, incident := range c.Incidents {
		if g.Shades = append(g.Shades, f.shade(incident.From, incident.To, "Incident", "shade incident")); i == 0 {
			g.Legend = append(g.Legend, key{"Incident", "shade incident"})
		}
	}
	for _, m := range c.Marks {
		if f.holdsTime(m.Time) {
			g.Marks = append(g.Marks, markLabel(m.Name, f.x(m.Time)))
		}
	}
	return g
}

func (g *figure) fitAxis() {
	for _, l := range g.Values {
		g.AxisWidth = max(g.AxisWidth, digitWidth*utf8.RuneCountInString(l.Text))
	}
}

// keys names each line and band once.
func (c Chart) keys() []key {
	var keys []key
	add := func(k key) {
		if !slices.Contains(keys, k) {
			keys = append(keys, k)
		}
	}
	for _, l := range c.Lines {
		add(l.key())
	}
	for _, b := range c.Bands {
		add(b.key())
	}
	return keys
}

func (l Line) key() key { return key{l.Name, string(l.Style)} }

func (b Band) key() key { return key{b.Name, "band"} }

func (c Chart) describe(l Limit, f frame) string {
	text := l.Name + " " + f.format(c.Unit, l.Value)
	if !f.holdsValue(l.Value) {
		text += " (off the chart)"
	}
	return text
}

// markLabel puts the text on the side of the mark that has more room.
func markLabel(text string, x float64) label {
	if x > 0.5 {
		return label{percent(x), text, "before"}
	}
	return label{percent(x), text, "after"}
}

func percent(share float64) string { return strconv.FormatFloat(100*share, 'f', 2, 64) + "%" }
