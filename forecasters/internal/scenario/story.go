package scenario

import (
	"fmt"
	"math"
	"time"
)

// Kind is a type of future.
type Kind uint8

// The kinds of future.
const (
	AsUsual Kind = iota
	GoesOn
	Slows
	SpeedsUp
	Ends
	Reset
	Stays
	Returns
	Job
	Resumes
)

// Story holds the facts from which a scenario is described to users.
type Story struct {
	Kind Kind
	// Change is how far the series has moved in Duration, at its present pace. For a jump, Duration is its age.
	Change   float64
	Duration time.Duration
	// Resets counts those in the history.
	Resets int
}

// Describe tells the story in a clause. amount writes a positive change.
func (s Story) Describe(amount func(float64) string) string {
	moving, moved := "rising", "rose"
	if s.Change < 0 {
		moving, moved = "falling", "fell"
	}
	unit, per := time.Hour, "an hour"
	if s.Duration > 2*day {
		unit, per = day, "a day"
	}
	size := math.Abs(s.Change)
	pace := func() string {
		return fmt.Sprintf("%s by %s %s", moving, amount(size*float64(unit)/float64(s.Duration)), per)
	}
	switch s.Kind {
	case GoesOn:
		return fmt.Sprintf("it has been %s for %s, and goes on", pace(), inWords(s.Duration))
	case Slows:
		return fmt.Sprintf("it is %s, ever more slowly, and levels off", pace())
	case SpeedsUp:
		return fmt.Sprintf("it is %s, and goes on ever faster", pace())
	case Ends:
		return fmt.Sprintf("it %s by %s in %s, and that has ended", moved, amount(size), inWords(s.Duration))
	case Reset:
		return fmt.Sprintf("it is a sawtooth, %s, and is reset as it has been %d times", pace(), s.Resets)
	case Stays:
		return fmt.Sprintf("it %s by %s about %s ago, and stays there", moved, amount(size), inWords(s.Duration))
	case Returns:
		return fmt.Sprintf("it %s by %s about %s ago, and goes back", moved, amount(size), inWords(s.Duration))
	case Resumes:
		return fmt.Sprintf("it has been quiet for about %s, as over a holiday, and is busy again on Monday", inWords(s.Duration))
	case Job:
		return "it goes on as usual, with its daily or weekly job at full height"
	}
	return "it goes on as usual"
}

// inWords rounds d to the largest unit of which it has at least two.
func inWords(d time.Duration) string {
	for _, unit := range [...]struct {
		size time.Duration
		name string
	}{{day, "days"}, {time.Hour, "hours"}, {time.Minute, "minutes"}} {
		if d >= 2*unit.size {
			return fmt.Sprintf("%d %s", d.Round(unit.size)/unit.size, unit.name)
		}
	}
	return d.String()
}
