package auto

// cycle is the kind of pattern that a profile follows.
type cycle uint8

const (
	noCycle cycle = iota
	hourly
	ownCycle
	daily
	weekly
	yearly
	cycleCount
)

const maxProfiles = 13

// profiles lists those that the history was long enough for, in an empty buffer. The first is flat.
func (f *fit) profiles(buffer *[maxProfiles]profile) []profile {
	n, found := f.length, f.structure
	profiles, c := buffer, found.calendar
	if !found.canCycle {
		return profiles[:1]
	}
	count := 1
	add := func(p profile) {
		// A pattern takes two cycles to tell.
		enough := n >= 2*p.period
		switch {
		case p.cycle == weekly:
			enough = c.holdsWeek(n)
		case p.cycle == yearly:
			enough = n >= p.period+4*c.week
		case p.shaped:
			enough = n >= 4*p.period
		}
		// Trials cannot show that a lone weekend comes again, so they must not choose a profile that ignores it.
		if p.cycle == daily && c.singleWeekend {
			return
		}
		if p.period > 1 && enough && (found.positive || !p.scaled) {
			profiles[count] = p
			count++
		}
	}
	// Smoothing reaches 10 or 30 minutes to each side.
	light, heavy := c.hour/6, c.hour/2

	add(profile{cycle: daily, period: c.day, cycles: 7})
	usualDay := count - 1
	// A profile reuses the work of the one before it, if that differs only by being smoothed.
	add(profile{cycle: daily, period: c.day, cycles: 7, summary: newest, smooth: heavy})
	add(profile{cycle: daily, period: c.day, cycles: 7, summary: newest})
	add(profile{cycle: daily, period: c.day, cycles: 14, summary: middleMean, shaped: true, smooth: heavy})
	add(profile{cycle: daily, period: c.day, cycles: 14, summary: middleMean, shaped: true})
	add(profile{cycle: daily, period: c.day, cycles: 7, shaped: true, scaled: true, smooth: light})
	add(profile{cycle: weekly, period: c.week, cycles: 4, scaled: found.positive, smooth: light, fallback: usualDay})
	usualWeek := count - 1
	if c.week == 7*c.day {
		add(profile{
			cycle: weekly, period: c.week, cycles: 5, byKindOfDay: true, weekend: c.weekend, scaled: found.positive,
			smooth: light, fallback: usualDay,
		})
	}
	add(profile{cycle: hourly, period: c.hour, cycles: 11})
	add(profile{cycle: ownCycle, period: found.period, cycles: 7})
	add(profile{cycle: ownCycle, period: found.period, cycles: 4, summary: newest})
	add(profile{
		cycle: yearly, period: 52 * c.week, cycles: 3, scaled: found.positive, smooth: light, fallback: usualWeek,
	})
	return profiles[:count]
}
