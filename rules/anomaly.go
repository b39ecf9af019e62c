package rules

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/setting"
)

const (
	directionAbove = "above"
	directionBelow = "below"
	directionBoth  = "both"
)

// Anomaly is an alert for when a series departs from its normal behaviour. Start from [DefaultScoredAnomaly], or from
// [DefaultAnomaly] for one that compares the series with a forecast band.
type Anomaly struct {
	// Sensitivity is low, medium or high. If it is empty, the alert goes by the band.
	Sensitivity string `yaml:"sensitivity"`
	// MinChange is the least departure that counts: a percentage of the baseline, or a number, which may have a unit.
	MinChange string `yaml:"min_change"`
	// Absent makes it an anomaly if the series vanishes.
	Absent bool `yaml:"absent"`
	// Horizon is how long before the actual value its band was forecast. The band is exposed even if the alert does not
	// use it.
	Horizon    Horizon `yaml:"horizon"`
	Confidence float64 `yaml:"confidence"`
	// Direction is above, below or both.
	Direction string `yaml:"direction"`
	Alerting  `yaml:",inline"`
}

// strictness is the evidence that each sensitivity needs, relative to medium.
var strictness = map[string]float64{"low": 2.5, "medium": 1, "high": 0.8}

// DefaultAnomaly returns the defaults of an alert that goes by a band.
func DefaultAnomaly() Anomaly {
	return Anomaly{
		Horizon:    "1h",
		Confidence: 0.995,
		Direction:  directionBoth,
		Alerting:   Alerting{Alert: "ForecastAnomaly", For: model.Duration(15 * time.Minute)},
	}
}

// DefaultScoredAnomaly returns the defaults of an alert that goes by the anomaly score.
func DefaultScoredAnomaly() Anomaly {
	a := DefaultAnomaly()
	// The score has already waited for enough evidence.
	a.Sensitivity, a.MinChange, a.Absent, a.For = "medium", "1%", true, 0
	return a
}

// UnmarshalYAML applies the defaults: those for a band if horizon or confidence is given, and otherwise those for the
// score.
func (a *Anomaly) UnmarshalYAML(unmarshal func(any) error) error {
	type anomaly Anomaly
	given := anomaly{Confidence: math.MaxFloat64}
	if err := unmarshal(&given); err != nil {
		return err
	}
	if *a = DefaultScoredAnomaly(); given.Horizon != "" || given.Confidence != math.MaxFloat64 {
		if given.Sensitivity != "" {
			return errors.New(
				"sensitivity does not go with horizon or confidence, which ask for the alert on a band: remove those")
		}
		*a = DefaultAnomaly()
	}
	return unmarshal((*anomaly)(a))
}

// Scored reports whether the alert goes by the anomaly score. It is false for nil.
func (a *Anomaly) Scored() bool { return a != nil && a.Sensitivity != "" }

// Options are the settings of the score, for a valid anomaly.
func (a Anomaly) Options() forecasters.AnomalyOptions {
	o := forecasters.AnomalyOptions{Strictness: strictness[a.Sensitivity], Absent: a.Absent}
	o.MinShare, o.MinAmount, _ = parseChange(a.MinChange)
	switch a.Direction {
	case directionAbove:
		o.Direction = 1
	case directionBelow:
		o.Direction = -1
	}
	return o
}

func parseChange(text string) (share, amount float64, ok bool) {
	if digits, isShare := strings.CutSuffix(text, "%"); isShare {
		percent, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
		share, ok = percent/100, err == nil
	} else {
		amount, ok = parseAmount(text)
	}
	return share, amount, ok && share+amount >= 0 && !math.IsInf(share+amount, 1)
}

// Validate refuses impossible settings for a forecast of that step.
func (a Anomaly) Validate(step time.Duration) error {
	if err := a.Horizon.Validate(step); err != nil {
		return setting.Under("horizon", err)
	}
	const needsScore = "needs the anomaly score, which horizon and confidence turn off: remove those"
	switch _, _, isChange := parseChange(a.MinChange); {
	case a.Alert == "":
		return setting.Errorf("alert", "cannot be empty")
	case !(a.Confidence > 0 && a.Confidence < 1):
		return setting.Errorf("confidence", "must be between 0 and 1, such as 0.995")
	case !slices.Contains([]string{directionBoth, directionAbove, directionBelow}, a.Direction):
		return setting.Errorf("direction", "unknown direction %q: use both, above or below", a.Direction)
	case a.Scored() && strictness[a.Sensitivity] == 0:
		return setting.Errorf("sensitivity", "unknown sensitivity %q: use low, medium or high", a.Sensitivity)
	case a.Scored() && a.MinChange != "" && !isChange:
		return setting.Errorf("min_change",
			"%q is not a percentage such as 5%%, or a number from 0 up such as 0.01 or 10MiB", a.MinChange)
	case !a.Scored() && a.MinChange != "":
		return setting.Errorf("min_change", needsScore)
	case !a.Scored() && a.Absent:
		return setting.Errorf("absent", needsScore)
	}
	return a.validate()
}
