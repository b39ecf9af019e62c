package calibrate

import (
	"math"
	"math/rand/v2"
	"sync"

	"forecast_exporter/forecasters/internal/stats"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// persistence says how long errors last, as an ARMA(1,1) process. A shock adds share of itself to the next step's
// error, and that fades by the factor decay with every step after.
type persistence struct{ share, decay float64 }

// learnPersistence finds, by a grid search, the persistence under which errors would grow with the lead as they did.
func (t *Table) learnPersistence() persistence {
	best, least := persistence{decay: 1}, math.Inf(1)
	carried := make([]float64, len(t.rows))
	for _, decay := range [...]float64{0.3, 0.6, 0.8, 0.9, 0.95, 0.98, 0.993, 0.9995} {
		for i, lead := range t.leads {
			carried[i] = (1 - math.Pow(decay, float64(2*lead-2))) / (1 - decay*decay)
		}
		for _, share := range [...]float64{0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.5, 2.5} {
			sum, squares := 0.0, 0.0
			for i, variance := range carried {
				miss := float64(t.rows[i].meanLog) - stats.RoughLog(1+share*share*variance)/2
				sum, squares = sum+miss, squares+miss*miss
			}
			if loss := squares - sum*sum/float64(len(carried)); loss < least-1e-9 {
				best, least = persistence{share, decay}, loss
			}
		}
	}
	return best
}

const pathCount = 64

// shocks holds normal draws for each step and path. Every step has one from each stratum of the distribution.
var shocks = sync.OnceValue(func() *[1021][pathCount]float64 {
	random := rand.New(rand.NewPCG(1, 1))
	table := new([1021][pathCount]float64)
	for step := range table {
		for path, stratum := range random.Perm(pathCount) {
			table[step][path] = distuv.UnitNormal.Quantile((float64(stratum) + random.Float64()) / pathCount)
		}
	}
	return table
})

// simulation follows paths of persistent errors, as normal scores.
type simulation struct {
	persistence
	// steps counts those taken, and simulated those whose shocks are in the states.
	steps, simulated int
	// states holds what is left of earlier shocks in each path, and variance is theirs. A path that has crossed holds
	// -Inf.
	states   [pathCount]float64
	variance float64
	crossed  int
}

// advance takes a step at which the limit has that score, and returns the share of paths that have crossed so far.
func (s *simulation) advance(score float64) float64 {
	// No path comes as far as this score. Most steps of most forecasts are further, and are simulated only if a nearer
	// one follows.
	const outOfReach = 4.5
	if s.steps++; score < outOfReach && s.crossed < pathCount {
		table := shocks()
		for ; s.simulated < s.steps-1; s.simulated++ {
			s.absorb(&table[s.simulated%len(table)])
		}
		barrier := score * math.Sqrt(1+s.variance)
		for path, shock := range &table[s.simulated%len(table)] {
			if s.states[path]+shock > barrier {
				s.states[path] = math.Inf(-1)
				s.crossed++
			}
		}
	}
	return float64(s.crossed) / pathCount
}

// absorb adds one step's shocks to the states.
func (s *simulation) absorb(shocks *[pathCount]float64) {
	if s.share > 0 {
		floats.Scale(s.decay, s.states[:])
		floats.AddScaled(s.states[:], s.share, shocks[:])
		s.variance = s.decay*s.decay*s.variance + s.share*s.share
	}
}
