package holtwinters

import "math"

// blend runs a smoother for each tuned lead. Between two of those leads it interpolates their forecasts, linearly in
// the logarithm of the lead.
type blend struct {
	members []member
	median  []float64
}

type member struct {
	smoother
	leads  []lead
	shares []float64
}

func (f *fit) newBlend(steps int) *blend {
	b := &blend{median: make([]float64, steps)}
	for _, t := range f.tunings {
		b.members = append(b.members, member{smoother{constants: t.constants}, t.leads(steps), make([]float64, steps)})
	}
	near := 0
	for i := range steps {
		k := float64(i + 1)
		for near+1 < len(f.tunings) && f.tunings[near+1].lead <= k {
			near++
		}
		passed := 0.0
		if near+1 < len(f.tunings) && k > f.tunings[near].lead {
			passed = math.Log(k/f.tunings[near].lead) / math.Log(f.tunings[near+1].lead/f.tunings[near].lead)
			b.members[near+1].shares[i] = passed
		}
		b.members[near].shares[i] = 1 - passed
	}
	return b
}

func (b *blend) reset(from start) {
	for i := range b.members {
		b.members[i].reset(from, b.members[i].constants)
	}
}

func (b *blend) observe(values []float64) {
	for i := range b.members {
		for _, y := range values {
			b.members[i].observe(y)
		}
	}
}

// forecast is valid until the next call.
func (b *blend) forecast(steps int) []float64 {
	median := b.median[:steps]
	clear(median)
	for i := range b.members {
		m := &b.members[i]
		for k, share := range m.shares[:steps] {
			if share > 0 {
				median[k] += share * m.forecast(m.leads[k])
			}
		}
	}
	return median
}
