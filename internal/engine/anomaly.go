package engine

import (
	"errors"
	"math"
	"time"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/engine/history"
)

// Anomaly is how a series compares with its normal behaviour.
type Anomaly struct {
	// Score is 1 or more during an incident. Baseline is NaN if the samples have stopped.
	Score, Baseline float64
	// Since is when the incident began, or zero if there is none.
	Since time.Time
}

// IsOpen reports whether there is an incident. It is false for nil.
func (a *Anomaly) IsOpen() bool { return a != nil && !a.Since.IsZero() }

// JudgeAnomaly needs no model. h is the history of s, and detector serves s alone. It is nil if s has no score.
func JudgeAnomaly(detector *forecasters.Detector, s *history.Series, h forecasters.History) *Anomaly {
	if s.Replaced || errors.Is(s.Err, history.ErrDuplicate) {
		return nil
	}
	verdict, ok := detector.Judge(h, 1)
	if !ok {
		return nil
	}
	a := &Anomaly{Score: verdict.Score, Baseline: math.NaN()}
	if len(verdict.Baseline) > 0 {
		a.Baseline = verdict.Baseline[0]
	}
	if verdict.Score >= 1 {
		a.Since = verdict.Incidents[len(verdict.Incidents)-1].Start
	}
	return a
}

// anomalyOf takes a state of nil for a series that must not be forecast.
func (e *Engine) anomalyOf(state *tracked, s *history.Series, h forecasters.History) *Anomaly {
	switch {
	case !e.config.Anomaly.Scored(), errors.Is(s.Err, errPanic):
		return nil
	case state == nil:
		return JudgeAnomaly(new(e.detector), s, h)
	case state.detector == nil:
		state.detector = new(e.detector)
	}
	return JudgeAnomaly(state.detector, s, h)
}
