package scenario

import (
	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/scratch"
)

// Chance is, for each element, the chance of a value beyond its limit there or earlier.
// direction is 1 for above, and -1 for below.
func (m *Mixture) Chance(limits []float64, direction float64) []float64 {
	if m.verdicts == nil {
		return m.usual.Chance(limits, direction)
	}
	space := scratch.Get()
	defer space.Release()
	target, sign, sampled := Lowest, direction*m.direction, space.Copy(limits)
	if sign > 0 {
		target = Highest
		floats.AddConst(-direction*m.Overshoot, sampled)
	}
	chances := m.usual.Chance(sampled, direction)
	var extremes stretch
	var values marginal
	// excess is the most by which each expert has passed the limit, in the elements before those not seen.
	var excess [Experts]float64
	var seen [Experts]int
	most := 0.0
	for i, limit := range limits {
		share := extremes.moveTo(m, target, i)
		chance := extremes.verdict(0, share).weight * chances[i]
		for _, k := range extremes.active[:extremes.count] {
			e := &m.experts[k]
			for ; seen[k] <= i; seen[k]++ {
				if beyond := e.edge(seen[k], sign) - sign*m.Orient(sampled[seen[k]]); seen[k] == 0 ||
					beyond > excess[k] {
					excess[k] = beyond
				}
			}
			v := extremes.verdict(k, share)
			chance += v.weight * logistic((excess[k]/e.unit(target, i)+v.correction)/v.spread)
		}
		// A window is at least as likely to cross as its likeliest step, and a window of one step is just that likely.
		// The usual forecast's part is costly, and at most its chance for the window, so it is mostly not needed.
		values.moveOthersTo(m, i)
		others, _ := values.othersAt(limit - values.centre)
		if direction > 0 {
			others = 1 - values.usualWeight - others
		}
		if i == 0 || others+values.usualWeight*chances[i] > max(chance, most)+roundingError {
			usual := m.usual.Marginal(i, int(direction)*calibrate.OuterKnot)
			beyond, _ := usual.At(limit - values.centre)
			if direction > 0 {
				beyond = 1 - beyond
			}
			if alone := others + values.usualWeight*beyond; i == 0 || alone > chance {
				chance = alone
			}
		}
		most = min(max(most, chance), 1)
		chances[i] = most
	}
	return chances
}
