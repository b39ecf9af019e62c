package chart

import (
	"fmt"
	"html/template"
	"slices"
)

// Scatter is a plot of one quantity against another, with a limit on each. All of its text is escaped.
type Scatter struct {
	// Title names the chart for screen readers, and Axis says what runs along its foot.
	Title, Axis  string
	XUnit, YUnit Unit
	// X and Y are the points, which must be finite. There must be some.
	X, Y       []float64
	PointsName string
	// Curve may be nil.
	Curve          func(x float64) float64
	CurveName      string
	XLimit, YLimit Limit
}

// HTML is the chart with its axes and legend. Points that are far past the limit lie on its upper edge.
func (s Scatter) HTML() (template.HTML, error) {
	across := frame{high: 1.1 * max(slices.Max(s.X), s.XLimit.Value)}
	up := frame{low: min(slices.Min(s.Y), 0), high: max(min(slices.Max(s.Y), 3*s.YLimit.Value), 1.2*s.YLimit.Value)}
	up.to = up.from.Add(canvas)
	left := func(x float64) float64 { return x / across.high }

	var dots []byte
	for i, x := range s.X {
		dots = fmt.Appendf(dots, "M%d,%dh0", onCanvas(left(x)), onCanvas(up.y(s.Y[i])))
	}
	g := &figure{Title: s.Title, Foot: s.Axis, Values: up.valueTicks(s.YUnit), Legend: []key{{s.PointsName, "actual"}}}
	g.Lines, g.Limits = []svgPath{{Style: Actual, Dots: string(dots)}}, []int{onCanvas(up.y(s.YLimit.Value))}
	if s.Curve != nil {
		// The frame's times stand for shares of the width.
		const pieces = 200
		curve := Line{Name: s.CurveName, Style: Forecast, Step: canvas / pieces, Unframed: true}
		for i := range pieces + 1 {
			curve.Values = append(curve.Values, s.Curve(across.high*float64(i)/pieces))
		}
		g.Lines, g.Legend = append(g.Lines, up.line(curve, chartColumns)), append(g.Legend, curve.key())
	}
	for x, text := range across.roundValues(s.XUnit) {
		g.Times = append(g.Times, label{At: percent(left(x)), Text: text})
	}
	g.Legend = append(g.Legend, key{s.YLimit.Name + " " + s.YUnit.Format(s.YLimit.Value), "limit"})
	g.Marks = []label{markLabel(s.XLimit.Name+" "+s.XUnit.Format(s.XLimit.Value), left(s.XLimit.Value))}
	g.fitAxis()
	return render("chart", g)
}
