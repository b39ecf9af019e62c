package calibrate

import (
	"math"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	paths       = 100
	pastDays    = 7
	modelWeight = 3.0
	likeness    = 1.0
	dayFade     = 1.0
	hold        = 1.0
	sumCap      = 1.0
	remote      = 4.5
)

// memory says how long an error lasts: share of each shock stays in the next step, and fades by decay per step after that.
type memory struct{ share, decay float64 }

func (t *Table) learnMemory() memory {
	best, least := memory{}, math.Inf(1)
	gaps := make([]float64, len(t.rows))
	for _, decay := range [...]float64{0.3, 0.6, 0.8, 0.9, 0.95, 0.98, 0.993, 0.9995} {
		for i, lead := range t.leads {
			gaps[i] = (1 - math.Pow(decay, float64(2*lead-2))) / (1 - decay*decay)
		}
		for _, share := range [...]float64{0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.5, 2.5} {
			sum, squares := 0.0, 0.0
			for i := range t.rows {
				miss := t.rows[i].typical - math.Log(1+share*share*gaps[i])/2
				sum, squares = sum+miss, squares+miss*miss
			}
			if loss := squares - sum*sum/float64(len(t.rows)); loss < least-1e-9 {
				best, least = memory{share, decay}, loss
			}
		}
	}
	return best
}

var shocks = sync.OnceValue(func() *[512][paths]float64 {
	rng := rand.New(rand.NewPCG(1, 1))
	var table [512][paths]float64
	for i := range table {
		for j, rank := range rng.Perm(paths) {
			table[i][j] = distuv.UnitNormal.Quantile((float64(rank) + rng.Float64()) / paths)
		}
	}
	return &table
})

// Chance is, for each element, the chance of a value beyond limit at that or an earlier one.
func (f *Forecast) Chance(limit, direction float64) []float64 {
	chances := make([]float64, len(f.median))
	var (
		state   [paths]float64
		crossed [paths]bool
	)
	m, table := f.table.memory, shocks()
	m.share *= hold
	days := f.pastDays(limit, direction)
	variance, count, least, most, chance := 0.0, 0, 0.0, 0.0, 0.0
	for i := range chances {
		z := f.score(i, limit, direction)
		barrier := z * math.Sqrt(1+variance)
		for j, shock := range &table[i%len(table)] {
			if state[j]+shock > barrier && !crossed[j] {
				crossed[j] = true
				count++
			}
			state[j] = m.decay*state[j] + m.share*shock
		}
		variance = m.decay*m.decay*variance + m.share*m.share
		alone := distuv.UnitNormal.CDF(-z)
		least, most = max(least, alone), most+alone
		votes, total := modelWeight*float64(count)/paths, modelWeight
		for _, day := range days {
			if i < day.length {
				total += day.weight
				if i >= day.crossing {
					votes += day.weight
				}
			}
		}
		chance = max(chance, least, min(votes/total, most*sumCap))
		chances[i] = chance
	}
	return chances
}

type pastDay struct {
	weight           float64
	length, crossing int
}

func (f *Forecast) pastDays(limit, direction float64) []pastDay {
	var days []pastDay
	day := f.table.day
	for d := 1; day > 0 && d <= pastDays && d*day <= len(f.past); d++ {
		values := f.past[len(f.past)-d*day:]
		values = values[:min(len(values), len(f.median))]
		past := pastDay{length: len(values), crossing: len(values)}
		off, n := 0.0, 0.0
		for i, v := range values {
			if direction*(v-limit) > 0 {
				past.crossing = min(past.crossing, i)
			}
			if !math.IsNaN(v) {
				off, n = off+min(max((v-f.median[i])/f.spread[i], -8), 8), n+1
			}
		}
		if n > 0 {
			off /= n * 4 * likeness
			past.weight = math.Exp(-off*off*off*off*4) * n / float64(len(values)) * math.Pow(dayFade, float64(d-1))
			days = append(days, past)
		}
	}
	return days
}

// score is the normal score beyond which element i crosses limit.
func (f *Forecast) score(i int, limit, direction float64) float64 {
	distance := direction * (limit - f.median[i]) / f.spread[i]
	blend := f.blends[i]
	before, after := &f.table.rows[blend.Before].above, &f.table.rows[blend.After].above
	if (distance < 0) == (direction > 0) {
		before, after = &f.table.rows[blend.Before].below, &f.table.rows[blend.After].below
	}
	reach, inner := math.Abs(distance), 0.0
	for j := 1; ; j++ {
		outer := before[j] + blend.Share*(after[j]-before[j])
		if outer > reach || j == len(knots)-1 {
			return math.Copysign(min(knots[j-1]+(knots[j]-knots[j-1])*(reach-inner+1e-300)/(outer-inner), 10), distance)
		}
		inner = outer
	}
}
