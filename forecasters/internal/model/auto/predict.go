package auto

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/scratch"
)

func (f *fit) Predict(
	ctx context.Context, s method.Series, origins []method.Origin, emit func(method.Origin, method.Prediction),
) error {
	for _, origin := range origins {
		if err := ctx.Err(); err != nil {
			return err
		}
		// After a gap, the forecast starts from the last sample and looks that much further.
		known, first := s.Slice(0, origin.Index+1).Trimmed()
		if len(known.Values) == 0 {
			return method.ErrShortHistory
		}
		missed := origin.Index + 1 - first - len(known.Values)
		forecast, hindcast := f.forecast(known, missed+origin.Steps)
		emit(origin, method.Prediction{Median: forecast[missed:], Hindcast: hindcast})
	}
	return nil
}

func (f *fit) forecast(s method.Series, steps int) (forecast, hindcast []float64) {
	space := scratch.Get()
	defer space.Release()
	h := newHistory(space, s, f.growth, f.calendar.day)
	forecast, hindcast = s.Results.Zeros(steps), s.Results.Zeros(min(longestLevel, len(s.Values)))
	blends := f.weights.Leads.Blends(steps)
	for i, p := range f.profiles(new([maxProfiles]profile)) {
		if f.weights.HasAny(i*levelsPerProfile, (i+1)*levelsPerProfile) {
			f.addExperts(forecast, hindcast, h, p, i, blends)
		}
	}
	rate := f.growth.at(s.Position(len(s.Values) - 1))
	for k := range forecast {
		forecast[k] += rate.over(k + 1)
	}
	for k := range hindcast {
		hindcast[k] -= rate.slope() * float64(len(hindcast)-1-k)
	}
	return forecast, hindcast
}

// addExperts adds the weighted forecasts of one profile's experts.
func (f *fit) addExperts(forecast, hindcast []float64, h *history, p profile, index int, blends []replay.Blend) {
	n, rows := len(h.level), len(f.weights.Leads)
	// At each tested lead, shares is the sum of the experts' weights, and levels that of their weighted levels.
	weights, shares, levels := h.space.Floats(levelsPerProfile*rows), h.space.Zeros(rows), h.space.Zeros(rows)
	for which := range levelsPerProfile {
		f.weights.Of(index*levelsPerProfile+which, weights[which*rows:])
		floats.Add(shares, weights[which*rows:][:rows])
	}
	if n <= p.ready() {
		p = profile{} // The history has become too short for it.
	}
	p.final = true

	from, to := p.span(n, len(forecast))
	values := p.values(h, from, to)
	recent := max(from, n-longestLevel)
	for which, level := range p.levels(h, values[recent-from:], recent) {
		floats.AddScaled(levels, level[len(level)-1], weights[which*rows:][:rows])
	}
	for k := range hindcast {
		base, gain := p.terms(values[max(n-len(hindcast)+k-from, 0)])
		hindcast[k] += base*shares[rows-1] + gain*levels[rows-1]
	}
	// The index into values goes back a cycle whenever it comes to their end.
	at := n - p.rewind(1) - from
	for k, blend := range blends {
		if at == len(values) {
			at -= p.period
		}
		base, gain := p.terms(values[max(at, 0)])
		forecast[k] += base*blend.Of(shares) + gain*blend.Of(levels)
		at++
	}
}

// span is the range of indices over which the profile is needed, to forecast steps ahead of n values.
func (p *profile) span(n, steps int) (from, to int) {
	from, to = n-longestLevel, n+steps
	if p.rewind(steps) > 0 {
		to = n + p.reach()
		from = min(from, to-p.period)
	}
	return max(from, p.start()), to
}
