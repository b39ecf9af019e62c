package chart

import (
	"cmp"
	"slices"
	"time"
	"unicode/utf8"
)

// shade marks a holiday, an event, an excluded period or an incident, at percentages of the width.
type shade struct {
	At, Width, Name, Class string
	// Label is nil where the name would run into the one before.
	Label *label
}

// maxNamedShades is how many occasions the legend lists.
const maxNamedShades = 6

// shades returns the shaded occasions, and entries for the legend, since
// a narrow chart has no room for all their labels.
func (c Chart) shades(f frame) (shades []shade, legend []key) {
	if c.Occasions == nil {
		return nil, nil
	}
	// A character takes about this share of a wide chart.
	const characterWidth = 0.007
	var names []string
	taken := 0.0
	for _, o := range c.Occasions(f.from, f.to) {
		left, s := max(f.x(o.Start), 0), f.shade(o.Start, o.End, cmp.Or(o.Name, "excluded"), "shade")
		if end := left + characterWidth*float64(utf8.RuneCountInString(s.Name)+2); left >= taken && end <= 1 {
			s.Label, taken = &label{At: s.At, Text: s.Name}, end
		}
		if shades = append(shades, s); !slices.Contains(names, s.Name) {
			names = append(names, s.Name)
		}
	}
	if len(names) > maxNamedShades {
		names = []string{"Holidays and events"}
	}
	for _, name := range names {
		legend = append(legend, key{name, "shade"})
	}
	return shades, legend
}

func (f frame) shade(from, to time.Time, name, class string) shade {
	left, right := max(f.x(from), 0), min(f.x(to), 1)
	return shade{At: percent(left), Width: percent(max(right-left, 0.002)), Name: name, Class: class}
}
