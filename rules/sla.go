package rules

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/setting"
	"forecast_exporter/internal/timeseries"
)

// SLA is a limit that a forecast's series must keep to. Start from [DefaultSLA].
type SLA struct {
	// Name is unique within the forecast.
	Name string `yaml:"name"`
	// Exactly one of Above and Below is set.
	Above Threshold `yaml:"above"`
	Below Threshold `yaml:"below"`
	// OnlyIf is PromQL. If set, a series alerts only while that returns a matching series, or fails.
	OnlyIf string `yaml:"only_if"`
	// On names the labels by which OnlyIf and a PromQL threshold are matched. Without it, all shared labels are used.
	On []string `yaml:"on"`
	// Within is how far ahead a breach counts.
	Within model.Duration `yaml:"within"`
	// Probability is the chance of a breach at or above which the alert fires.
	Probability float64 `yaml:"probability"`
	// Confidence, if set, exposes the earliest and the latest time to breach: a range that holds the true time with
	// this probability.
	Confidence float64 `yaml:"confidence"`
	// KeepFiringFor is how long the probability must stay low before the alert resolves, if that is longer than usual.
	KeepFiringFor model.Duration `yaml:"keep_firing_for"`
	// Alerting configures the alert, which has the SLA's name unless Alert is set.
	Alerting `yaml:",inline"`
}

// DefaultSLA returns the defaults. The caller must still set Name, Within, and Above or Below.
func DefaultSLA() SLA {
	return SLA{Probability: 0.8, Alerting: Alerting{For: model.Duration(10 * time.Minute)}}
}

// UnmarshalYAML applies the defaults.
func (s *SLA) UnmarshalYAML(unmarshal func(any) error) error {
	type sla SLA
	*s = DefaultSLA()
	return unmarshal((*sla)(s))
}

// Threshold is whichever of Above and Below is set.
func (s SLA) Threshold() Threshold {
	if s.Above != "" {
		return s.Above
	}
	return s.Below
}

// Validate refuses impossible settings for a forecast of that step. It does not parse PromQL.
func (s SLA) Validate(step time.Duration) error {
	limit, isNumber := s.Threshold().Number()
	switch {
	case s.Name == "":
		return setting.Errorf("name", "is required")
	case (s.Above == "") == (s.Below == ""):
		return errors.New("needs either above or below, with a number or PromQL")
	case isNumber && !timeseries.Finite(limit):
		return setting.Errorf(s.direction(), "must be a finite number, or PromQL")
	case !isNumber && numberWithUnit.MatchString(string(s.Threshold())):
		return setting.Errorf(s.direction(),
			"%q has a unit that is not known: use KiB to PiB or kB to PB, or a plain number in the query's own "+
				"unit, such as 0.5", s.Threshold())
	case isNumber && s.OnlyIf == "" && len(s.On) > 0:
		return setting.Errorf("on", "applies only to a threshold that is PromQL, and to only_if")
	case s.Within == 0:
		return setting.Errorf("within", "is required: how far ahead to look for a breach, such as 1h")
	case time.Duration(s.Within) < step:
		return setting.Errorf("within", "%s is shorter than the step, %s", s.Within, model.Duration(step))
	case !(s.Probability > 0 && s.Probability <= 1):
		return setting.Errorf("probability", "must be above 0 and at most 1, such as 0.8")
	case !(s.Confidence >= 0 && s.Confidence < 1):
		return setting.Errorf("confidence", "must be between 0 and 1, such as 0.9")
	}
	return s.validate()
}

func (s SLA) direction() string {
	if s.Above != "" {
		return directionAbove
	}
	return directionBelow
}

// numberWithUnit catches thresholds with an unknown unit, such as 10Gi or 500m. PromQL would read the latter as 500
// minutes.
var numberWithUnit = regexp.MustCompile(`^[-+]?[\d.]+ ?[\pL%]+$`)

// Threshold is either a number, written like an [Amount], or a PromQL query that gives a number for each series.
type Threshold string

// Number is the threshold's value, unless it is a query.
func (t Threshold) Number() (value float64, ok bool) { return parseAmount(string(t)) }

// Breach is the risk that one series runs of breaking one SLA.
type Breach struct {
	// Probability is the chance of crossing the limit at any step of the SLA's window. It is 1 during a breach.
	Probability float64
	// Seconds is the time until the chance of having crossed reaches one half, or the SLA's Probability if that is
	// lower. It is 0 during a breach, and +Inf if the forecast never gets there.
	Seconds float64
	// Earliest, Likely and Latest are quantiles of the seconds until the breach: the lower end of the central interval
	// of [SLA.RangeConfidence], the median, and the upper end. They can be 0 or +Inf, as Seconds can.
	Earliest, Likely, Latest float64
}

// RangeConfidence is the chance that the time to breach lies from its earliest to its latest.
func (s SLA) RangeConfidence() float64 { return cmp.Or(s.Confidence, 0.9) }

// Assess gives the risk that a series breaks limit. If the forecast ends before the SLA's window does, the probability
// covers only the part that it reaches, and so is a lower bound. ok is false if the series is not in breach and has no
// forecast, or no step.
func (s SLA) Assess(o Outlook, limit float64) (_ Breach, ok bool) {
	if s.Breached(o, limit) {
		return Breach{Probability: 1}, true
	}
	if o.steps() < 1 || time.Duration(s.Within) < o.Step {
		return Breach{}, false
	}
	window := min(int(time.Duration(s.Within)/o.Step), o.steps())
	chance := o.Forecast.ChanceBelow
	if s.Above != "" {
		chance = o.Forecast.ChanceAbove
	}
	// chances[i] is the chance of having crossed by step i+1, so it never falls and can be searched.
	chances := chance(limit)[:o.steps()]
	secondsTo := func(chance float64) float64 {
		if i, _ := slices.BinarySearch(chances, chance); i < len(chances) {
			return float64(i+1) * o.Step.Seconds()
		}
		return math.Inf(1)
	}
	return Breach{
		Probability: chances[window-1], Seconds: secondsTo(min(s.Probability, 0.5)),
		Earliest: secondsTo((1 - s.RangeConfidence()) / 2), Likely: secondsTo(0.5),
		Latest: secondsTo((1 + s.RangeConfidence()) / 2),
	}, true
}

// Breached reports whether the actual value is past limit. A series cannot pass its floor or ceiling, so a limit that
// lies on one of them is breached by reaching it.
func (s SLA) Breached(o Outlook, limit float64) bool {
	if s.Above != "" {
		return o.Actual > limit || o.Actual == limit && limit == o.Ceiling
	}
	return o.Actual < limit || o.Actual == limit && limit == o.Floor
}
