package scenario

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/stats"
)

// future is one scenario's distribution at each step.
type future interface {
	quantiles(i int, dst *quantiles)
	// Chance is as for [Mixture.Chance].
	Chance(limits []float64, direction float64) []float64
}

const (
	middle    = len(calibrate.Knots)
	knotCount = 2*middle + 1
	// endScore is the normal score at which a distribution is cut off.
	endScore = 4.5
)

// quantiles holds a distribution's values at knotScores. Between them, its distribution function is a straight line.
type quantiles [knotCount]float64

// knotScores are normal scores, and knotLevels their probabilities.
var knotScores, knotLevels = func() (scores, levels quantiles) {
	for k, z := range append(calibrate.Knots[:], endScore) {
		scores[middle+k], scores[middle-k] = z, -z
	}
	for k, z := range scores {
		levels[k] = distuv.UnitNormal.CDF(z)
	}
	levels[0], levels[knotCount-1] = 0, 1
	return scores, levels
}()

// atOrBelow is the distribution function.
func (q *quantiles) atOrBelow(v float64) float64 {
	if v < q[0] {
		return 0
	}
	if v >= q[knotCount-1] {
		return 1
	}
	k := 1
	if q[middle] <= v {
		k = middle
	}
	for q[k] <= v {
		k++
	}
	return knotLevels[k-1] + (knotLevels[k]-knotLevels[k-1])*(v-q[k-1])/(q[k]-q[k-1])
}

// calibrated is a future whose spread comes from the model's own errors.
type calibrated struct{ *calibrate.Forecast }

func (c calibrated) quantiles(i int, dst *quantiles) {
	c.AtKnots(i, dst[1:knotCount-1])
	const last = knotCount - 1
	beyond := (knotScores[last] - knotScores[last-1]) / (knotScores[last-1] - knotScores[last-2])
	dst[0], dst[last] = dst[1]+beyond*(dst[1]-dst[2]), dst[last-1]+beyond*(dst[last-1]-dst[last-2])
}

// scaled is offset + gain * another future. gain is positive.
type scaled struct {
	future
	gain, offset float64
}

func (s *scaled) quantiles(i int, dst *quantiles) {
	s.future.quantiles(i, dst)
	for k, v := range dst {
		dst[k] = s.offset + s.gain*v
	}
}

func (s *scaled) Chance(limits []float64, direction float64) []float64 {
	inner := make([]float64, len(limits))
	for i, limit := range limits {
		inner[i] = (limit - s.offset) / s.gain
	}
	return s.future.Chance(inner, direction)
}

// tailWeight shapes the errors of a trend as Johnson's S_U distribution: a normal score z becomes sinh(tailWeight * z) / tailWeight.
// Slopes mostly hold well, and now and then fail badly.
const tailWeight = 0.9

// heavyScores are the knotScores with heavy tails.
var heavyScores = func() (scores quantiles) {
	for k, z := range knotScores {
		scores[k] = math.Sinh(tailWeight*z) / tailWeight
	}
	return scores
}()

// trend is a path with fully persistent errors. So the chance of a crossing by some step is the greatest chance at any
// single step so far.
type trend struct{ median, deviation []float64 }

func (t *trend) quantiles(i int, dst *quantiles) {
	for k, z := range heavyScores {
		dst[k] = t.median[i] + z*t.deviation[i]
	}
}

func (t *trend) Chance(limits []float64, direction float64) []float64 {
	chances, highest, chance := make([]float64, len(t.median)), heavyScores[0], 0.0
	for i, median := range t.median {
		if z := direction * (median - limits[i]) / (t.deviation[i] + math.SmallestNonzeroFloat64); z > highest {
			highest, chance = z, stats.NormalTail(-math.Asinh(tailWeight*z)/tailWeight)
		}
		chances[i] = chance
	}
	return chances
}

const pathCount = 16

// pathScores holds the middle normal score of each of pathCount equal shares.
var pathScores = func() (scores [pathCount]float64) {
	for i := range scores {
		scores[i] = distuv.UnitNormal.Quantile((float64(i) + 0.5) / pathCount)
	}
	return scores
}()

// paths is a future made of simulated paths, with noise around each.
type paths struct {
	// values holds the paths' values at each step, sorted. extremes holds them by path, and includes the peaks that
	// fall between two samples.
	values, extremes [][pathCount]float64
	noise            float64
}

func (p *paths) quantiles(i int, dst *quantiles) {
	values := &p.values[i]
	for k, level := range knotLevels {
		// A new path falls below the j-th of n with chance j/(n+1).
		rank := min(max(level*(pathCount+1)-1, 0), pathCount-1)
		below := min(int(rank), pathCount-2)
		dst[k] = values[below] + (rank-float64(below))*(values[below+1]-values[below]) + knotScores[k]*p.noise
	}
}

func (p *paths) Chance(limits []float64, direction float64) []float64 {
	chances := make([]float64, len(p.extremes))
	for path := range pathCount {
		highest, chance := -2*endScore, 0.0
		for i := range chances {
			if z := direction * (p.extremes[i][path] - limits[i]) / (p.noise + math.SmallestNonzeroFloat64); z > highest {
				highest, chance = z, stats.NormalTail(-z)
			}
			chances[i] += chance / pathCount
		}
	}
	return chances
}
