package calendar

import (
	"math"

	"forecast_exporter/forecasters/internal/stats"
)

// measurement is what a series did over a run, or over the part of it that has passed.
type measurement struct {
	// share is the part of the run that has samples.
	share float64
	// ratios has actual over usual for each step. Only events use it.
	ratios []float64
	// A holiday is modelled as the usual day, moved weekendShare of the way towards a weekend day, and then multiplied
	// by factor. weekendShare is NaN if the two days do not differ. For an event, factor is actual over usual for the
	// whole run.
	weekendShare, factor float64
	// evidence is the share of the squared difference between those two days that falls on steps with samples.
	evidence float64
}

// measure returns nil if r is excluded, lies ahead, or has no samples.
func (d *Days) measure(r run) *measurement {
	n := len(d.known)
	if r.Kind == Excluded || r.from >= n {
		return nil
	}
	actual, usual := d.smoothed(d.known[r.from:min(r.to, n)]), d.smoothed(d.usual(r.from, r.to))
	// differences is how far a weekend day lies from the usual day at each step.
	differences := make([]float64, len(usual))
	if r.Kind == Holiday {
		for j, gain := range d.weekendGains(r) {
			differences[j] = usual[j] * (gain - 1)
		}
	}

	// weekendShare is the least-squares slope of actual - usual on differences.
	var samples, sumActual, sumUsual, sumDifferences, products, squares, allSquares float64
	m := &measurement{ratios: make([]float64, len(actual)), weekendShare: math.NaN()}
	for j, difference := range differences {
		if !math.IsNaN(difference) {
			allSquares += difference * difference
		}
		if j >= len(actual) {
			continue
		}
		if m.ratios[j] = actual[j] / usual[j]; !math.IsNaN(m.ratios[j]) {
			samples, sumActual, sumUsual, sumDifferences = samples+1, sumActual+actual[j], sumUsual+usual[j],
				sumDifferences+difference
			products, squares = products+difference*(actual[j]-usual[j]), squares+difference*difference
		}
	}
	if !(sumActual > 0) {
		return nil
	}
	if squares > 0 {
		m.weekendShare, m.evidence = min(max(products/squares, 0), 1), squares/allSquares
		sumUsual += m.weekendShare * sumDifferences
	}
	// The run may have begun before the history did.
	length := r.End.Sub(r.Start)
	if r.Kind == Holiday {
		length = day
	}
	m.share, m.factor = samples*float64(d.series.Step)/float64(length), sumActual/sumUsual
	return m
}

// weekendGains is, for each step of r, the ratio of the first day of a weekend to the usual day. It is 1 on a weekend.
func (d *Days) weekendGains(r run) []float64 {
	toWeekend := func(dayIndex int) int {
		if !d.week.hasWeekend() || d.week.isWeekend(dayIndex) {
			return 0
		}
		return 7 - d.week.sinceWeekend(dayIndex, d.week.weekend)
	}
	gains := d.smoothed(d.typical(r.from, r.to, toWeekend))
	for j, usual := range d.smoothed(d.typical(r.from, r.to, func(int) int { return 0 })) {
		if gains[j] /= usual; math.IsNaN(gains[j]) {
			gains[j] = 1
		}
	}
	return gains
}

// precedents returns the measurements of the runs of r's kind that ended before it and have at least half of their
// samples. same has those of r's name, and others the rest.
func (d *Days) precedents(r run) (same, others []*measurement) {
	for _, earlier := range d.runs {
		switch {
		case earlier.Kind != r.Kind || earlier.to > min(r.from, len(d.known)) || earlier.measured == nil ||
			earlier.measured.share < 0.5:
		case earlier.Name == r.Name:
			same = append(same, earlier.measured)
		default:
			others = append(others, earlier.measured)
		}
	}
	return same, others
}

// collect returns one field of each measurement, leaving out NaN.
func collect(all []*measurement, field func(*measurement) float64) []float64 {
	values := make([]float64, len(all))
	for i, m := range all {
		values[i] = field(m)
	}
	return stats.Present(values)
}

func logFactor(m *measurement) float64 { return math.Log(m.factor) }
