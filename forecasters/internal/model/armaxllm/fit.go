package armaxllm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/stats"
)

// These bound the work: the first lead is fitted to the newest rows, and later leads to rows spread over the history.
const firstLeadRows, laterLeadRows = 4096, 1024

type fit struct {
	design
	// leads ascend from 1. Each has an equation per slot.
	leads     []int
	equations [][]equation
}

// fitFirstLead fits the equations of one step, and may drop their past errors by AIC.
func (f *fit) fitFirstLead(ctx context.Context, r *regressors, chooseQ bool) error {
	equations, withErrors, err := f.fitLead(ctx, r, 1)
	if err != nil {
		return err
	}
	if chooseQ {
		r.q = 0
		simpler, without, err := f.fitLead(ctx, r, 1)
		if err != nil {
			return err
		}
		if withErrors-without <= float64(f.q*f.slots) {
			equations, f.q = simpler, 0
		}
		r.q = f.q
	}
	f.leads, f.equations = []int{1}, [][]equation{equations}
	return nil
}

func (f *fit) fitLead(
	ctx context.Context, r *regressors, lead int,
) (equations []equation, logLikelihood float64, err error) {
	for slot, targets := range r.targets(lead) {
		if len(targets) == 0 {
			return nil, 0, fmt.Errorf("%w: no value has another %d steps before it", method.ErrShortHistory, lead)
		}
		var t table
		if lead == 1 {
			t = r.firstTable(targets[max(len(targets)-firstLeadRows, 0):])
		} else {
			t = r.laterTable(targets, lead, f.equations[0][slot].median)
		}
		fitted, likelihood, err := newEstimator(t).estimate(ctx)
		if err != nil {
			return nil, 0, err
		}
		equations, logLikelihood = append(equations, fitted), logLikelihood+likelihood
	}
	return equations, logLikelihood, nil
}

// targets lists, for each slot, the values that have enough history to be predicted from lead steps before.
func (r *regressors) targets(lead int) [][]int {
	targets := make([][]int, r.slots)
	first := slices.IndexFunc(r.y, func(v float64) bool { return !math.IsNaN(v) })
	for t := first + max(lead, r.day); t < len(r.y); t++ {
		if !math.IsNaN(r.y[t]) {
			slot := r.slot(r.series, t)
			targets[slot] = append(targets[slot], t)
		}
	}
	return targets
}

// firstTable is the table for a lead of one step.
func (r *regressors) firstTable(targets []int) table {
	t := table{previous: make([][]int, r.q)}
	var row []float64
	newest := make(map[int]int) // From a place in the stride to its last row.
	for i, target := range targets {
		row = r.known(row[:0], target-1, target)
		t.add(r.y[target], row)
		before, ok := newest[target%r.stride]
		newest[target%r.stride] = i
		for j := range t.previous {
			if !ok {
				before = i
			}
			t.previous[j] = append(t.previous[j], before)
			before, ok = t.previous[0][before], t.previous[0][before] != before
		}
	}
	return t
}

// laterTable is the table for a longer lead, in which the errors of the first lead are ordinary columns.
func (r *regressors) laterTable(targets []int, lead int, typicalError float64) table {
	var t table
	var row []float64
	rows := min(len(targets), laterLeadRows)
	for i := range rows {
		target := targets[i*len(targets)/rows]
		row = r.all(row[:0], target-lead, target, typicalError)
		t.add(r.y[target], row)
	}
	return t
}

// oneStepErrors returns the errors of the first lead's equations over the series, or nil if the equations use no past
// errors.
func (f *fit) oneStepErrors(r *regressors) []float64 {
	if f.q == 0 {
		return nil
	}
	r.errors = make([]float64, len(r.y))
	r.errors[0] = math.NaN()
	var row []float64
	for t := 1; t < len(r.y); t++ {
		eq := f.equations[0][r.slot(r.series, t)]
		row = r.all(row[:0], t-1, t, eq.median)
		if r.errors[t] = r.y[t] - floats.Dot(eq.coefficients, row); math.IsNaN(r.errors[t]) {
			r.errors[t] = at(r.errors, t-r.stride, math.NaN())
		}
	}
	return r.errors
}

func (f *fit) Predict(
	ctx context.Context, s method.Series, origins []method.Origin, emit func(method.Origin, method.Prediction),
) error {
	r := f.regressors(s)
	r.errors = f.oneStepErrors(r)
	var errorQuantiles []func(p float64) float64 // One for each equation, by lead and then by slot.
	for _, equations := range f.equations {
		for _, eq := range equations {
			errorQuantiles = append(errorQuantiles, stats.Memoize(eq.errors.quantile))
		}
	}
	var median, row []float64
	var equationOf []int
	floor := -f.shift
	quantile := func(i int, p float64) float64 {
		return max(median[i]+errorQuantiles[equationOf[i]](p)-errorQuantiles[equationOf[i]](0.5), floor)
	}
	for _, origin := range origins {
		if err := ctx.Err(); err != nil {
			return err
		}
		median, equationOf = median[:0], equationOf[:0]
		for lead := 1; lead <= origin.Steps; lead++ {
			slot := f.slot(s, origin.Index+lead)
			row = r.all(row[:0], origin.Index, origin.Index+lead, f.equations[0][slot].median)
			before, after, share := f.around(lead)
			value := (1-share)*f.equations[before][slot].predict(row) + share*f.equations[after][slot].predict(row)
			median, equationOf = append(median, max(value, 0)+floor), append(equationOf, after*f.slots+slot)
		}
		emit(origin, method.Prediction{Median: median, Quantile: quantile})
	}
	return ctx.Err()
}

// around finds the fitted leads on either side of lead, and how far it lies from the first to the second.
func (f *fit) around(lead int) (before, after int, share float64) {
	after, exact := slices.BinarySearch(f.leads, lead)
	if exact || after == len(f.leads) {
		after = min(after, len(f.leads)-1)
		return after, after, 0
	}
	return after - 1, after, float64(lead-f.leads[after-1]) / float64(f.leads[after]-f.leads[after-1])
}

func (e *equation) predict(row []float64) float64 { return floats.Dot(e.coefficients, row) + e.median }
