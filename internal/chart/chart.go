// Package chart draws time series as SVG that fits any width without a script.
// It also holds the look that the web pages and reports share.
package chart

import (
	_ "embed" // for the assets
	"html/template"
	"math"
	"strings"
	"time"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/timeseries"
)

var (
	//go:embed theme.css
	themeCSS string
	//go:embed chart.css
	chartCSS string
	//go:embed hover.js
	hoverJS string
	//go:embed chart.html
	chartHTML string

	templates = template.Must(template.New("").Parse(chartHTML))
)

// Stylesheet styles charts and the page around them, in light and dark.
func Stylesheet() template.CSS { return template.CSS(themeCSS + chartCSS) }

// Script shows values on hover, touch and arrow keys. A page needs it once, anywhere.
func Script() template.JS { return template.JS(hoverJS) }

// Chart is a plot of values over time. All of its text is escaped.
type Chart struct {
	// Title names the chart for screen readers.
	Title string
	Unit  Unit
	// Location is the time zone shown, or nil for UTC.
	Location *time.Location
	Lines    []Line
	Bands    []Band
	Limits   []Limit
	Marks    []Mark
	Strips   []Strip
	// Incidents are shaded.
	Incidents []timeseries.Span
	// Occasions, if set, lists the holidays and the like to shade.
	Occasions func(from, to time.Time) []forecasters.Occasion
	// Now divides the past from the future, which is shaded. It may be zero.
	Now time.Time
}

// Style is how a line is drawn.
type Style string

// The styles.
const (
	Actual   Style = "actual"
	Forecast Style = "forecast"
	Baseline Style = "baseline"
	// Normal is what a series does when nothing is wrong.
	Normal Style = "normal"
	// Planned is a capacity that is yet to come.
	Planned Style = "planned"
	// Outcome is what happened after a forecast was made.
	Outcome Style = "outcome"
)

// Line is a series of evenly spaced values. A value that is not finite is a gap. Lines
// of the same name share an entry in the legend, and so do bands.
type Line struct {
	Name   string
	Style  Style
	Start  time.Time
	Step   time.Duration
	Values []float64
	// Unframed leaves the line out when the axes are fitted, so that one that shoots far off
	// does not flatten the others. It ends where it leaves the chart.
	Unframed bool
}

// Band is the area between a lower and an upper line of the same length.
type Band struct {
	Name         string
	Start        time.Time
	Step         time.Duration
	Lower, Upper []float64
}

// Limit is a threshold. If it is so far away that it would flatten the lines, it appears only in the legend.
type Limit struct {
	Name  string
	Value float64
}

// Mark points out a moment, such as a breach.
type Mark struct {
	Name string
	Time time.Time
}

// Strip marks stretches of time along the foot of the chart, such as those in which an alert fired. There is room for
// two.
type Strip struct {
	Name  string
	Style Style
	Spans []timeseries.Span
}

// HTML is the chart with its axes, legend and values for Script.
func (c Chart) HTML() (template.HTML, error) {
	f, ok := c.frame()
	if !ok {
		return render("empty", nil)
	}
	return render("chart", c.figure(f))
}

// Sparkline is a small picture of the chart, without text. It has no legend
// to name a far limit in, so it always draws the limit.
func (c Chart) Sparkline() (template.HTML, error) {
	f, ok := c.fit(math.Inf(1))
	if !ok {
		return "", nil
	}
	return render("sparkline", &figure{drawing: c.draw(f, sparklineColumns)})
}

// Formatter returns a function that formats values as the chart does, with
// enough digits to tell the chart's values apart.
func (c Chart) Formatter() func(float64) string {
	f, ok := c.frame()
	if !ok {
		return c.Unit.Format
	}
	return func(v float64) string { return f.format(c.Unit, v) }
}

func render(name string, f *figure) (template.HTML, error) {
	var b strings.Builder
	err := templates.ExecuteTemplate(&b, name, f)
	return template.HTML(b.String()), err
}

func (c Chart) location() *time.Location {
	if c.Location == nil {
		return time.UTC
	}
	return c.Location
}

// run is a sequence of evenly spaced values: a line, or one edge of a band.
type run struct {
	start  time.Time
	step   time.Duration
	values []float64
}

func (r run) time(i int) time.Time { return r.start.Add(time.Duration(i) * r.step) }

func (l Line) run() run { return run{l.Start, l.Step, l.Values} }

func (b Band) edges() (lower, upper run) {
	n := min(len(b.Lower), len(b.Upper))
	return run{b.Start, b.Step, b.Lower[:n]}, run{b.Start, b.Step, b.Upper[:n]}
}

func (c Chart) runs() []run {
	var runs []run
	for _, l := range c.Lines {
		if !l.Unframed {
			runs = append(runs, l.run())
		}
	}
	for _, b := range c.Bands {
		lower, upper := b.edges()
		runs = append(runs, lower, upper)
	}
	return runs
}
