package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"
)

// kind is a type of expert, as users are told of it.
type kind uint8

const (
	asUsual kind = iota
	staying
	growing
	slowing
	speeding
	resetting
	reverting
	repeating
	gaining
	typical
	shifted
	growingUnderCycle
	peaking
	recurring
	stretching
)

// Story is one future, of all the experts that would be told in the same words.
type Story struct {
	// Weight is its probability at the last step.
	Weight float64
	// Amount is a change in each step for a story that has a pace, and otherwise the whole change.
	Amount float64

	kind kind
	// duration is that of the cycle, or how long the series has kept its pace.
	duration, step time.Duration
	// away is how long a series that goes back to its cycle has been off it, or 0.
	away time.Duration
}

// ordinaryWeight is that of the usual future in a forecast that needs no explaining. Every series leaves some doubt.
const ordinaryWeight = 0.95

// leastShown is a weight that rounds to 1%.
const leastShown = 0.005

// Stories lists the futures by their weights at the last step, or nothing if the usual one has nearly all the weight.
func (m *Mixture) Stories() []Story {
	if m.verdicts == nil {
		return nil
	}
	var stories []Story
	for k, v := range &m.verdicts[Anchors-1][Value] {
		if v.weight == 0 {
			continue
		}
		story := m.storyOf(k)
		at := slices.IndexFunc(stories, func(s Story) bool {
			return s.kind == story.kind && s.duration == story.duration && s.Amount*story.Amount >= 0
		})
		if at < 0 {
			at, stories = len(stories), append(stories, story)
		}
		s := &stories[at]
		s.Weight += v.weight
		s.Amount += (story.Amount - s.Amount) * v.weight / s.Weight
	}
	if slices.ContainsFunc(stories, func(s Story) bool { return s.kind == asUsual && s.Weight >= ordinaryWeight }) {
		return nil
	}
	stories = slices.DeleteFunc(stories, func(s Story) bool { return s.Weight < leastShown })
	for i := range stories {
		s := &stories[i]
		if s.kind == growing {
			s.duration = time.Duration(m.keptPace(s.Amount)) * s.step
		}
		s.Amount *= m.direction
	}
	slices.SortStableFunc(stories, func(a, b Story) int { return cmp.Compare(b.Weight, a.Weight) })
	return stories
}

// storyOf goes by the expert's path as the network corrected it, so that the words are true of the chart.
func (m *Mixture) storyOf(k int) Story {
	e, usual := &m.experts[k], &m.experts[0]
	// It is told as usual if it stays within about the 90% band of that, or within its own width.
	var travel, width float64
	isUsual, isStill := true, true
	for a := Anchors / 2; a < Anchors; a++ {
		i, v := m.Leads[a]-1, m.verdicts[a][Value][k]
		if v.weight == 0 {
			continue
		}
		unit := e.unit(Value, i)
		travel, width = e.at(i)+v.correction*unit, 2*v.spread*unit
		isUsual = isUsual && math.Abs(travel-usual.path[i]) < max(width, 3*usual.spreads[i])
		isStill = isStill && math.Abs(travel) < width
	}
	story, isCycle := Story{kind: e.kind, step: m.step, Amount: e.slope}, e.kind >= repeating
	switch {
	case e.kind == asUsual, isUsual && e.kind != resetting:
		story.kind, story.Amount = asUsual, 0
	case isCycle:
		story.duration = time.Duration(e.steps) * m.step
		if math.Abs(e.slope)*float64(m.steps) < width/2 {
			story.Amount = 0
		}
		if e.kind == repeating || e.kind == stretching || e.kind == typical {
			story.away = time.Duration(m.stepsAway) * m.step
		}
	case e.kind == resetting:
	case isStill:
		story.kind, story.Amount = staying, 0
	case e.kind == growing && travel/e.slope > float64(m.missed+m.steps)/2:
		story.Amount = (travel - e.level) / float64(m.steps)
	case e.kind < slowing, travel*e.slope <= 0:
		story.kind, story.Amount = reverting, travel
	}
	return story
}

