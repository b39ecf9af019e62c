package calibrate

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
)

const (
	// ridge pulls the gains toward their prior, at 100 independent trials.
	ridge = 0.05
	// maxLogSpread is the most that features may add to, or take from, the logarithm of a spread.
	maxLogSpread = 3.0
)

// row is what was learned at one lead. Every series keeps several, so they are in single precision.
type row struct {
	// meanLog is the mean logarithm of an error's size. The features then added up to centre, each times its gain.
	meanLog, centre float32
	gains           [featureCount]float32
	below, above    side
	// independent is how many independent trials it rests on.
	independent float32
}

// originEffect is what the features of the origin, which are the same at every lead, add to the logarithm of the
// spread.
func (r *row) originEffect(x *features) float64 {
	sum := -float64(r.centre)
	for j := range usualSwing {
		sum += float64(r.gains[j]) * x[j]
	}
	return sum
}

// effect is what all features add to the logarithm of the spread, given the [row.originEffect].
func (r *row) effect(x *features, sum float64) float64 {
	for j := usualSwing; j < featureCount; j++ {
		sum += float64(r.gains[j]) * x[j]
	}
	return limitedEffect(sum)
}

func limitedEffect(effect float64) float64 {
	if math.Abs(effect) > maxLogSpread {
		return math.Copysign(maxLogSpread, effect)
	}
	return effect
}

// prior is how the features bear on errors in most series. The latest moves matter less further ahead.
func (t *Table) prior(lead int) features {
	gains := features{
		fastMoves: 0.2 * math.Pow(float64(lead), -0.1), slowMoves: 0.2, fastSwings: 0.1, slowSwings: 0.1,
		usualSwing: 0.3, size: 0.2, leap: 0.1,
	}
	if t.hasSpread {
		floats.Scale(0.5, gains[:])
		gains[ownSpread] = 0.5
	}
	return gains
}

