// Package simulate draws synthetic operations series. It is the prior from which the network of package scenario learns
// what a history implies, so every number here says how the world works, and none says how to read evidence.
//
// A series is a stock, such as a disk or a heap, or a flow, such as traffic. Each is composed at random of small
// mechanisms, with a file for each:
//
//	activity   when users are busy
//	writer     what adds to a stock
//	cleaner    what takes from it again
//	episode    a writer that starts: a copy, a runaway, a warm-up, a backlog
//	transient  what comes and goes: temporary files, jobs, churn
//	flow       load and its incidents
//	observe    noise, rounding, gaps and wild samples
//	plain      one of these alone, as many real series have
//
// People step in only in the past. The future is the one in which nobody does.
package simulate

import (
	"math"
	"time"
)

const (
	day  = 24 * time.Hour
	week = 7 * day
)

// Series is a synthetic history and its future.
type Series struct {
	Start time.Time
	Step  time.Duration
	// Values has NaN for a gap.
	Values []float64
	// Now is the index of the first value of the future.
	Now int
	// Horizon is how many steps its user looks ahead. The future is [Slack] steps longer.
	Horizon int
	// Unsampled, unless it is nil, holds the distance from each value to a peak that came just before it, between two
	// samples.
	Unsampled []float64
}

// Slack leaves room for forecasts from origins that are later than [Series.Now].
const Slack = 72

// world is a series in the making.
type world struct {
	dice
	Series
	// zone is the users' time zone, as an offset from UTC.
	zone time.Duration
	// calm is set for a series that is driven by machines, whose rates do not wander.
	calm bool
	// activity has a mean of about 1.
	activity []float64
}

// Draw returns the series for a seed.
func Draw(seed uint64) Series {
	w := &world{dice: newDice(seed)}
	w.Step = pick(w.dice, []option[time.Duration]{
		{1, time.Second},
		{2, 15 * time.Second},
		{1, 30 * time.Second},
		{8, time.Minute},
		{2, 2 * time.Minute},
		{50, 5 * time.Minute},
		{2, 10 * time.Minute},
		{3, 15 * time.Minute},
		{1, 30 * time.Minute},
		{19, time.Hour},
		{1, 3 * time.Hour},
		{1, 6 * time.Hour},
		{1, 12 * time.Hour},
		{8, day},
	})
	plain := w.chance(0.48)
	w.calm = w.chance(0.25) || plain && w.chance(0.75)
	w.begin()
	switch {
	case plain && w.chance(0.55):
		w.plainStock()
	case plain:
		w.plainFlow()
	case w.chance(0.7):
		w.stock()
	default:
		w.flow()
	}
	if !plain || w.chance(0.3) {
		w.loseSamples()
	}
	return w.Series
}

// begin chooses the time, and leaves the values at zero.
func (w *world) begin() {
	w.frame(math.MaxInt)
	w.zone = time.Duration(w.IntN(21)-9) * time.Hour
	// The start of a week is the hardest time to forecast, so it comes up more often.
	hours := pick(w.dice, []option[float64]{{3, w.uniform(0, 168)}, {1, w.uniform(-18, 36)}})
	now := time.Date(2026, time.January, 5, 0, 0, 0, 0, time.UTC).Add(time.Duration(hours*float64(time.Hour)) - w.zone)
	w.Start = now.Truncate(w.Step).Add(-time.Duration(w.Now) * w.Step)
	w.Values = make([]float64, w.Now+w.Horizon+Slack)
	w.activity = w.newActivity()
}

// frame chooses the lengths of the history and the horizon. With the slack they come to at most limit steps, which
// must be 2*Slack or more.
func (w *world) frame(limit int) {
	history, horizon := min(w.steps(14*day), 6000), float64(min(w.steps(day), 1440))
	switch {
	case w.Step >= 3*time.Hour:
		history, horizon = int(w.uniform(60, 1000)), w.logUniform(14, 120)
	case w.Step == time.Hour && w.chance(0.45):
		history, horizon = int(w.logUniform(500, 2400)), w.logUniform(24, 720)
		if w.chance(0.08) {
			history, horizon = 4*history, 4*horizon
		}
	}
	if w.chance(0.3) {
		history = int(w.logUniform(14, float64(history)))
		if w.chance(0.5) {
			history = max(history, int(w.uniform(0, float64(min(w.steps(7*day), 2000)))))
		}
	}
	if w.chance(0.35) {
		horizon = pick(w.dice, []option[float64]{
			{1, w.logUniform(4, float64(min(history, 3000)))},
			{1, min(float64(history)*w.logUniform(0.15, 2.2), 6000) + 2},
		})
	}
	w.Horizon = min(int(horizon), (limit-Slack)/3)
	w.Now = min(history, limit-Slack-w.Horizon)
}

// steps is d in steps, and at least one.
func (w *world) steps(d time.Duration) int { return max(int(d/w.Step), 1) }

// tempo turns a number of 5-minute steps into a number of the series' own. People choose a step to suit what they
// watch, so things take neither the same time at every step nor the same number of steps, but something in between.
func (w *world) tempo(steps float64) float64 {
	return steps * min(math.Sqrt(float64(5*time.Minute)/float64(w.Step)), 3)
}

// lately is an index in the past, as likely to be minutes ago as days ago.
func (w *world) lately() int { return w.Now - int(w.logUniform(1.5, float64(min(w.Now, 1500)))) }

// period is the length in steps of a schedule.
func (w *world) period() int {
	period := int(pick(w.dice, []option[time.Duration]{
		{1, 10 * time.Minute},
		{1, 30 * time.Minute},
		{3, time.Hour},
		{1, 2 * time.Hour},
		{1, 3 * time.Hour},
		{1, 4 * time.Hour},
		{3, 6 * time.Hour},
		{1, 8 * time.Hour},
		{3, 12 * time.Hour},
		{11, day},
		{0.5, 2 * day},
		{2, week},
		{0.5, 30 * day},
	}) / w.Step)
	if period < 3 || period > max(w.Now, 300) || w.chance(0.2) {
		return int(w.logUniform(3, float64(max(w.Now/4, 12))))
	}
	return period
}
