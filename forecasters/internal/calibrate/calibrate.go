// Package calibrate learns from a method's out-of-sample errors how far the
// truth strays from its median at each lead time.
package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/scratch"
)

const (
	ridge     = 0.3
	pFast     = 0.2
	pSlow     = 0.2
	pNovel    = 0.1
	pNow      = -0.1
	pMove     = 0.2
	pSwing    = 0.2
	pSize     = 0.2
	pLeap     = 0.05
	fade      = 0.1
	widen     = 1.0
	fewWiden  = 1.0
	tailPower = 1.5
	mixRows   = 0.0
	flatten   = 1.0
	clampS    = 3.0
)

// knots are the normal scores at which error quantiles are kept, on each side of the median.
var knots = [...]float64{0, 0.674, 1.282, 1.645, 2.054, 2.576, 3.291}

type side [len(knots)]float64

type row struct {
	typical      float64
	centre, gain signs
	below, above side
}

// Table holds what was learned of the errors at each tested lead.
type Table struct {
	leads       replay.Leads
	rows        []row
	floor       float64
	day         int
	move, swing []float32
	ownSpread   bool
	growth      float64
	memory      memory
}

// Learn studies the errors of tests, which were made on s.
func Learn(s method.Series, tests []method.Test) *Table {
	space := scratch.Get()
	defer space.Release()
	n := len(s.Values)
	t := &Table{day: daySteps(s)}
	if n < 2*t.day {
		t.day = 0
	}
	r := measure(space, s, 0, t.day, true)
	meanRoot := floats.Sum(r.fast) / float64(n)
	t.floor = softness*meanRoot*meanRoot + 1e-15
	latest := space.Copy(s.Values)
	for i := 1; i < n; i++ {
		if math.IsNaN(latest[i]) {
			latest[i] = latest[i-1]
		}
	}
	r.latest = latest
	if t.day > 0 {
		slots := min(t.day, maxSlots)
		t.move, t.swing = make([]float32, slots), make([]float32, slots)
		for i := n; i < n+t.day; i++ {
			slot := s.Slot(i, t.day) * slots / t.day
			t.move[slot], t.swing[slot] = float32(t.logOf(r.move[i])), float32(t.logOf(r.swing[i]))
		}
	}
	for _, test := range tests {
		for _, trial := range test.Trials {
			t.ownSpread = t.ownSpread || trial.Spread > 0
		}
	}
	for _, test := range tests {
		if len(test.Trials) > 0 {
			t.leads = append(t.leads, test.Lead)
			t.rows = append(t.rows, t.learnRow(space, s, r, test))
		}
	}
	if len(t.rows) == 0 {
		t.leads, t.rows = replay.Leads{1}, []row{{}}
	}
	old := slices.Clone(t.rows)
	for i := range old {
		a, b := old[max(i-1, 0)], old[min(i+1, len(old)-1)]
		for j := range knots {
			t.rows[i].below[j] += mixRows * (a.below[j] + b.below[j] - 2*old[i].below[j])
			t.rows[i].above[j] += mixRows * (a.above[j] + b.above[j] - 2*old[i].above[j])
		}
	}
	last := len(t.rows) - 1
	t.growth = 0.5
	if first := max(last-3, 0); first < last {
		t.growth = min(max((t.rows[last].typical-t.rows[first].typical)/math.Log(float64(t.leads[last])/float64(t.leads[first])), 0.15), 1)
	}
	t.memory = t.learnMemory()
	return t
}

func (t *Table) prior(lead int) signs {
	near := math.Pow(float64(lead), -fade)
	prior := signs{pFast * near, pSlow, pNovel, pNow * near, pMove, pSwing, pSize, pLeap}
	if t.ownSpread {
		floats.Scale(0.5, prior[:])
		prior[ownSpread] = 0.5
	}
	return prior
}

