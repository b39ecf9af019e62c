package auto

import (
	"context"
	"math"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/scratch"
)

type fit struct {
	calendar    calendar
	period      int
	slope       float64
	teeth       sawtooth
	profiles    []profile
	firstExpert []int
	leads       replay.Leads
	weights     [][]float32
}

func (f *fit) String() string { return "a pool of seasonal profiles and levels" }

func (f *fit) Predict(ctx context.Context, s method.Series, origins []method.Origin, emit func(method.Origin, method.Prediction)) error {
	space := scratch.Get()
	defer space.Release()
	for _, origin := range origins {
		if err := ctx.Err(); err != nil {
			return err
		}
		space.Rewind(0)
		first, end := trim(s.Values[:origin.Index+1])
		missed := origin.Index + 1 - end
		emit(origin, method.Prediction{Median: f.forecast(space, s.Values[first:end], missed+origin.Steps)[missed:]})
	}
	return nil
}

func (f *fit) forecast(space *scratch.Space, observed []float64, steps int) []float64 {
	median := make([]float64, steps)
	n := len(observed)
	h := newHistory(space, observed, f.slope, f.calendar.day)
	r := findRamp(space, h.filled, f.calendar)
	r.removeFrom(h.filled)
	blends := f.leads.Blends(steps)
	for i, p := range f.profiles {
		from, to := max(n-int(math.Pow(3, float64(rungs-1))), p.ready()), n
		if p.cycle == noCycle {
			to += steps
		} else {
			to += min(steps, p.reach())
			if steps > p.reach() {
				from = max(min(from, n+p.reach()-p.period), p.ready())
			}
		}
		values := p.values(space, h.filled, from, to)
		gains, offsets := space.Zeros(len(f.leads)), space.Zeros(len(f.leads))
		p.eachLevel(space, p.departures(space, h, values, from), func(index int, level []float64) {
			gain, offset := p.apply(level[len(level)-1])
			for row, weights := range f.weights {
				weight := float64(weights[f.firstExpert[i]+index])
				gains[row] += weight * gain
				offsets[row] += weight * offset
			}
		})
		reach := p.reach()
		for k, blend := range blends {
			rewind := p.rewind(k+1, reach)
			median[k] += p.drift(rewind) * blend.Of(offsets)
			median[k] += blend.Of(gains) * values[max(n+k-rewind-from, 0)]
		}
	}
	f.teeth.contain(median, h.filled)
	for k := range median {
		median[k] += (f.slope + r.slope) * float64(k+1)
	}
	return median
}
