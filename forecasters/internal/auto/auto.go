// Package auto is the default model: a weighted pool of cheap, robust experts.
package auto

import (
	"context"
	"slices"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/pool"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/scratch"
)

const (
	share = 0.0
)

// Settings is empty: there is nothing to choose.
type Settings struct{}

// Default returns the default settings.
func Default() Settings { return Settings{} }

// Validate implements [method.Method].
func (Settings) Validate() error { return nil }

// Fit implements [method.Method].
func (m Settings) Fit(ctx context.Context, s method.Series, horizon int) (method.Fit, error) {
	f, _, err := m.FitAndTest(ctx, s, horizon, nil)
	return f, err
}

// FitAndTest implements [method.SelfTester].
func (Settings) FitAndTest(ctx context.Context, s method.Series, horizon int, _ method.Fit) (method.Fit, []method.Test, error) {
	space := scratch.Get()
	defer space.Release()
	first, end := trim(s.Values)
	observed := s.Values[first:end]
	n := len(observed)
	f := &fit{calendar: calendarAt(s.Step)}
	f.period = findPeriod(space, observed, f.calendar)
	season := f.calendar.day
	if season <= 1 {
		season = max(f.calendar.week, 1)
	}
	if f.period > season/12 && n >= 4*f.period {
		season = f.period
	}
	if teeth, ok := findSawtooth(space, newHistory(space, observed, 0, 0).filled); ok {
		f.teeth, f.slope = teeth, teeth.slope
	} else {
		f.slope = findSlope(space, observed, season)
	}
	h := newHistory(space, observed, f.slope, f.calendar.day)
	f.profiles = profilesFor(n, f.calendar, f.period, slices.Min(h.filled) >= 0)
	if f.teeth.climb != 0 {
		f.profiles = append(f.profiles, profile{climb: f.teeth.climb - f.slope})
	}
	f.leads = replay.LeadsUpTo(min(horizon, n/3))

	contests := f.contests(space, h, min(horizon, n/3))
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	tests := make([]method.Test, len(contests))
	for i, contest := range contests {
		var weights []float64
		weights, tests[i] = pool.Learn(space, contest, observed)
		row := make([]float32, len(weights))
		for j, w := range weights {
			row[j] = float32(w)
		}
		f.weights = append(f.weights, row)
		for j := range tests[i].Trials {
			tests[i].Trials[j].Origin += first
			tests[i].Trials[j].Target += first
		}
	}
	old := f.weights
	f.weights = nil
	for i := range old {
		row := slices.Clone(old[i])
		for j := range row {
			row[j] += float32(share) * (old[max(i-1, 0)][j] + old[min(i+1, len(old)-1)][j] - 2*old[i][j])
		}
		f.weights = append(f.weights, row)
	}
	return f, tests, nil
}

// contests tries every expert at every tested lead.
func (f *fit) contests(space *scratch.Space, h history, longest int) []pool.Contest {
	n := len(h.filled)
	warmUp := min(n/8, f.calendar.day)
	targets := sampleTargets(space, h, warmUp+1)
	contests := make([]pool.Contest, len(f.leads))
	for i, lead := range f.leads {
		c := &contests[i]
		c.Lead, c.Trials = lead, make([]method.Trial, 0, len(targets))
		for j, t := range targets {
			if origin := t.index - replay.Near(lead, longest, 3*j+i); origin >= warmUp {
				c.Trials = append(c.Trials, method.Trial{Origin: origin, Target: t.index, Weight: t.weight})
			}
		}
	}
	for _, p := range f.profiles {
		f.firstExpert = append(f.firstExpert, len(contests[0].Errors))
		from := p.ready()
		values := p.values(space, h.filled, from, n)
		type point struct {
			origin               int
			guess, drift, actual float64
		}
		points := make([][]point, len(contests))
		reach := p.reach()
		for i, c := range contests {
			points[i] = make([]point, len(c.Trials))
			for j, trial := range c.Trials {
				rewind := p.rewind(trial.Target-trial.Origin, reach)
				points[i][j].origin = -1
				if trial.Target-rewind >= from {
					points[i][j] = point{trial.Origin - from, values[trial.Target-rewind-from], p.drift(rewind), h.filled[trial.Target]}
				}
			}
		}
		p.eachLevel(space, p.departures(space, h, values, from), func(index int, level []float64) {
			for i := range contests {
				c := &contests[i]
				errs := space.Floats(len(c.Trials))
				for j := range points[i] {
					at := &points[i][j]
					if at.origin < 0 {
						errs[j] = c.Errors[min(f.firstExpert[p.standIn]+index, f.firstExpert[p.standIn+1]-1)][j]
						continue
					}
					gain, offset := p.apply(level[at.origin])
					errs[j] = gain*at.guess + at.drift*offset - at.actual
				}
				c.Errors = append(c.Errors, errs)
			}
		})
	}
	return contests
}