func (t *Table) learnRow(space *scratch.Space, s method.Series, r roughness, test method.Test) row {
	defer space.Rewind(space.Mark())
	n := len(test.Trials)
	var columns [signCount][]float64
	for j := range columns {
		columns[j] = space.Floats(n)
	}
	errs, weights, sizes := space.Floats(n), space.Floats(n), space.Floats(n)
	meanRoot := 0.0
	for i, trial := range test.Trials {
		x := t.atOrigin(r, trial.Origin)
		target := trial.Target
		if t.day > 0 {
			rewind := (target - trial.Origin + t.day/blur - 1) / t.day * t.day
			then := max(target-rewind, 0)
			x[usualMoveNow], x[usualMoveThen], x[usualSwingThen] = t.logOf(r.move[trial.Origin]), t.logOf(r.move[then]), t.logOf(r.swing[then])
		}
		t.ofForecast(&x, trial.Median, r.latest[trial.Origin], trial.Spread)
		for j, v := range x {
			columns[j][i] = v
		}
		errs[i], weights[i] = s.Values[target]-trial.Median, math.Pow(trial.Weight, flatten)
		meanRoot += math.Sqrt(math.Abs(errs[i])) * weights[i]
	}
	meanRoot /= floats.Sum(weights)
	floats.Scale(1/floats.Sum(weights), weights)
	for i, e := range errs {
		sizes[i] = math.Log(math.Abs(e) + errSoft*meanRoot*meanRoot + 1e-15)
	}
	effective := 1 / floats.Dot(weights, weights)
	independent := min(effective, 1+float64(test.Trials[n-1].Target-test.Trials[0].Target)/float64(test.Lead))

	out := row{typical: floats.Dot(weights, sizes), gain: t.prior(test.Lead)}
	floats.AddConst(-out.typical, sizes)
	for j, column := range columns {
		out.centre[j] = floats.Dot(weights, column)
		floats.AddConst(-out.centre[j], column)
		floats.AddScaled(sizes, -out.gain[j], column)
	}
	gram, moments, weighted := mat.NewSymDense(signCount, nil), mat.NewVecDense(signCount, nil), space.Floats(n)
	for j, column := range columns {
		floats.MulTo(weighted, weights, column)
		moments.SetVec(j, floats.Dot(weighted, sizes))
		for k := j; k < signCount; k++ {
			gram.SetSym(j, k, floats.Dot(weighted, columns[k]))
		}
		gram.SetSym(j, j, gram.At(j, j)+ridge*math.Sqrt(100/independent))
	}
	var cholesky mat.Cholesky
	if cholesky.Factorize(gram) && cholesky.SolveVecTo(moments, moments) == nil {
		floats.Add(out.gain[:], moments.RawVector().Data)
	}
	clear(sizes)
	for j, column := range columns {
		floats.AddScaled(sizes, out.gain[j], column)
	}
	for i := range errs {
		errs[i] /= math.Exp(out.typical + min(max(sizes[i], -clampS), clampS))
	}
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	floats.Argsort(errs, order)
	for i, j := range order {
		sizes[i] = weights[j]
	}
	margin := widen * (1 + fewWiden/independent)
	out.below = tail(errs, sizes, -margin, effective)
	slices.Reverse(errs)
	slices.Reverse(sizes)
	out.above = tail(errs, sizes, margin, effective)
	return out
}

// tail reads quantiles from errors that are sorted with the most extreme first.
func tail(errs, weights []float64, factor, count float64) (q side) {
	for j := 1; j < len(knots); j++ {
		p := distuv.UnitNormal.CDF(-knots[j])
		// The i-th most extreme of n values is exceeded by a new one with chance i/(n+1).
		wanted := p * (1 + 1/count)
		value, passed := errs[0], weights[0]
		for i := 1; i < len(errs) && passed < wanted; i++ {
			value += (errs[i] - errs[i-1]) * min((wanted-passed)/weights[i], 1)
			passed += weights[i]
		}
		q[j] = max(value*factor, q[j-1])
		if j > 1 && p*count < 3 {
			q[j] = max(q[j], q[j-1]*math.Pow(knots[j]/knots[j-1], tailPower))
		}
	}
	return q
}

func (q *side) at(z float64) float64 {
	j := 1
	for j < len(knots)-1 && knots[j] < z {
		j++
	}
	return q[j-1] + (q[j]-q[j-1])*(z-knots[j-1])/(knots[j]-knots[j-1])
}

// Forecast is a method's prediction with calibrated errors around it.
type Forecast struct {
	table  *Table
	median []float64
	spread []float64
	blends []replay.Blend
	past   []float64
}

// Apply calibrates a prediction made from the end of s.
func (t *Table) Apply(s method.Series, p method.Prediction) *Forecast {
	space := scratch.Get()
	defer space.Release()
	f := &Forecast{table: t, median: p.Median, past: s.Values, spread: make([]float64, len(p.Median)), blends: t.leads.Blends(len(p.Median))}
	origin := len(s.Values) - 1
	r := measure(space, s, max(0, origin-int(5*slowLife)), t.day, false)
	x, latest := t.atOrigin(r, len(r.fast)-1), s.Latest(origin)
	slot := 0
	if t.day > 0 {
		slot = s.Slot(origin, t.day)
		x[usualMoveNow] = float64(t.move[slot*len(t.move)/t.day])
	}
	longest := t.leads[len(t.leads)-1]
	for k, blend := range f.blends {
		if t.day > 0 {
			then := (slot + k + 1) % t.day * len(t.move) / t.day
			x[usualMoveThen], x[usualSwingThen] = float64(t.move[then]), float64(t.swing[then])
		}
		t.ofForecast(&x, p.Median[k], latest, p.Spread(k))
		logSpread := (1-blend.Share)*t.rows[blend.Before].logSpread(&x) + blend.Share*t.rows[blend.After].logSpread(&x)
		if k >= longest {
			logSpread += t.growth * math.Log(float64(k+1)/float64(longest))
		}
		f.spread[k] = math.Exp(logSpread)
	}
	return f
}

func (r *row) logSpread(x *signs) float64 {
	sum := 0.0
	for j := range x {
		sum += r.gain[j] * (x[j] - r.centre[j])
	}
	return r.typical + min(max(sum, -clampS), clampS)
}

// At is the quantile at normal score z of element i.
func (f *Forecast) At(i int, z float64) float64 {
	blend := f.blends[i]
	before, after := &f.table.rows[blend.Before], &f.table.rows[blend.After]
	if z < 0 {
		return f.median[i] - f.spread[i]*((1-blend.Share)*before.below.at(-z)+blend.Share*after.below.at(-z))
	}
	return f.median[i] + f.spread[i]*((1-blend.Share)*before.above.at(z)+blend.Share*after.above.at(z))
}
