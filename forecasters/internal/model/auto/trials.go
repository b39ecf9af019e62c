package auto

import (
	"math"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/pool"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/scratch"
)

const (
	// targetsPerLead is about how many samples the experts are tried on, at each lead.
	targetsPerLead = 480
	// maxOversampling is how many times likelier to be picked an unusual sample can be.
	maxOversampling = 10.0
)

// planTrials chooses the trials at each lead that the history can test.
func planTrials(h *history, horizon, experts int, c calendar, g growth) []pool.ErrorMatrix {
	n := len(h.level)
	// Until two days have passed, a daily profile cannot tell an incident from the pattern.
	warmUp, longest := min(n/5, 2*c.day), min(horizon, n/3)
	if len(g.rates) > 0 {
		// Nothing was known of growth before its first rate.
		warmUp = max(warmUp, g.first-h.Position(0))
	}
	targets := sampleTargets(h, warmUp+1)
	leads := replay.LeadsUpTo(longest)
	matrices := make([]pool.ErrorMatrix, 0, len(leads))
	for row, lead := range leads {
		trials := scratch.Make[method.Trial](h.Results, len(targets))[:0]
		for i, trial := range targets {
			if trial.Origin = trial.Target - replay.Near(lead, longest, 3*i+row); trial.Origin >= warmUp {
				trials = append(trials, trial)
			}
		}
		matrices = append(matrices, pool.NewErrorMatrix(h.space, method.Test{Lead: lead, Trials: trials}, experts))
	}
	return matrices
}

// sampleTargets picks the samples that trials forecast, from index from on. This is importance sampling: recent and
// unusual samples are likelier to be picked, so that a short daily spike is not missed, and each is weighed by the
// inverse of its chance.
func sampleTargets(h *history, from int) []method.Trial {
	n, samples := len(h.level), float64(h.Samples())
	// The chance of an ordinary sample grows by this factor with each step, and adds up to targetsPerLead.
	growth := 1 / math.Sqrt(replay.Recency(1, n))
	ordinary := float64(targetsPerLead) * float64(n) / samples * (growth - 1) / (math.Pow(growth, float64(n-from)) - 1)
	targets := scratch.Make[method.Trial](h.space, min(n, 2*targetsPerLead))[:0]
	mean, spread, due, next := h.level[0], 0.0, 0.0, 0.0
	for i, v := range h.level {
		// What is unusual goes by the past alone.
		distance, rate := math.Abs(v-mean), 1/float64(i+1)
		mean, spread = mean+rate*(v-mean), spread+rate*(distance-spread)
		if i < from {
			continue
		}
		chance := ordinary
		ordinary *= growth
		if math.IsNaN(h.Values[i]) {
			continue
		}
		if distance > 2*spread+negligible {
			chance *= min(distance/(2*spread), maxOversampling)
		}
		if chance > 1 || samples <= float64(targetsPerLead) {
			chance = 1
		}
		if due += chance; due >= next {
			targets = append(targets, method.Trial{Target: i, Weight: replay.Recency(n-1-i, n) / chance})
			// Uneven spacing keeps the targets from falling in step with a cycle.
			next = float64(len(targets)) + replay.Jitter(len(targets))
		}
	}
	return targets
}

// remainders is what the experts must forecast in each trial: the value, less the growth that was expected at the
// origin.
func (g growth) remainders(h *history, matrices []pool.ErrorMatrix) [][]float64 {
	all, start := make([][]float64, len(matrices)), h.Position(0)
	for i, m := range matrices {
		all[i] = h.space.Floats(len(m.Trials))
		for j, trial := range m.Trials {
			all[i][j] = h.Values[trial.Target] - h.trend[trial.Origin] - g.at(start+trial.Origin).
				over(trial.Target-trial.Origin)
		}
	}
	return all
}

// setErrors fills in the errors of the experts of p, which is the profile with that index.
func (p *profile) setErrors(h *history, index int, matrices []pool.ErrorMatrix, remainders [][]float64) {
	values := p.values(h, p.start(), len(h.level))
	defer h.space.Rewind(h.space.Mark())
	levels := p.levels(h, values, p.start())
	for i := range matrices {
		m := &matrices[i]
		var errs [levelsPerProfile][]float32
		for which := range errs {
			errs[which] = m.Errors(index*levelsPerProfile + which)
		}
		tooEarly := p.try(&errs, m.Trials, remainders[i], values, &levels)
		for which := range errs {
			copy(errs[which][:tooEarly], m.Errors(p.fallback*levelsPerProfile+which))
		}
	}
}

// try sets the error of each level in each trial. It returns how many of the first trials come too early for the
// profile.
func (p *profile) try(
	errs *[levelsPerProfile][]float32, trials []method.Trial, remainders, values []float64, levels *levels,
) (tooEarly int) {
	// This is the hottest loop of a fit. Written out over slices of equal lengths, it needs one bounds check and not
	// fourteen.
	m, n := len(trials), len(levels[0])
	e0, e1, e2, e3, e4, e5, e6 := errs[0][:m], errs[1][:m], errs[2][:m], errs[3][:m], errs[4][:m], errs[5][:m],
		errs[6][:m]
	l0, l1, l2, l3, l4, l5, l6 := levels[0][:n], levels[1][:n], levels[2][:n], levels[3][:n], levels[4][:n],
		levels[5][:n], levels[6][:n]
	start, ready, reach := p.start(), p.ready(), p.reach()
	for i := range trials {
		origin, target := trials[i].Origin, trials[i].Target
		if target-origin > reach {
			target -= p.rewind(target - origin)
		}
		if origin < start || target < ready {
			tooEarly = i + 1
			continue
		}
		base, gain := p.terms(values[target-start])
		offset, at := base-remainders[i], origin-start
		e0[i], e1[i], e2[i] = float32(offset+gain*l0[at]), float32(offset+gain*l1[at]), float32(offset+gain*l2[at])
		e3[i], e4[i] = float32(offset+gain*l3[at]), float32(offset+gain*l4[at])
		e5[i], e6[i] = float32(offset+gain*l5[at]), float32(offset+gain*l6[at])
	}
	return tooEarly
}