// stepsAwayIn counts the newest departures that are at least half as large as the last. It is 0 unless the series was
// close to its cycle before them.
func stepsAwayIn(departures []float64) int {
	last := departures[len(departures)-1]
	for i, departure := range slices.Backward(departures) {
		if departure*last < last*last/2 {
			if _, low, high := summary(newest(departures[:i+1], blocks)); max(-low, high) < math.Abs(last)/2 {
				return len(departures) - 1 - i
			}
			break
		}
	}
	return 0
}

// keptPace is the number of steps over which the series has moved at about that slope.
func (f *frame) keptPace(slope float64) (steps int) {
	const tolerance = 0.2
	// An older jump can bring the mean pace back to the slope, so a stretch counts only if it kept near it on the
	// whole.
	var best, sum, bestSum float64
	candidate := 0
	for age := range f.samples {
		travel := slope * float64(age)
		margin := tolerance*math.Abs(travel) - math.Abs(f.Orient(f.samples[len(f.samples)-1-age])+travel)
		if math.IsNaN(margin) {
			continue
		}
		if margin > best {
			candidate, best = age, margin
		}
		if sum += margin; sum > bestSum {
			steps, bestSum = candidate, sum
		}
	}
	return steps
}

// Describe tells the story in a clause. amount writes a positive change.
func (s Story) Describe(amount func(float64) string) string {
	moving, way := "rising", "up"
	if s.Amount < 0 {
		moving, way = "falling", "down"
	}
	unit, per := time.Hour, "an hour"
	if s.duration > 2*day || s.kind == gaining || s.kind == peaking || s.step >= day {
		unit, per = day, "a day"
	}
	pace := func() string {
		return fmt.Sprintf("%s by %s %s", moving, amount(math.Abs(s.Amount)*float64(unit)/float64(s.step)), per)
	}
	back, meanwhile, growth := "it goes back", "", ""
	if s.away > 0 {
		back = fmt.Sprintf("it left its pattern about %s ago, and goes back", inWords(s.away))
	}
	if s.Amount != 0 {
		meanwhile, growth = ", while "+pace(), ", with the extreme "+pace()
	}
	switch s.kind {
	case staying:
		return "it stays about where it is"
	case growing:
		if s.duration < 2*s.step {
			return fmt.Sprintf("it goes on %s, as it did before", pace())
		}
		return fmt.Sprintf("it has been %s for %s, and goes on", pace(), inWords(s.duration))
	case slowing:
		return fmt.Sprintf("it is %s, ever more slowly", pace())
	case speeding:
		return fmt.Sprintf("it is %s, and goes on ever faster", pace())
	case resetting:
		return fmt.Sprintf("it is a sawtooth, %s, and is reset as before", pace())
	case reverting:
		return fmt.Sprintf("it goes %s by about %s, and stays around there", way, amount(math.Abs(s.Amount)))
	case repeating:
		return fmt.Sprintf("%s to what it did %s earlier", back, inWords(s.duration))
	case gaining:
		return fmt.Sprintf("it repeats the last %s%s", inWords(s.duration), meanwhile)
	case recurring:
		return fmt.Sprintf("it goes on as usual, with all that has come back every %s", inWords(s.duration))
	case stretching:
		return fmt.Sprintf("%s to what it did %s earlier, plus the change since the time before", back,
			inWords(s.duration))
	case typical:
		return fmt.Sprintf("%s to its typical %s", back, inWords(s.duration))
	case shifted:
		return fmt.Sprintf("it follows its typical %s, from where it is now", inWords(s.duration))
	case growingUnderCycle:
		return fmt.Sprintf("it follows its typical %s%s", inWords(s.duration), meanwhile)
	case peaking:
		return fmt.Sprintf("it repeats its most extreme %s%s", inWords(s.duration), growth)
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
