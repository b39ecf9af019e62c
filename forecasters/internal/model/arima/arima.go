// Package arima is regression with ARIMA errors (Box and Jenkins):
//
//	y(t) = β·x(t) + n(t)
//	(1 - φ1 B - ... - φp B^p) (1 - B)^d n(t) = (1 + θ1 B + ... + θq B^q) e(t)
//
// B steps back in time. x holds a constant (d = 0) or a drift (d = 1), the shapes
// of earlier seasons, and the inputs, each at the delay at which it acts. AR, MA,
// ARMA, ARX, ARMAX and ARIX are special cases.
//
// The likelihood is exact, gaps included: it comes from a Kalman filter. φ and θ
// are searched as partial autocorrelations (Jones), so every fit is stationary and
// invertible. d comes from KPSS tests, and p and q from a stepwise search by AIC
// (Hyndman and Khandakar). e is normal, or Student's t where that fits better,
// which keeps spikes from pulling the coefficients.
//
// The settings are p, d, q, seasons, errors and log. The packages garch and
// acs give the same model a [Variance] that changes.
//
// Orders are chosen on the newest 2,048 samples, and coefficients on the newest 16,384. The tests pin the coefficients
// to those of R's arima within 0.005, and the forecasts within 1% of a standard error.
package arima

import (
	"cmp"
	"context"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/seasons"
	"forecast_exporter/internal/setting"
)

const (
	maxOrder       = 12
	maxDifferences = 2
)

// Mean holds the settings that shape the expected value. An order that is nil is found from the data.
type Mean struct {
	P *int `yaml:"p"`
	D *int `yaml:"d"`
	Q *int `yaml:"q"`
	// Seasons are candidates: each is used where it helps.
	Seasons []model.Duration `yaml:"seasons"`
}

// DefaultMean returns the default settings of the mean.
func DefaultMean() Mean { return Mean{Seasons: seasons.Calendar()} }

// Validate refuses impossible settings.
func (m Mean) Validate() error {
	return cmp.Or(
		seasons.Validate(m.Seasons),
		setting.OptionalBetween("p", m.P, 0, maxOrder),
		setting.OptionalBetween("d", m.D, 0, maxDifferences),
		setting.OptionalBetween("q", m.Q, 0, maxOrder),
	)
}

// Errors names the distribution of e.
type Errors string

// The values of Errors.
const (
	AutoErrors    Errors = "auto"
	NormalErrors  Errors = "normal"
	StudentErrors Errors = "student_t"
)

// Validate refuses an unknown name.
func (e Errors) Validate() error {
	return setting.OneOf("errors", e, AutoErrors, NormalErrors, StudentErrors)
}

// Settings configures the method.
type Settings struct {
	Mean   `yaml:",inline"`
	Errors Errors `yaml:"errors"`
	// Log models the logarithm of the series, which is shifted first if it is not positive.
	Log bool `yaml:"log"`
}

// Default returns the default settings.
func Default() Settings { return Settings{Mean: DefaultMean(), Errors: AutoErrors} }

// Validate implements [method.Method].
func (c Settings) Validate() error { return cmp.Or(c.Mean.Validate(), c.Errors.Validate()) }

// TakesInputs implements [method.InputTaker].
func (Settings) TakesInputs() bool { return true }

// Fit implements [method.Method].
func (c Settings) Fit(ctx context.Context, s method.Series, horizon int) (method.Fit, error) {
	e, err := c.Estimate(ctx, s, horizon)
	if err != nil {
		return nil, err
	}
	return e.Finish(ctx)
}
