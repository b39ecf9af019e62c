// Package replay tries methods on history that they have not learned from.
package replay

import (
	"context"
	"errors"
	"math"
	"slices"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/model/baseline"
)

const maxOrigins = 200

// FitAndTest fits m to s, and tests it at each lead that s is long enough for.
func FitAndTest(ctx context.Context, m method.Method, s method.Series, horizon int) (method.Fit, []method.Test, error) {
	if tester, ok := m.(method.SelfTester); ok {
		return tester.FitAndTest(ctx, s, horizon)
	}
	early, whole, err := FitTwice(ctx, m, s, horizon)
	if err != nil {
		return nil, nil, err
	}
	tests, err := Run(ctx, early, s, Origins(s, horizon))
	return whole, tests, err
}

// FitTwice fits m to the earlier half of s, to be replayed over the later half, and
// to the whole. Where half is too short for m, the last value stands in for the early fit.
func FitTwice(ctx context.Context, m method.Method, s method.Series, horizon int) (early, whole method.Fit, err error) {
	early = baseline.NaiveFit{}
	if head := s.Slice(0, middle(s)); head.Samples() >= method.MinSamples {
		switch learned, err := m.Fit(ctx, head, horizon); {
		case err == nil:
			early = learned
		case !errors.Is(err, method.ErrShortHistory):
			return nil, nil, err
		}
	}
	if tuned, ok := early.(method.Refitter); ok {
		whole, err = tuned.Refit(ctx, s, horizon)
	} else {
		whole, err = m.Fit(ctx, s, horizon)
	}
	return early, whole, err
}

// middle is the index before which half of the real samples lie.
func middle(s method.Series) int {
	wanted := 0
	for i := range s.Values {
		if s.Observed(i) {
			wanted++
		}
	}
	wanted /= 2
	for i := range s.Values {
		if wanted == 0 {
			return i
		}
		if s.Observed(i) {
			wanted--
		}
	}
	return len(s.Values)
}

// Origins spreads origins over the later half of s.
func Origins(s method.Series, horizon int) []method.Origin {
	var candidates []int
	last := len(s.Values) - 1
	for i := max(middle(s)-1, 0); i < last; i++ {
		if s.Observed(i) {
			candidates = append(candidates, i)
		}
	}
	// A lead that only the first few origins can test is better not tested.
	longest := min(horizon, max(1, (last-middle(s))*2/3))
	origins := make([]method.Origin, min(maxOrigins, len(candidates)))
	for j := range origins {
		// Uneven spacing keeps the origins from falling in step with a cycle.
		from, to := j*len(candidates)/len(origins), (j+1)*len(candidates)/len(origins)
		index := candidates[from+int(Jitter(j)*float64(to-from))]
		origins[j] = method.Origin{Index: index, Steps: min(longest, last-index)}
	}
	return origins
}

// Run replays fit from the origins. Which trials it returns depends only on s and the origins.
func Run(ctx context.Context, fit method.Fit, s method.Series, origins []method.Origin) ([]method.Test, error) {
	if len(origins) == 0 {
		return nil, nil
	}
	var tests []method.Test
	for _, lead := range LeadsUpTo(origins[0].Steps) {
		tests = append(tests, method.Test{Lead: lead, Trials: make([]method.Trial, 0, len(origins))})
	}
	replayed := 0
	err := fit.Predict(ctx, s, origins, func(o method.Origin, p method.Prediction) {
		replayed++
		for i, test := range tests {
			lead := Near(test.Lead, origins[0].Steps, 3*replayed)
			target := o.Index + lead
			if lead > o.Steps || !s.Observed(target) {
				continue
			}
			trial := method.Trial{
				Origin: o.Index, Target: target, Median: p.Median[lead-1], Spread: p.Spread(lead - 1),
				Weight: Recency(len(s.Values)-1-target, len(s.Values)),
			}
			if !(math.Abs(trial.Median) < wild) {
				trial.Median = s.Values[o.Index]
			}
			tests[i].Trials = append(tests[i].Trials, trial)
		}
	})
	for _, test := range tests {
		slices.SortStableFunc(test.Trials, func(a, b method.Trial) int { return a.Target - b.Target })
	}
	return tests, err
}

// wild is beyond any forecast of a scaled series. Such a forecast, like one that is
// not a number, is scored as the last value, so that it cannot make the sums overflow.
const wild = 1e20
