package scenario

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
)

// The network sees the history at several octaves. Each is a view of the newest blocks of 1, 2, 4, ... values.
// Every feature is a ratio, so none depends on the unit, and most are logarithms, so none grows large.
const octaves, blocks = 9, 16

// The numbers of features in a view, in the context and in a query.
const viewSize, contextSize, querySize = 3*blocks + 27, 5*pastCycles + 32, 4*Experts + 17

type features []float32

func (h *history) newFeatures(room int) features { return scratch.Make[float32](h.space, room)[:0] }

func (f *features) add(values ...float64) {
	for _, v := range values {
		*f = append(*f, float32(v))
	}
}

// squash is about v near zero, and its logarithm far from it.
func squash(v float64) float64 { return math.Copysign(stats.RoughLog(1+math.Abs(v)), v) }

// logRatio is a scaled logarithm of a/b, which levels off at four decades either way.
func logRatio(a, b float64) float64 { return stats.RoughLog((a+1e-4*b)/(b+1e-4*a)) / 3 }

// summary is the mean, least and greatest of x.
func summary(x []float64) (mean, low, high float64) {
	low, high = x[0], x[0]
	for _, v := range x {
		if mean += v; v < low {
			low = v
		} else if v > high {
			high = v
		}
	}
	return mean / float64(len(x)), low, high
}

// residuals are the newest values, less the hindcast. For a model that has none, the typical cycle stands in.
func (h *history) residuals(hindcast []float64, c cycles) []float64 {
	if len(hindcast) == 0 {
		return c.departures
	}
	residuals := h.space.Copy(newest(h.x, len(hindcast)))
	for i, v := range hindcast {
		residuals[i] -= h.Orient(v)
	}
	return residuals
}

// views shows the history at each octave. At a few, it shows its departures from the typical cycle, and its residuals.
func (h *history) views(c cycles, residuals []float64) [][]float32 {
	views := make([][]float32, 0, octaves+5)
	for octave := range octaves {
		views = append(views, h.view(h.x, h.blockWidth(octave), &h.windows[len(h.windows)-octaves+octave]))
	}
	show := func(x []float64, widths ...int) {
		var m moments
		for _, width := range widths {
			m.extend(x, min(blocks*width, len(x)))
			views = append(views, h.view(x, width, &m))
		}
	}
	show(c.departures, 1, 4, blocks)
	show(residuals, 2, blocks)
	return views
}

// view describes the newest blocks of x, which m sums up, as shares of their range.
func (h *history) view(x []float64, width int, m *moments) features {
	f, latest, n := h.newFeatures(viewSize), x[len(x)-1], float64(m.n)
	span := m.high - m.low + h.span*1e-6
	var mean, low, high float64
	// These are how far each block stays from the window's top, and from its bottom.
	underTop, overBottom := make([]float64, 0, blocks), make([]float64, 0, blocks)
	for end := len(x); len(f) < 3*blocks; end -= width {
		if end > 0 {
			mean, low, high = summary(x[max(end-width, 0):end])
			underTop, overBottom = append(underTop, m.high-high), append(overBottom, low-m.low)
		}
		f.add(2*(mean-latest)/span, 2*math.Sqrt((high-mean)/span+1e-4), 2*math.Sqrt((mean-low)/span+1e-4))
	}
	// Peaks that crowd together show a ceiling.
	for _, gaps := range [...][]float64{underTop, overBottom} {
		slices.Sort(gaps)
		last := len(gaps) - 1
		second, fourth, middle := gaps[min(1, last)], gaps[(last+2)/5], gaps[(last+1)/2]
		f.add(squash(100*second/span)/2, squash(100*(fourth-second)/span)/2, squash(100*(middle-fourth)/span)/2)
	}
	end, slope, scatter := m.line()
	r := m.resets()
	f.add(logRatio(span, h.span)+1, logRatio(span, 30*h.noise), n/float64(blocks*width),
		logRatio(float64(width), blocks))
	f.add(slope*n/span, logRatio(10*scatter, span)*2, squash(10*(latest-end)/span))
	for _, s := range [...]steps{m.rises, m.falls} {
		f.add(logRatio(s.sum, span), 2*math.Sqrt(s.size()/span+1e-4), stats.RoughLog(1+s.count(span/1000))/2)
	}
	f.add(squash(10*(r.peak-latest)/span), squash(3*(r.trough-latest)/span), squash(3*r.trend*n/span),
		logRatio(10*r.scatter, span))
	// A reset may be overdue by little beside the range, and yet by much beside how alike the earlier ones were.
	f.add(squash((r.peak-latest)/(r.scatter+m.rises.size()+h.noise)) * min(10*r.size/span, 1))
	f.add(2*r.age/n, stats.RoughLog(1+r.count)*min(10*r.size/span, 1), squash(20*(m.high-latest)/span))
	return f
}

