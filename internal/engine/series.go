package engine

import (
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/rules"
)

// Series is one series of a forecast.
type Series struct {
	// Labels are those under which it is exposed, and Source those that its query gave it.
	Labels, Source labels.Labels
	// Observed is the newest actual value, or NaN.
	Observed float64
	// End is the newest grid point, from which its curves count their steps. While a step is published in parts, some
	// series are a step behind.
	End time.Time
	// History is not set for a series that has ended, unless that is an anomaly.
	History history.Window

	// Skipped is why there is no forecast, and Detail says so in words. Both are empty if there is one.
	Skipped Reason
	Detail  string
	// FirstForecastIn is how much longer a series with too little history must go on.
	FirstForecastIn time.Duration

	// Model says in plain words what was fitted, on the history up to FittedAt.
	Model    string
	FittedAt time.Time
	// Scenarios are the futures that the forecast weighs, if it has more than the usual one.
	Scenarios []forecasters.Scenario
	// RefitFailure says why that fit is still in use though a new one is due, if so.
	RefitFailure string
	// Median starts one step after End. It is no longer than the
	// history while the series is too young for the forecast's longest look-ahead.
	Median Curve
	// Bands are as long as Median, for each of the forecast's Confidence.
	Bands []Band
	// Medians has a value for each of the forecast's horizons, and Edges for each of its
	// [config.Forecast.Bands], if there is a forecast. They are NaN past the end of Median.
	Medians []float64
	Edges   []Edges
	// Breaches has an entry for each of the forecast's SLAs, unless the series has ended.
	Breaches []Breach
	// Anomaly is nil without a score. A series may have one although it has no forecast, or has ended.
	Anomaly *Anomaly
	// Needs has an entry for each of the forecast's Demands, which is nil if the forecast does not reach that far.
	Needs []*rules.Need
	// Accuracy has an entry for each of the forecast's Horizons, if there is a forecast.
	Accuracy []Accuracy
}

// Band is a pair of curves.
type Band struct {
	Lower, Upper Curve
}

// Edges are a band at one horizon.
type Edges struct {
	Lower, Upper float64
}

// Reason is why a series has no forecast. It is the value of a label.
type Reason string

// The reasons.
const (
	ShortHistory    Reason = "short_history"
	NoData          Reason = "no_data"
	Ended           Reason = "ended"
	DuplicateLabels Reason = "duplicate_labels"
	NativeHistogram Reason = "native_histogram"
	MaxSeries       Reason = "max_series"
	InputMissing    Reason = "input_missing"
	ModelFailed     Reason = "model_failed"
	ModelTimeout    Reason = "model_timeout"
	Expired         Reason = "expired"
)

// Reasons lists them all.
var Reasons = []Reason{
	ShortHistory, NoData, Ended, DuplicateLabels, NativeHistogram, MaxSeries, InputMissing, ModelFailed,
	ModelTimeout, Expired,
}

// Breach is how one series stands against one SLA.
type Breach struct {
	State SLAState
	// Detail says in words why State is not Assessed.
	Detail string
	// Limit is the threshold in force, or NaN.
	Limit float64
	// Suppressed is set while the SLA's only_if does not hold, so that there is no alert.
	Suppressed bool
	// Within is how far ahead it was judged. If that is short of the SLA's window, the chance is a lower bound.
	Within time.Duration
	// Breach and Within are set if State is Assessed.
	rules.Breach
}

// SLAState says whether an SLA was assessed for a series, or why not. It is the value of a label.
type SLAState string

// The states.
const (
	Assessed             SLAState = "assessed"
	NoForecast           SLAState = "no_forecast"
	ThresholdUnmatched   SLAState = "threshold_unmatched"
	ThresholdAmbiguous   SLAState = "threshold_ambiguous"
	ThresholdNotANumber  SLAState = "threshold_not_a_number"
	ThresholdUnavailable SLAState = "threshold_unavailable"
)

// SLAStates lists them all.
var SLAStates = []SLAState{
	Assessed, NoForecast, ThresholdUnmatched, ThresholdAmbiguous, ThresholdNotANumber, ThresholdUnavailable,
}
