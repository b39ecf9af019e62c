// Package policy holds the figures on which serving, the rule file and the commands
// that replay or predict must agree, or a backtest would not show what production does.
package policy

import "time"

const (
	// MinSamples is the least history from which any model forecasts.
	MinSamples = 12
	// MaxSteps is the furthest that a forecast may look.
	MaxSteps = 100_000
	// GraceSteps is how many steps in a row a series must miss for its forecast to be withdrawn.
	GraceSteps = 3

	// KeepFiring bridges a single step at which a forecast changes its mind.
	KeepFiring = 10 * time.Minute
	// ReleaseShare is the part of its probability below which a firing alert lets go.
	ReleaseShare = 0.75
)
