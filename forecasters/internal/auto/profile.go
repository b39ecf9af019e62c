package auto

import (
	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/vector"
)

// profile guesses the value of each step from the same phase of earlier cycles.
// Without a cycle it is a straight line.
type profile struct {
	cycle  cycle
	period int
	// cycles is how many earlier cycles it draws on.
	cycles  int
	summary summary
	// smooth is how far a moving average reaches to each side.
	smooth int
	// shaped takes the level out of each day first.
	shaped bool
	// scaled is for swings that grow with the level: that multiplies the profile, and is not added to it.
	scaled bool
	// byKindOfDay draws on earlier working days for a working day, and on weekends for a weekend.
	byKindOfDay bool
	// climb is the slope of the line.
	climb float64
	// standIn indexes the profile that is tried in its place during its first cycle.
	standIn int
}

// summary is a way to make one value of several cycles.
type summary uint8

const (
	median summary = iota
	// middleMean averages the middle half.
	middleMean
	// newest repeats the last cycle, but no further out than the others make plausible.
	newest
)

// maxLags is the most cycles that a profile draws on.
const maxLags = 14

// reach is how many steps past the end of a history the profile is known.
func (p *profile) reach() int {
	switch {
	case p.byKindOfDay:
		return p.period/7 - p.smooth
	case p.cycle == weekly:
		return p.period - p.period/7 - p.smooth
	}
	return p.period - p.smooth
}

// rewind is how many steps to go back from a target that is lead steps ahead, to the same phase within reach.
func (p *profile) rewind(lead int) int {
	beyond := lead - p.reach()
	if p.cycle == noCycle || beyond <= 0 {
		return 0
	}
	return (beyond + p.period - 1) / p.period * p.period
}

// start is the first index at which the profile has a value.
func (p *profile) start() int {
	if p.cycle == weekly {
		return p.period / 7
	}
	return p.period
}

// ready is the first index for which the profile is a forecast. Before it, a weekly
// profile repeats the day before, so that its levels are there when they are needed.
func (p *profile) ready() int {
	if p.cycle == weekly && !p.byKindOfDay {
		return p.period + p.smooth
	}
	return p.start()
}

// values computes the profile from index from up to to, both between its start and its reach.
func (p *profile) values(h *history, from, to int) []float64 {
	if p.cycle == noCycle {
		line := h.space.Floats(to - from)
		for i := range line {
			line[i] = p.climb * float64(from+i-len(h.level))
		}
		return line
	}
	source := h.level
	if p.shaped {
		source = h.shapeOfDays(p.period, p.scaled)
	}
	// padded begins at from - smooth. Before the start, it repeats the first value.
	padded := h.space.Floats(to - from + 2*p.smooth)
	missing := max(p.start()-(from-p.smooth), 0)
	for done := missing; done < len(padded); {
		done += p.summarise(h, source, padded[done:], from-p.smooth+done)
	}
	for i := range missing {
		padded[i] = padded[missing]
	}
	if p.smooth == 0 {
		return padded
	}
	return trailingMean(h.space, padded, 2*p.smooth+1)[2*p.smooth:]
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
		rows = append(rows, h.space.Copy(source[at-lag:][:run]))
	}
	switch p.summary {
	case median:
		meanOfMiddle(dst[:run], rows, 2)
	case middleMean:
		meanOfMiddle(dst[:run], rows, max(2, (len(rows)+1)/2))
	case newest:
		plausibleFirst(dst[:run], rows)
	}
	return run
}

// lagsAt appends the distances to the values that the profile draws on at an index, and says for how many steps they hold.
func (p *profile) lagsAt(h *history, at int, lags []int) (_ []int, run int) {
	if p.byKindOfDay {
		return p.lagsToLikeDays(h, at, lags)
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
	if h.trusting && p.cycle == weekly || len(lags) >= 3 {
		return lags, run
	}
	// It takes three values to outvote an incident, so nearby phases are called in.
	day := p.period / 7
	switch {
	case len(lags) == 2 && p.cycle == weekly:
		lags = append(lags, p.period-day)
	case len(lags) == 2:
		lags = append(lags, p.period+p.period/4)
	case p.cycle == weekly && at < p.period+day:
		run = p.period + day - at
	case p.cycle == weekly:
		lags = append(lags, p.period-day, p.period+day)
	}
	return lags, run
}

func (p *profile) lagsToLikeDays(h *history, at int, lags []int) (_ []int, run int) {
	day := p.period / 7
	weekend, run := h.weekend(at, day)
	for lag := day; lag <= at && len(lags) < p.cycles; lag += day {
		if then, _ := h.weekend(at-lag, day); then == weekend {
			lags = append(lags, lag)
		}
	}
	switch {
	case len(lags) == 0:
		lags = append(lags, day)
	case len(lags) == 2 && at >= 3*day:
		lags = append(lags, 3*day)
	}
	return lags, min(run, day-at%day)
}

// meanOfMiddle drops the least and the greatest of each column until at most keep are left, and averages those.
func meanOfMiddle(dst []float64, rows [][]float64, keep int) {
	for len(rows) > keep {
		moveExtremesOut(rows)
		rows = rows[1 : len(rows)-1]
	}
	copy(dst, rows[0])
	for _, row := range rows[1:] {
		floats.Add(dst, row)
	}
	floats.Scale(1/float64(len(rows)), dst)
}

// plausibleFirst is the first row, kept within twice the range of the others.
func plausibleFirst(dst []float64, rows [][]float64) {
	if len(rows) < 3 {
		copy(dst, rows[0])
		return
	}
	moveExtremesOut(rows[1:])
	low, high := rows[1], rows[len(rows)-1]
	floats.SubTo(dst, high, low)
	floats.AddScaled(low, -0.5, dst)
	floats.AddScaled(high, 0.5, dst)
	vector.Median3(dst, low, rows[0], high)
}

// moveExtremesOut moves the least of each column to the first row, and the greatest to the last.
func moveExtremesOut(rows [][]float64) {
	last := len(rows) - 1
	vector.Order(rows[0], rows[last])
	for _, row := range rows[1:last] {
		vector.Order(rows[0], row)
		vector.Order(row, rows[last])
	}
}
