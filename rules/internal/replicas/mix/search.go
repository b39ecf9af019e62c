package mix

import "math"

// search is a depth-first branch and bound.
type search struct {
	*relaxation
	best     []int
	bestCost float64
	nodes    int
	rounded  []float64
}

// search returns nil if no mix covers the demand that must be covered.
func (p Problem) search() []int {
	s := search{relaxation: newRelaxation(p), bestCost: math.Inf(1), rounded: make([]float64, len(p.Machines))}
	s.try(s.smallestMix())
	s.visit()
	return s.best
}

// smallestMix is a mix of MinTotal machines, so that there is an answer however the search ends.
func (s *search) smallestMix() []float64 {
	left := float64(s.MinTotal)
	for j := range s.rounded {
		s.rounded[j] = min(left, s.upper[j])
		left -= s.rounded[j]
	}
	return s.rounded
}

// visit solves the relaxation within the current bounds, tries its solution rounded up, and branches on a fractional
// count.
func (s *search) visit() {
	if s.nodes++; s.nodes > maxNodes || !s.solve(s.bestCost*(1-costTolerance)) {
		return
	}
	// Branch on the most expensive machine first, as cheap ones can then fill what it leaves.
	branch := -1
	for j, m := range s.Machines {
		s.rounded[j] = min(max(math.Ceil(s.x[j]-countTolerance), s.lower[j]), s.upper[j])
		if s.rounded[j]-s.x[j] > countTolerance && s.rounded[j] > s.lower[j] &&
			(branch < 0 || m.Price > s.Machines[branch].Price) {
			branch = j
		}
	}
	s.try(s.rounded)
	if branch < 0 {
		return
	}
	lower, upper, above := s.lower[branch], s.upper[branch], s.rounded[branch]
	sides := [2][2]float64{{lower, above - 1}, {above, upper}}
	if above-s.x[branch] < 0.5 {
		sides[0], sides[1] = sides[1], sides[0]
	}
	for _, side := range sides {
		s.lower[branch], s.upper[branch] = side[0], side[1]
		s.visit()
	}
	s.lower[branch], s.upper[branch] = lower, upper
}

// try keeps counts if they are allowed, and the cheapest so far.
func (s *search) try(counts []float64) {
	cost, total := 0.0, 0.0
	for j, m := range s.Machines {
		cost, total = cost+m.Price*counts[j], total+counts[j]
	}
	if cost >= s.bestCost || total < float64(s.MinTotal) || total > float64(s.MaxTotal) {
		return
	}
	shortfall := s.shortfall(counts, s.slopes)
	if cost += s.ShortfallPrice * shortfall; cost >= s.bestCost*(1-costTolerance) ||
		s.ShortfallPrice == 0 && shortfall > 0 {
		return
	}
	s.best, s.bestCost = s.best[:0], cost
	for _, n := range counts {
		s.best = append(s.best, int(n))
	}
}
