// Package ensemble forecasts with a weighted mean of other methods. Each is fitted to
// the earlier half of the history and replayed over the later half, and its errors
// there decide its weight at each lead time.
package ensemble

import (
	"cmp"
	"context"
	"fmt"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/pool"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/scratch"
)

// Member is a method in an ensemble.
type Member struct {
	Name string
	method.Method
}

// TakesInputs implements [method.InputTaker].
func (m Member) TakesInputs() bool {
	taker, ok := m.Method.(method.InputTaker)
	return ok && taker.TakesInputs()
}

// view is s as the member may see it.
func (m Member) view(s method.Series) method.Series {
	if !m.TakesInputs() {
		s.Inputs = nil
	}
	return s
}

// FitAndTest is [method.SelfTester] for an ensemble of members. A member that
// cannot fit s is left out, and it is an error only if none can.
func FitAndTest(
	ctx context.Context, members []Member, s method.Series, horizon int,
) (method.Fit, []method.Test, error) {
	f := &fit{}
	var (
		early   []method.Fit
		failure error
	)
	for _, m := range members {
		first, whole, err := replay.FitTwice(ctx, m.Method, m.view(s), horizon)
		if err != nil {
			failure = cmp.Or(failure, fmt.Errorf("%s: %w", m.Name, err))
			f.leftOut = append(f.leftOut, m.Name)
			continue
		}
		early, f.members = append(early, first), append(f.members, fittedMember{Member: m, fit: whole})
	}
	if ctx.Err() != nil || len(early) == 0 {
		return nil, nil, cmp.Or(ctx.Err(), failure)
	}

	origins := replay.Origins(s, horizon)
	byMember := make([][]method.Test, len(early))
	for i, m := range f.members {
		var err error
		if byMember[i], err = replay.Run(ctx, early[i], m.view(s), origins); err != nil {
			return nil, nil, fmt.Errorf("%s: %w", m.Name, err)
		}
	}
	space := scratch.Get()
	defer space.Release()
	var tests []method.Test
	f.weights, tests = pool.Learn(space, matrices(space, s, byMember), s.Values)
	return f, tests, nil
}

// matrices builds an error matrix for each lead from the members' tests, which all hold the same trials.
func matrices(space *scratch.Space, s method.Series, byMember [][]method.Test) []pool.ErrorMatrix {
	var all []pool.ErrorMatrix
	for row, test := range byMember[0] {
		matrix := pool.NewErrorMatrix(space, test, len(byMember))
		for member, tests := range byMember {
			errs := matrix.Errors(member)
			for i, trial := range tests[row].Trials {
				errs[i] = float32(trial.Median - s.Values[trial.Target])
			}
		}
		all = append(all, matrix)
	}
	return all
}
