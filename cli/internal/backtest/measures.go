package backtest

import (
	"math"

	"forecast_exporter/internal/timeseries"
)

// mean is a running mean that ignores NaN and infinite values.
type mean struct{ sum, count float64 }

func (m *mean) observe(v float64) {
	if timeseries.Finite(v) {
		m.sum += v
		m.count++
	}
}

func (m *mean) observeShare(yes bool) {
	if m.count++; yes {
		m.sum++
	}
}

func (m *mean) merge(other mean) { m.sum, m.count = m.sum+other.sum, m.count+other.count }

// value is NaN if nothing was observed.
func (m mean) value() float64 { return m.sum / m.count }

var accuracyColumns = []Column{
	{"series_count", "series", asCount},
	{"forecasts", "forecasts", asCount},
	{"failed", "failed", asCount},
	{"relative_mae", "relative", asRatio},
	{"mae", "MAE", asNumber},
	{"rmse", "RMSE", asNumber},
	{"mape", "MAPE", asShare},
	{"mase", "MASE", asRatio},
	{"pred25", "PRED(25)", asShare},
	{"pinball", "pinball", asNumber},
	{"coverage", "in band", asShare},
	{"fit_cpu_ms", "fit ms", asMilliseconds},
	{"renewal_cpu_ms", "renew ms", asMilliseconds},
}

// accuracy sums up one method's errors at one horizon.
type accuracy struct {
	absolute, squared, percentage, scaled, within25, pinball, covered mean
	// logRelative sums the log of each series' MAE relative to seasonal naive's, so
	// that every series weighs the same whatever its scale.
	logRelative mean
	// logUncapped is the same, without the cap on each ratio.
	logUncapped mean
	failed      float64
	cpuTime     cpuTime
}

// observe scores e against the actual value. scale is the denominator of MASE.
func (a *accuracy) observe(e estimate, actual, scale, confidence float64) {
	absError := math.Abs(actual - e.median)
	a.absolute.observe(absError)
	a.squared.observe(absError * absError)
	a.scaled.observe(absError / scale)
	if actual != 0 {
		a.percentage.observe(absError / math.Abs(actual))
		a.within25.observeShare(absError <= 0.25*math.Abs(actual))
	}
	if !math.IsNaN(e.lower) {
		tail := (1 - confidence) / 2
		a.pinball.observe(
			(pinball(e.lower, actual, tail) + pinball(e.median, actual, 0.5) + pinball(e.upper, actual, 1-tail)) / 3)
		// A band of no width around a flat series must not miss it by a rounding error.
		slack := 1e-14 * math.Abs(actual)
		a.covered.observeShare(e.lower-slack <= actual && actual <= e.upper+slack)
	}
}

func pinball(quantile, actual, p float64) float64 {
	return max(p*(actual-quantile), (1-p)*(quantile-actual))
}

// relateTo records one series' MAE relative to seasonal naive's. The ratio is capped at a factor of ten,
// since an error near zero on either side would otherwise dominate the mean over series.
func (a *accuracy) relateTo(naive accuracy, typicalSize float64) {
	const maxRatio = 10
	rounding := 1e-14*typicalSize + math.SmallestNonzeroFloat64
	ratio := (a.absolute.value() + rounding) / (naive.absolute.value() + rounding)
	a.logRelative.observe(math.Log(min(max(ratio, 1.0/maxRatio), maxRatio)))
	a.logUncapped.observe(math.Log(ratio))
}

func (a accuracy) plus(b accuracy) accuracy {
	a.absolute.merge(b.absolute)
	a.squared.merge(b.squared)
	a.percentage.merge(b.percentage)
	a.scaled.merge(b.scaled)
	a.within25.merge(b.within25)
	a.pinball.merge(b.pinball)
	a.covered.merge(b.covered)
	a.logRelative.merge(b.logRelative)
	a.logUncapped.merge(b.logUncapped)
	a.cpuTime.fit.merge(b.cpuTime.fit)
	a.cpuTime.renewal.merge(b.cpuTime.renewal)
	a.failed += b.failed
	return a
}

func (a accuracy) relative() float64 { return math.Exp(a.logRelative.value()) }

// loss is the relative MAE. It is NaN for a method that always failed, since its figures are those of seasonal naive.
func (a accuracy) loss() float64 {
	if a.failed == a.absolute.count {
		return math.NaN()
	}
	// The uncapped ratio only breaks ties among methods that the cap has made equal.
	if a.capSign() != "" {
		return a.relative() * (1 + 1e-9*a.logUncapped.value())
	}
	return a.relative()
}

// capSign is "<" or ">" if the uncapped ratio is below or above the capped one, and otherwise empty.
func (a accuracy) capSign() string {
	switch difference := a.logUncapped.value() - a.logRelative.value(); {
	case difference < 0:
		return "<"
	case difference > 0:
		return ">"
	}
	return ""
}

func (a accuracy) values() []float64 {
	return []float64{
		a.logRelative.count, a.absolute.count, a.failed, a.relative(), a.absolute.value(), math.Sqrt(a.squared.value()),
		a.percentage.value(), a.scaled.value(), a.within25.value(), a.pinball.value(), a.covered.value(),
		a.cpuTime.fit.value(), a.cpuTime.renewal.value(),
	}
}