// context describes the cycles, and the series as a whole.
func (h *history) context(c cycles) features {
	f, n := h.newFeatures(contextSize), len(h.x)
	// One old spike would flatten these if they were shares of the whole range.
	height := math.Sqrt(h.span*(c.peaks[0]-c.troughs[0])) + h.noise
	for ago := range pastCycles {
		f.add(squash(4*c.peaks[ago]/height)/2, squash(4*c.troughs[ago]/height)/2,
			squash(4*h.cycleAgo(c, ago)[0]/height)/2)
	}
	// Growth from cycle to cycle, and from week to week, is small beside the height.
	for _, extremes := range [...]*[pastCycles]float64{&c.peaks, &c.troughs} {
		change := func(from, to int) float64 { return squash((extremes[to]-extremes[from])/(height/50+2*h.noise)) / 2 }
		for ago := range pastCycles/2 - 1 {
			f.add(change(ago+1, ago), change(ago+pastCycles/2, ago))
		}
		f.add(change(pastCycles-1, pastCycles/2-1))
	}
	for _, lag := range [...]int{c.short, min(2*c.short, c.long), c.long, c.longest} {
		for _, window := range [...]int{blocks, c.short / 4, min(c.short, 2*blocks*blocks)} {
			shift, scatter := h.mismatch(lag, window)
			_, low, high := summary(newest(h.x, max(window, 1)))
			f.add(squash(4*shift/(high-low+h.noise))/2, 2*logRatio(5*scatter+h.noise, high-low+h.noise))
		}
	}
	f.add(logRatio(float64(n), 1000), logRatio(float64(h.step), float64(5*time.Minute)),
		logRatio(float64(n), float64(4*c.short)))
	f.add(logRatio(float64(c.short)*float64(h.step), float64(day)), squash(float64(h.missed)), h.sampled[0],
		h.sampled[1])
	f.add(logRatio(100*h.noise, h.span), squash(h.zero(h.span)*10)/2, 1+logRatio(h.resolution, h.span)/3)
	return f
}

// zero is where the series' own zero lies, in that unit. It is limited, as all that are far away are alike.
func (h *history) zero(unit float64) float64 { return min(max(h.Orient(0)/unit, -1e3), 1e3) }

var queryLevels = [...]calibrate.Level{
	calibrate.LevelOf(0.02), calibrate.LevelOf(0.25), calibrate.LevelOf(0.75), calibrate.LevelOf(0.98),
}

// queries describes what the experts say at each anchor, in a unit of how far they go on average.
func (p *Panel) queries(residuals []float64) [][]float32 {
	meanSize := func(x []float64) float64 { return floats.Norm(x, 1)/float64(len(x)) + p.span*1e-6 }
	queries, latestError, meanError := make([][]float32, Anchors), meanSize(newest(residuals, 3)), meanSize(residuals)
	var ups, downs [Experts]float64
	for a, lead := range p.Leads {
		from, i, roots := 0, lead-1, 0.0
		if a > 0 {
			from = p.Leads[a-1] - 1
		}
		for k := 1; k < Experts; k++ {
			e := &p.experts[k]
			up, down := e.edges(from, lead)
			if a > 0 {
				up, down = max(up, ups[k]), max(down, downs[k])
			}
			ups[k], downs[k], roots = up, down, roots+math.Sqrt(max(up, down, 0))
		}
		// This is the square of the mean root, which one wild expert cannot rule.
		reach, f := roots*roots/(Experts*Experts)+p.noise, p.newFeatures(querySize)
		for k := 1; k < Experts; k++ {
			e := &p.experts[k]
			f.add(squash(2*e.at(i)/reach), squash(2*ups[k]/reach), squash(2*downs[k]/reach),
				logRatio(5*e.unit(Value, i), reach))
		}
		spread := p.experts[1].spreads[i]
		for j := range queryLevels {
			var quantile [1]float64
			if p.direction < 0 {
				j = len(queryLevels) - 1 - j
			}
			p.usual.Quantiles(quantile[:], i, queryLevels[j])
			f.add(squash((p.Orient(quantile[0]) - p.experts[1].path[i]) / spread))
		}
		// What the earlier cycles add to the usual forecast can be large beside its errors, and yet small beside the
		// reach.
		for _, k := range RecurringExperts {
			unit := p.experts[1].noise
			f.add(squash((ups[k]-ups[1])/unit), squash((downs[k]-downs[1])/unit),
				squash(floats.Distance(p.experts[k].path[:lead], p.experts[1].path[:lead], 1)/float64(lead)/unit))
		}
		f.add(2*logRatio(latestError, spread), 2*logRatio(meanError, spread), logRatio(10*meanError, reach))
		ahead := float64(p.missed + lead)
		f.add(logRatio(ahead, 30)*2, logRatio(10*ahead, float64(len(p.x))),
			logRatio(ahead*float64(p.step), float64(day/4)))
		f.add(logRatio(10*reach, p.span), logRatio(reach, 10*p.noise), logRatio(5*p.experts[1].noise, reach))
		f.add(squash(p.zero(reach))/2, 1/ahead)
		queries[a] = f
	}
	return queries
}
