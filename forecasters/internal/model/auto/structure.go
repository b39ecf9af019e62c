package auto

import (
	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
)

// structure is what is read from the whole history before any expert is tried.
type structure struct {
	calendar calendar
	// period is the length of a cycle that is off the calendar, or 0.
	period   int
	positive bool
	// canCycle is set if the series has changed often enough to show a cycle.
	canCycle bool
}

func findStructure(space *scratch.Space, s method.Series) structure {
	defer space.Rewind(space.Mark())
	x := newHistory(space, s, growth{}, 0).level
	c := calendarAt(s.Step)
	return structure{
		calendar: c, period: findPeriod(space, x, c), positive: floats.Min(x) >= 0, canCycle: canShowCycles(x),
	}
}

// canShowCycles reports whether x has gone up and down twice, or has climbed in more steps than a quota that is raised
// now and then.
func canShowCycles(x []float64) bool {
	const twoCycles, manySteps = 2, 8
	rises, falls := 0, 0
	for i := 1; i < len(x) && rises+falls < manySteps; i++ {
		if x[i] > x[i-1] {
			rises++
		} else if x[i] < x[i-1] {
			falls++
		}
	}
	return min(rises, falls) >= twoCycles || rises+falls >= manySteps
}

// season is the lag at which to take differences in a history of n steps, so that its cycles cancel. If the history is
// too short to show a cycle, it is a tenth of n.
func (s structure) season(n int) (steps int, isCycle bool) {
	day, week := s.calendar.day, s.calendar.week
	switch {
	// A shorter cycle cancels well enough over a day.
	case s.period > day/12 && n >= 4*s.period && s.period > n/100:
		return s.period, true
	case week > 1 && n >= 6*week, day == 1 && n >= 4*week:
		return week, true
	case day > 1 && n >= 4*day:
		return day, true
	}
	return max(n/10, 1), false
}
