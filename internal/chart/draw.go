package chart

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"forecast_exporter/internal/timeseries"
)

const (
	// canvas is the side of the square in which paths are drawn. The browser stretches it.
	canvas = 10000
	// These are the widths in columns. Where several values fall in one column, only the least and the greatest are
	// drawn.
	chartColumns, sparklineColumns = 700, 60
)

// drawing is the part of a chart that the browser stretches to fit.
type drawing struct {
	Bands  []string
	Lines  []svgPath
	Limits []int
	Strips []svgPath
	// Future is where the shading starts, if HasFuture.
	Future    int
	HasFuture bool
}

type svgPath struct {
	Style Style
	// Dots are the values with a gap on both sides.
	Path, Dots string
}

func (c Chart) draw(f frame, columns int) drawing {
	d := drawing{HasFuture: f.holdsTime(c.Now) && f.to.After(c.Now), Future: onCanvas(f.x(c.Now))}
	for _, b := range c.Bands {
		d.Bands = append(d.Bands, f.area(b, columns))
	}
	for _, l := range c.Lines {
		d.Lines = append(d.Lines, f.line(l, columns))
	}
	for _, l := range c.Limits {
		if f.holdsValue(l.Value) {
			d.Limits = append(d.Limits, onCanvas(f.y(l.Value)))
		}
	}
	for i, s := range c.Strips {
		d.Strips = append(d.Strips, f.strip(s, len(c.Strips)-1-i))
	}
	return d
}

// strip draws s in the margin below the values. place counts rows from the bottom.
func (f frame) strip(s Strip, place int) svgPath {
	const height, spacing, narrowest = 200, 280, 15
	var path []byte
	for _, span := range s.Spans {
		if span.To.After(f.from) && span.From.Before(f.to) {
			left := onCanvas(f.x(span.From))
			width := max(onCanvas(f.x(span.To))-left, narrowest)
			path = fmt.Appendf(path, "M%d,%dh%dv%dh%dZ", left, canvas-(place+1)*spacing, width, height, -width)
		}
	}
	return svgPath{Style: s.Style, Path: string(path)}
}

func (f frame) line(l Line, columns int) svgPath {
	var path, dots []byte
	r := l.run()
	if l.Unframed {
		r.values = slices.Clone(r.values)
		for i, v := range r.values {
			if !f.holdsValue(v) {
				r.values[i] = math.NaN()
			}
		}
	}
	for from, to := range gaplessRanges(r) {
		if to-from == 1 {
			dots = append(f.appendPoints(append(dots, 'M'), r, []int{from}), "h0"...)
		} else {
			path = f.appendPoints(append(path, 'M'), r, f.extremes(r, from, to, columns))
		}
	}
	return svgPath{l.Style, string(path), string(dots)}
}

func (f frame) area(b Band, columns int) string {
	lower, upper := b.edges()
	var path []byte
	for from, to := range gaplessRanges(lower, upper) {
		back := f.extremes(lower, from, to, columns)
		slices.Reverse(back)
		path = f.appendPoints(append(path, 'M'), upper, f.extremes(upper, from, to, columns))
		path = append(f.appendPoints(append(path, 'L'), lower, back), 'Z')
	}
	return string(path)
}

func (f frame) appendPoints(path []byte, r run, indexes []int) []byte {
	for n, i := range indexes {
		if n > 0 {
			path = append(path, ' ')
		}
		path = append(strconv.AppendInt(path, int64(onCanvas(f.x(r.time(i)))), 10), ',')
		path = strconv.AppendInt(path, int64(onCanvas(f.y(r.values[i]))), 10)
	}
	return path
}

// extremes picks the values in [from, to) to draw: both ends, and each column's least and greatest.
func (f frame) extremes(r run, from, to, columns int) []int {
	stride := max(1, int(f.to.Sub(f.from)/max(r.step, 1))/columns)
	picked := []int{from}
	for start := from; start < to; start += stride {
		least, greatest := start, start
		for i := start; i < min(start+stride, to); i++ {
			if r.values[i] < r.values[least] {
				least = i
			}
			if r.values[i] > r.values[greatest] {
				greatest = i
			}
		}
		picked = append(picked, min(least, greatest), max(least, greatest))
	}
	return slices.Compact(append(picked, to-1))
}

// gaplessRanges yields each [from, to) in which none of the runs, all of one length, has a gap.
func gaplessRanges(runs ...run) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		from, n := 0, len(runs[0].values)
		for i := range n + 1 {
			if i < n && !slices.ContainsFunc(runs, func(r run) bool { return !timeseries.Finite(r.values[i]) }) {
				continue
			}
			if i > from && !yield(from, i) {
				return
			}
			from = i + 1
		}
	}
}

func onCanvas(share float64) int { return int(math.Round(min(max(share, 0), 1) * canvas)) }