func (t *Table) learnRow(space *scratch.Space, e *trainingSeries, test method.Test) row {
	defer space.Rewind(space.Mark())
	n := len(test.Trials)
	errs, weights := space.Floats(n), space.Floats(n)
	for i := range test.Trials {
		trial := &test.Trials[i]
		// The size of errors changes sooner than the best way to forecast does, so recency counts twice.
		errs[i], weights[i] = e.values[trial.Target]-trial.Median,
			trial.Weight*replay.Recency(len(e.values)-trial.Target, len(e.values))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	effective := 1 / floats.Dot(weights, weights)
	clipLoneIncident(errs, test.Trials, len(e.values))
	independent := independentAmong(effective, test, errs)

	r := row{independent: float32(independent)}
	columns := t.readTrials(space, e, test.Trials)
	effects := r.regress(space, t.prior(test.Lead), columns, logSizes(space, errs, weights), weights,
		ridge*math.Sqrt(100/independent))
	residuals := scratch.Make[residual](space, n)
	for i, effect := range effects {
		residuals[i] = residual{
			value: errs[i] * stats.RoughExp(-float64(r.meanLog)-limitedEffect(effect)), weight: weights[i],
			floored: e.positive && e.values[test.Trials[i].Target] == 0,
		}
	}
	r.below, r.above = sidesOf(descending(space, residuals), effective)
	r.below.rare, r.above.rare = rareSize(errs, weights, -1), rareSize(errs, weights, 1)
	return r
}

// clipLoneIncident limits the errors of the worst incident on each side to a multiple of the worst at any other time.
// Incidents that recur are a trait of the series, but a single one says little of the next, and would decide the outer
// quantiles for as long as it is in the history of n steps.
func clipLoneIncident(errs []float64, trials []method.Trial, n int) {
	// An incident reaches this share of the history to each side of its worst error: about 3 hours of 14 days.
	const reach, maxMultiple = 0.01, 1.5
	for _, sign := range [...]float64{1, -1} {
		worst, elsewhere := 0, 0.0
		for i, e := range errs {
			if sign*e > sign*errs[worst] {
				worst = i
			}
		}
		for i, e := range errs {
			if sign*e > elsewhere && math.Abs(float64(trials[i].Target-trials[worst].Target)) > reach*float64(n) {
				elsewhere = sign * e
			}
		}
		for i, e := range errs {
			if sign*e > maxMultiple*elsewhere {
				errs[i] = sign * maxMultiple * elsewhere
			}
		}
	}
}

// independentAmong is the effective number of independent trials. If errors persist, trials that are less than a lead
// apart say much the same.
func independentAmong(count float64, test method.Test, errs []float64) float64 {
	apart := min(count, 1+float64(test.Trials[len(errs)-1].Target-test.Trials[0].Target)/float64(test.Lead))
	alike := 0.0
	for i := 1; i < len(errs); i++ {
		if min(errs[i], errs[i-1]) > roundingError || max(errs[i], errs[i-1]) < -roundingError {
			alike++
		}
	}
	// By chance, half of all neighbours err to the same side.
	lasting := min(max(4*alike/float64(len(errs))-2, 0), 1)
	return count * math.Pow(apart/count, lasting)
}

// readTrials returns a column for each feature, with a value for each trial.
func (t *Table) readTrials(
	space *scratch.Space, e *trainingSeries, trials []method.Trial,
) (columns [featureCount][]float64) {
	for j := range columns {
		columns[j] = space.Floats(len(trials))
	}
	for i, trial := range trials {
		var x features
		t.readOrigin(&x, &e.volatility, trial.Origin)
		t.readForecast(&x, trial.Median, e.latest[trial.Origin], trial.Spread)
		if t.day > 0 {
			// Go back whole days, to where the usual was known at the origin.
			then := trial.Target
			for then >= t.day && then+t.day/blursPerDay > trial.Origin+t.day {
				then -= t.day
			}
			x[usualSwing] = t.logOfRoot(e.usualSwings[then])
		}
		for j, v := range &x {
			columns[j][i] = v
		}
	}
	return columns
}

// logSizes returns the logarithm of each error's size.
func logSizes(space *scratch.Space, errs, weights []float64) []float64 {
	meanRoot := 0.0
	for i, e := range errs {
		meanRoot += weights[i] * math.Sqrt(math.Abs(e))
	}
	sizes, floor := space.Floats(len(errs)), floorOf(meanRoot)
	for i, e := range errs {
		sizes[i] = stats.RoughLog(math.Abs(e) + floor)
	}
	return sizes
}

// regress moves the gains from their prior toward what explains the sizes, and returns the
// effect of the features in each trial. It overwrites the columns and the sizes.
func (r *row) regress(
	space *scratch.Space, gains features, columns [featureCount][]float64, sizes, weights []float64, penalty float64,
) []float64 {
	r.meanLog = float32(floats.Dot(weights, sizes))
	var means features
	for j, column := range columns {
		means[j] = floats.Dot(weights, column)
		floats.AddConst(-means[j], column)
		floats.AddScaled(sizes, -gains[j], column)
	}
	gram := blas64.Symmetric{
		Uplo: blas.Upper, N: featureCount, Stride: featureCount, Data: space.Zeros(featureCount * featureCount),
	}
	shift, weighted := space.Floats(featureCount), space.Floats(len(sizes))
	for j, column := range columns {
		floats.MulTo(weighted, weights, column)
		shift[j], gram.Data[j*featureCount+j] = floats.Dot(weighted, sizes), penalty
		for k := j; k < featureCount; k++ {
			gram.Data[j*featureCount+k] += floats.Dot(weighted, columns[k])
		}
	}
	if cholesky, ok := lapack64.Potrf(gram); ok {
		lapack64.Potrs(cholesky, blas64.General{Rows: featureCount, Cols: 1, Stride: 1, Data: shift})
		floats.Add(gains[:], shift)
	}
	r.centre = float32(floats.Dot(gains[:], means[:]))
	clear(sizes)
	for j, column := range columns {
		r.gains[j] = float32(gains[j])
		floats.AddScaled(sizes, gains[j], column)
	}
	return sizes
}
