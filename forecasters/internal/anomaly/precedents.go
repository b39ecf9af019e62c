package anomaly

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/calendar"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
	"forecast_exporter/forecasters/internal/vector"
)

const (
	day = 24 * time.Hour
	// typicalCycles is how many cycles a typical value is the median of.
	typicalCycles = 7
)

// precedents are what the series did at the same point of other cycles, for each step of a stretch. They are named
// for a cycle of a day.
type precedents struct {
	typical, yesterday, lastWeek []float64
	// lately is as far from typical as both of the last two days were, so that one day's incident does not excuse the
	// next.
	lately []float64
	// spread is how far the cycles lie from the typical one, or NaN if there are too few to tell.
	spread []float64
}

// seasons says which samples are alike.
type seasons struct {
	// cycle is a day in steps, or a week if the step is long. It is 0 if the history does not hold two.
	cycle   int
	weekend [7]bool
}

func seasonsOf(s method.Series) seasons {
	for _, length := range [...]time.Duration{day, 7 * day} {
		if z := (seasons{cycle: stepsIn(length, s.Step)}); z.cycle >= 3 && 2*z.cycle <= len(s.Values) {
			if length == day && day%s.Step == 0 {
				z.weekend = calendar.Weekend(s)
			}
			return z
		}
	}
	return seasons{}
}

// alike reports whether two steps are on the same kind of day.
func (z seasons) alike(s method.Series, i, j int) bool {
	return z.weekend == [7]bool{} || z.weekend[s.Slot(i, 7*z.cycle)/z.cycle] == z.weekend[s.Slot(j, 7*z.cycle)/z.cycle]
}

// precedentsFrom covers the steps of s from index from on. Without a cycle, all are the median.
func (z seasons) precedentsFrom(space *scratch.Space, s method.Series, from int, median float64) precedents {
	n := len(s.Values)
	fresh := func() []float64 { return space.Floats(n - from) }
	p := precedents{fresh(), fresh(), fresh(), fresh(), fresh()}
	if z.cycle == 0 {
		method.Hold(p.typical, median)
		method.Hold(p.spread, math.NaN())
		return precedents{p.typical, p.typical, p.typical, p.typical, p.spread}
	}
	s.Values = z.withoutGaps(space, s)
	for a := from; a < n; {
		// Between these two, all steps have their precedents at the same lags.
		b := min(a+z.cycle-max(s.Slot(a, z.cycle), a%z.cycle, z.cycle-1-(n-1-a)%z.cycle), n)
		part := func(values []float64) []float64 { return values[a-from : b-from] }
		typical := part(p.typical)
		z.summarise(space, s, a, typical, part(p.spread))
		z.recall(space, s, a, 1, typical, part(p.yesterday))
		z.recall(space, s, a, 2, typical, part(p.lately))
		z.recall(space, s, a, 7, typical, part(p.lastWeek))
		a = b
	}
	vector.Median3(p.lately, p.lately, p.yesterday, p.typical)
	return p
}

// recall sets dst to the steps from index a on, as they were that many cycles before, or failing that after.
func (z seasons) recall(space *scratch.Space, s method.Series, a, cycles int, typical, dst []float64) {
	at := a - cycles*z.cycle
	if at < 0 {
		at = a + cycles*z.cycle
	}
	switch {
	case at+len(dst) > len(s.Values):
		copy(dst, typical)
	case z.alike(s, at, a):
		copy(dst, s.Values[at:])
	default:
		// All that a Sunday says of a Monday is how far it was from a typical Sunday, in proportion.
		const maxGain = 4
		z.summarise(space, s, at, dst, nil)
		for i, then := range dst {
			gain := 1.0
			if then > 0 && typical[i] > 0 {
				gain = min(typical[i]/then, maxGain)
			}
			dst[i] = typical[i] + gain*(s.Values[at+i]-then)
		}
	}
}

// summarise sets the median and the spread of the nearest like cycles, for the steps from index a on. It takes later
// cycles only if there are too few earlier ones.
func (z seasons) summarise(space *scratch.Space, s method.Series, a int, median, spread []float64) {
	defer space.Rewind(space.Mark())
	rows, sorted := make([][]float64, 0, typicalCycles), make([][]float64, 0, typicalCycles)
	for _, alike := range [...]bool{true, false} {
		for _, stride := range [...]int{-z.cycle, z.cycle} {
			for at := a + stride; at >= 0 && at+len(median) <= len(s.Values) &&
				len(rows) < typicalCycles; at += stride {
				if z.alike(s, at, a) == alike {
					rows, sorted = append(rows, s.Values[at:][:len(median)]), append(sorted, space.Floats(len(median)))
				}
			}
		}
		if len(rows) > 0 {
			break
		}
	}
	middle := rows
	for ; len(middle) > 2; sorted = middle {
		vector.MoveExtremesOut(sorted, middle)
		middle = sorted[1 : len(sorted)-1]
	}
	floats.Scale(0.5, floats.AddTo(median, middle[0], middle[len(middle)-1]))
	for i := range spread {
		// The furthest cycle is left out, as it may have had an incident.
		sum, most := 0.0, 0.0
		for _, row := range rows {
			distance := math.Abs(row[i] - median[i])
			sum, most = sum+distance, max(most, distance)
		}
		if spread[i] = math.NaN(); len(rows) > 2 {
			spread[i] = (sum - most) / float64(len(rows)-2)
		}
	}
}

// withoutGaps fills each gap from the last like cycle, or failing that with its neighbour.
func (z seasons) withoutGaps(space *scratch.Space, s method.Series) []float64 {
	first := stats.FirstGap(s.Values)
	if first == len(s.Values) {
		return s.Values
	}
	_, start := s.Trimmed()
	x := space.Copy(s.Values)
	for i := first; i < len(x); i++ {
		if !math.IsNaN(x[i]) {
			continue
		}
		x[i] = x[max(i-1, start)]
		for at := i - z.cycle; at >= start; at -= z.cycle {
			if z.alike(s, at, i) {
				x[i] = x[at]
				break
			}
		}
	}
	return x
}
