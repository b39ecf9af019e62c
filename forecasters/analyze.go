package forecasters

import (
	"context"
	"fmt"
	"math"
	"time"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/model/arima/classified"
	"forecast_exporter/forecasters/internal/seasons"
	"forecast_exporter/forecasters/internal/stats"
)

const analyzedLags = 24

// Analysis describes a series.
type Analysis struct {
	// Samples counts the values outside excluded periods.
	Samples int
	Mean    float64
	// CoV is the standard deviation over the size of the mean. It is NaN if the mean is zero.
	CoV float64
	// Seasons are those of an hour, a day and a week that the series has.
	Seasons []time.Duration
	// TrendPerDay is zero unless the series keeps moving in one direction.
	TrendPerDay float64
	// ACF and PACF are the autocorrelations and partial autocorrelations. Element 0 is a lag of one step.
	ACF, PACF []float64
	// Runs tests that the values come in random order, and KPSS that their level is
	// stationary. The Ljung-Box tests are for autocorrelation in the errors of an
	// ARIMA fit, and in their squares. A small P is evidence against randomness or stationarity.
	Runs, KPSS, LjungBox, LjungBoxSquares struct{ Statistic, P float64 }
	// ErrorDistribution is that of the same errors: normal, student_t or lognormal.
	ErrorDistribution string
	ErrorSkewness     float64
	// Class is the class of workload: linear, nonlinear or hybrid.
	Class string
	// Suggestion is the type of model to try against the default.
	Suggestion string
	// Default is what the default model learns from the series, as by [Fitted.String].
	Default string
	// Scenarios are those of the default model's forecast, up to a day ahead.
	Scenarios []Scenario
}

// Analyze describes h, with the time zone and excluded periods of c. The model of c plays no part.
func Analyze(ctx context.Context, c Config, h History) (_ Analysis, err error) {
	defer recoverInto(&err)
	hasInputs := len(h.Inputs) > 0
	c.Model, c.MinHistory, h.Inputs = ModelConfig{}, 0, nil
	model, err := New(c)
	if err != nil {
		return Analysis{}, err
	}
	// Fitting comes first, as it refuses a history that is empty or too short.
	dayInSteps := int(24 * time.Hour / max(h.Step, time.Millisecond))
	learned, err := model.Fit(ctx, h, max(min(dayInSteps, len(h.Values)/4), 1))
	if err != nil {
		return Analysis{}, err
	}
	d, err := learned.Forecast(ctx, h)
	if err != nil {
		return Analysis{}, err
	}
	by := scalesOf(h)
	m := model.(*pipeline)
	s := m.prepare(m.withoutExcluded(h), by, nil)
	diagnosis, err := classified.Default().Diagnose(ctx, s)
	if err != nil {
		return Analysis{}, fmt.Errorf("classifying: %w", err)
	}

	a := describe(s, by.values)
	a.LjungBox, a.LjungBoxSquares = diagnosis.Errors, diagnosis.Squares
	a.ErrorDistribution, a.ErrorSkewness = string(diagnosis.Distribution), diagnosis.Skewness
	a.Class, a.Default, a.Scenarios = string(diagnosis.Class), learned.String(), d.Scenarios()
	switch {
	case hasInputs:
		a.Suggestion = "arima"
	case diagnosis.Class == classified.Linear && len(a.Seasons) > 0:
		a.Suggestion = "holt_winters"
	default:
		a.Suggestion = diagnosis.Class.Type()
	}
	return a, nil
}

// describe fills in what needs no model. s has been divided by scale.
func describe(s method.Series, scale float64) Analysis {
	mean, lags := stats.Mean(s.Values), min(analyzedLags, s.Samples()/3)
	a := Analysis{
		Samples: s.Samples(), Mean: mean * scale, CoV: math.NaN(),
		TrendPerDay: stats.Trend(s.Values, s.Steps(24*time.Hour)) * (24 / s.Step.Hours()) * scale,
		ACF:         stats.ACF(s.Values, lags)[1:], PACF: stats.PACF(s.Values, lags)[1:],
		Runs: stats.Runs(s.Values), KPSS: stats.KPSS(s.Values),
	}
	const rounding = 1e-12
	if math.Abs(mean) > rounding {
		a.CoV = math.Sqrt(stats.Variance(s.Values)) / math.Abs(mean)
	}
	for _, season := range seasons.Detect(s, seasons.Periods(s, seasons.Calendar()), seasons.Additive) {
		a.Seasons = append(a.Seasons, time.Duration(season.Period)*s.Step)
	}
	return a
}
