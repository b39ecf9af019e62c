package classified

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/model/arima"
	"forecast_exporter/forecasters/internal/stats"
)

// A linear series must pass three tests, so each is stricter than usual: together
// they raise about as many false alarms as one test at 5%.
const (
	// maxSquaresP is the p-value below which squared errors count as autocorrelated.
	maxSquaresP = 0.01
	// aicMargin is how far below the normal's AIC another distribution's must lie.
	aicMargin = 4
)

// Distribution names a family of errors.
type Distribution string

// The values of Distribution.
const (
	Normal    Distribution = "normal"
	Student   Distribution = "student_t"
	Lognormal Distribution = "lognormal"
)

// Diagnosis is a class with the evidence for it, which is all about the errors of an ARIMA fit.
type Diagnosis struct {
	Class        Class
	Distribution Distribution
	Skewness     float64
	// Errors and Squares are Ljung-Box tests.
	Errors, Squares stats.Test
	// needsLog is set if the series needs two differences to become stationary, and its logarithm fewer.
	needsLog bool
}

// Diagnose classifies s.
func (c Settings) Diagnose(ctx context.Context, s method.Series) (Diagnosis, error) {
	plain, err := c.fitNormal(ctx, s, false)
	if err != nil {
		return Diagnosis{}, err
	}
	logged, err := c.fitNormal(ctx, s, true)
	if err != nil {
		return Diagnosis{}, err
	}
	errors, _ := plain.Residuals()
	p, d, q := plain.Order()
	_, loggedD, _ := logged.Order()
	if stats.Variance(errors) < arima.MinVariance*plain.Unit() {
		// What is left of a constant or a straight line is rounding.
		return Diagnosis{Class: Linear, Distribution: Normal, Errors: stats.Test{P: 1}, Squares: stats.Test{P: 1}}, nil
	}

	const lags = 10
	diagnosis := Diagnosis{
		Class: Linear, Skewness: stat.Skew(errors, nil), needsLog: d == 2 && loggedD < d,
		Errors: stats.LjungBox(errors, lags+p+q, p+q), Squares: stats.LjungBox(squared(errors), lags, 0),
	}
	diagnosis.Distribution = likeliest(errors, diagnosis.Skewness, logged)
	switch {
	case diagnosis.Distribution == Lognormal:
		diagnosis.Class = Hybrid
	case diagnosis.Distribution == Student || diagnosis.Squares.P < maxSquaresP:
		diagnosis.Class = Nonlinear
	}
	return diagnosis, nil
}

func (c Settings) fitNormal(ctx context.Context, s method.Series, log bool) (*arima.Estimate, error) {
	e, err := arima.Settings{Mean: c.Mean, Errors: arima.NormalErrors, Log: log}.Estimate(ctx, s, 1)
	if err == nil {
		_, err = e.Finish(ctx)
	}
	return e, err
}

// likeliest compares distributions by AIC. The lognormal competes only if the errors are skewed to the right. It is
// tried both as errors added to the mean, and as errors that multiply it, which are those of logged.
func likeliest(errors []float64, skewness float64, logged *arima.Estimate) Distribution {
	n, squares := float64(len(errors)), squared(errors)
	aic := func(logLikelihood, params float64) float64 { return 2 * (params - logLikelihood) }
	best, lowest := Normal, aic(normalLikelihood(errors)*n, 2)-aicMargin
	// The unit keeps the fit clear of its lower limit on variances.
	unit := stats.Mean(squares)
	floats.Scale(1/unit, squares)
	if student := aic(stats.FitStudent(squares).LogLikelihood-n*math.Log(unit)/2, 3); student < lowest {
		best, lowest = Student, student
	}
	if standardError := math.Sqrt(6 / n); skewness > 3*standardError {
		ratios, logJacobian := logged.Residuals()
		if aic(max(shiftedLognormalLikelihood(errors), normalLikelihood(ratios)+logJacobian)*n, 3) < lowest {
			return Lognormal
		}
	}
	return best
}

// normalLikelihood is the mean log-likelihood of the best normal distribution.
func normalLikelihood(x []float64) float64 {
	return -(math.Log(2*math.Pi*stat.PopVariance(x, nil)) + 1) / 2
}

// shiftedLognormalLikelihood is the mean log-likelihood of the best three-parameter lognormal. Its lower bound is tried
// from just below the lowest error to far below it.
func shiftedLognormalLikelihood(errors []float64) float64 {
	best, lowest, spread := math.Inf(-1), slices.Min(errors), stat.StdDev(errors, nil)
	logs := make([]float64, len(errors))
	for gap := spread / 64; gap < 40*spread; gap *= 2 {
		for t, e := range errors {
			logs[t] = math.Log(e - lowest + gap)
		}
		best = max(best, normalLikelihood(logs)-stats.Mean(logs))
	}
	return best
}

func squared(x []float64) []float64 { return floats.MulTo(make([]float64, len(x)), x, x) }
