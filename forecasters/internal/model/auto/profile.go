package auto

// profile estimates the value of each step from the same phase of earlier cycles. Without a cycle it is zero.
type profile struct {
	cycle  cycle
	period int
	// cycles is how many earlier cycles it draws on.
	cycles  int
	summary summary
	// smooth is how far a moving average reaches to each side.
	smooth int
	// shaped removes a moving daily mean first, so that only the shape of the day is left.
	shaped bool
	// scaled makes the level multiply the profile instead of adding to it, for a pattern that grows with the series.
	scaled bool
	// byKindOfDay draws on earlier working days for a working day, and on weekends for a weekend.
	byKindOfDay bool
	// weekend is the slot of the week at which the weekend begins.
	weekend int
	// final is set for a real forecast from the end of the history, and not for trials within it.
	final bool
	// fallback is the index of the profile whose errors stand in for this one's until it has seen a whole cycle.
	fallback int
}

// maxLags is the most cycles that a profile draws on.
const maxLags = 14

// reach is how many steps past the end of a history the profile is known.
func (p *profile) reach() int {
	switch {
	case p.byKindOfDay && !p.final:
		return p.period/7 - p.smooth
	case p.cycle == weekly:
		return p.period - p.period/7 - p.smooth
	case p.cycle == yearly:
		return p.period - p.period/52 - p.smooth
	}
	return p.period - p.smooth
}

// rewind is how many steps to go back from a target that is lead steps ahead, to the same phase within reach.
func (p *profile) rewind(lead int) int {
	beyond := lead - p.reach()
	if p.cycle == noCycle || beyond <= 0 {
		return 0
	}
	// Dividing 32 bits is several times faster on many processors.
	return int(uint32(beyond+p.period-1)/uint32(p.period)) * p.period
}

// start is the first index at which the profile has a value.
func (p *profile) start() int {
	if p.cycle == weekly {
		return p.period / 7
	}
	return p.period
}

// ready is the first index at which the profile is a real forecast. Before it, a weekly profile repeats the day before,
// so that its running levels have warmed up by then.
func (p *profile) ready() int {
	if p.cycle == weekly && !p.byKindOfDay {
		return p.period + p.smooth
	}
	return p.start()
}

// values computes the profile from index from up to to, both between its start and its reach.
func (p *profile) values(h *history, from, to int) []float64 {
	if p.cycle == noCycle {
		return h.space.Zeros(to - from)
	}
	padded := p.summaries(h, from-p.smooth, to+p.smooth)
	if p.smooth == 0 {
		return padded
	}
	return trailingMean(h.space, padded, 2*p.smooth+1)[2*p.smooth:]
}

// summaries is a profile before smoothing, from one index on.
type summaries struct {
	of     profile
	from   int
	values []float64
}

// summaries computes the profile before smoothing. Before its start, it repeats its first value.
func (p *profile) summaries(h *history, from, to int) []float64 {
	unsmoothed := *p
	unsmoothed.smooth = 0
	if last := &h.lastSummaries; last.of == unsmoothed && last.from <= from && to <= last.from+len(last.values) {
		return last.values[from-last.from : to-last.from]
	}
	source := h.level
	if p.shaped {
		source = h.shapeOfDays(p.period, p.scaled)
	}
	values, missing := h.space.Floats(to-from), max(p.start()-from, 0)
	for done := missing; done < len(values); {
		done += p.summarise(h, source, values[done:], from+done)
	}
	for i := range missing {
		values[i] = values[missing]
	}
	h.lastSummaries = summaries{of: unsmoothed, from: from, values: values}
	return values
}

// summarise fills dst with the profile from index at on, as far as the same lags apply, and says how far that was.
func (p *profile) summarise(h *history, source, dst []float64, at int) int {
	// Runs of this length stay in the processor's first cache.
	const longestRun = 256
	defer h.space.Rewind(h.space.Mark())
	lags, run := p.lagsAt(h, at, make([]int, 0, maxLags))
	run = min(run, len(dst), longestRun)
	rows := make([][]float64, 0, maxLags)
	for _, lag := range lags {
		rows = append(rows, source[at-lag:][:run])
	}
	if p.cycle < weekly && len(lags) == 3 && lags[2] == p.tieBreakLag() {
		rows[2] = nearerOf(h.space, rows[0], rows[1], rows[2])
	}
	p.summary.reduce(h.space, dst[:run], rows)
	return run
}

// tieBreakLag leads to a nearby phase. If only two cycles are known, the one nearer to the value there is believed.
func (p *profile) tieBreakLag() int { return p.period + max(p.period/8, 1) }

// lagsAt appends the distances to the values that the profile draws on at an index, and says for how many steps they
// hold.
func (p *profile) lagsAt(h *history, at int, lags []int) (_ []int, run int) {
	if p.byKindOfDay {
		return p.lagsToLikeDays(h, at, lags)
	}
	if p.cycle == yearly {
		// The weeks on each side outvote what happened only once.
		if week := p.period / 52; at >= p.period+week {
			return append(lags, p.period-week, p.period, p.period+week), len(h.level) + p.period
		}
		return append(lags, p.period), p.period + p.period/52 - at
	}
	if at < p.period {
		return append(lags, p.start()), p.period - at
	}
	for lag := p.period; lag <= at && len(lags) < p.cycles; lag += p.period {
		lags = append(lags, lag)
	}
	run = len(h.level) + p.period
	if len(lags) < p.cycles {
		run = p.period - at%p.period
	}
	if len(lags) >= 3 {
		return lags, run
	}
	// A median needs three values to outvote an incident, so nearby phases make up the number.
	day := p.period / 7
	switch {
	case len(lags) == 2 && p.cycle == weekly:
		lags = append(lags, p.period-day)
	case len(lags) == 2:
		lags = append(lags, p.tieBreakLag())
	case p.cycle == weekly && at < p.period+day:
		run = p.period + day - at
	case p.cycle == weekly:
		lags = append(lags, p.period-day, p.period+day)
	}
	return lags, run
}

func (p *profile) lagsToLikeDays(h *history, at int, lags []int) (_ []int, run int) {
	day := p.period / 7
	weekend, run := p.kindOfDay(h, at)
	// Days that are still to come are passed over.
	ahead := max(at-len(h.level), 0)
	nearest := (ahead/day + 1) * day
	for lag := nearest; lag <= at && len(lags) < p.cycles; lag += day {
		if then, _ := p.kindOfDay(h, at-lag); then == weekend {
			lags = append(lags, lag)
		}
	}
	switch {
	case len(lags) == 0:
		lags = append(lags, nearest)
	case len(lags) == 2 && at >= nearest+2*day:
		lags = append(lags, nearest+2*day)
	}
	return lags, min(run, day-at%day, day-ahead%day)
}

// kindOfDay reports whether index i falls on a weekend, and how many steps are left of its day.
func (p *profile) kindOfDay(h *history, i int) (weekend bool, left int) {
	day, slot := p.period/7, h.Slot(i-p.weekend, p.period)
	return slot < 2*day, day - slot%day
}
