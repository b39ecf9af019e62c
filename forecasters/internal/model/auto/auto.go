// Package auto is the default model: a weighted pool of simple, robust forecasters, called experts.
//
// Slope experts estimate a rate of growth g(t) from the samples up to t, and its running sum is subtracted from the
// series. On what is left, each expert forecasts
//
//	y(t+k) = profile(t+k) + level(t) + k g(t)   or   profile(t+k) * level(t) + k g(t)
//
// The profile is a seasonal pattern: a robust summary of the same phase in earlier cycles. The level is a running
// median of the series' departures from it. All three terms use only the past, so one pass over the history gives every
// expert's forecast from every past origin. Such a forecast is a trial, and package pool weighs the experts by their
// errors in the trials.
//
// This forecasts that the series goes on as usual. Package scenario adds other futures.
package auto

import (
	"context"
	"slices"
	"time"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/pool"
	"forecast_exporter/forecasters/internal/scratch"
)

// Settings is empty: there is nothing to choose.
type Settings struct{}

// Default returns the default settings.
func Default() Settings { return Settings{} }

// Validate implements [method.Method].
func (Settings) Validate() error { return nil }

// IsAdaptive implements [method.Adaptive].
func (Settings) IsAdaptive() bool { return true }

// Fit implements [method.Method].
func (m Settings) Fit(ctx context.Context, s method.Series, horizon int) (method.Fit, error) {
	f, _, err := m.FitAndTest(ctx, s, horizon)
	return f, err
}

// minProfileWeight is the least mean weight of a profile's experts together.
const minProfileWeight = 0.04

type fit struct {
	structure
	step time.Duration
	// length is that of the history. The profiles follow from it, and are not kept.
	length int
	growth growth
	// weights are indexed by profile * levelsPerProfile + level.
	weights pool.Weights
	// patterns says which cycles improved the forecast.
	patterns [cycleCount]bool
	// notableSlope is the newest slope, or 0 if that is too slight to describe.
	notableSlope float64
}

// FitAndTest implements [method.SelfTester].
func (Settings) FitAndTest(ctx context.Context, s method.Series, horizon int) (method.Fit, []method.Test, error) {
	space := scratch.Get()
	defer space.Release()
	s, first := s.Trimmed()
	f := &fit{step: s.Step, structure: findStructure(space, s)}
	f.growth = learnGrowth(space, s, f.structure, horizon)
	h := newHistory(space, s, f.growth, f.calendar.day)
	f.calendar = f.calendar.withWeekendOf(h)
	f.length = len(s.Values)
	f.notableSlope = f.growth.notableSlope(h)

	tests, err := f.weigh(ctx, h, horizon)
	if err != nil {
		return nil, nil, err
	}
	for t := range tests {
		// Imputed values may help to choose the weights, but their errors are too small to calibrate a band.
		test := &tests[t]
		if s.Imputed != nil {
			test.Trials = slices.DeleteFunc(test.Trials, func(trial method.Trial) bool {
				return s.Imputed[trial.Target]
			})
		}
		for i := range test.Trials {
			test.Trials[i].Origin += first
			test.Trials[i].Target += first
		}
	}
	return f, tests, nil
}

// weigh tries the experts and learns their weights. Given the structure, no trial sees past its origin.
func (f *fit) weigh(ctx context.Context, h *history, horizon int) ([]method.Test, error) {
	profiles := f.profiles(new([maxProfiles]profile))
	matrices := planTrials(h, horizon, len(profiles)*levelsPerProfile, f.calendar, f.growth)
	remainders := f.growth.remainders(h, matrices)
	for i := range profiles {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		profiles[i].setErrors(h, i, matrices, remainders)
	}
	weights, tests := pool.Learn(h.space, matrices, h.Values)
	// Most of the cost of a forecast is in its profiles, and those with little weight make no difference to its
	// accuracy.
	f.weights = weights.WithoutMinorGroups(levelsPerProfile, minProfileWeight)
	f.patterns = findPatterns(profiles, matrices[len(matrices)-1].Losses)
	return tests, nil
}
