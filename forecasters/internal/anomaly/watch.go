package anomaly

import (
	"math"

	"forecast_exporter/internal/timeseries"
)

// maxScore keeps the score of a series without any noise in a range that a chart can show.
const maxScore = 100

// watch starts and ends incidents.
type watch struct {
	filter
	Options
	limits
	// highest also has the peaks of the incidents that have ended, so that one that keeps coming back becomes usual.
	highest bySide[records]
	samples int
	// incident is the newest, if its side is not 0.
	incident incident
}

type incident struct {
	// sudden is set unless the series had been on that side for hours before.
	open, sudden bool
	since        int
	side         Side
	// reference is that of the channel that started it.
	reference reference
	// sum and count give its mean departure, and calm is the evidence that it is over.
	sum, count, calm float64
	peaks            bySide[float64]
}

func newWatch(n *normal, o Options) *watch {
	return &watch{filter: newFilter(n), Options: o, highest: n.highest, limits: n.limitsFor(&n.highest, o)}
}

// observe takes in the sample x, whose precedents are at index i, and returns its score. isRecent is set if the limits
// were learned without it.
func (w *watch) observe(x float64, p *precedents, i int, isRecent bool) float64 {
	w.filter.observe(x, p, i, w.incident.open && w.incident.sudden && i < w.incident.since+w.cycle)
	w.samples++
	// A rare value is no news where its precedent was rare too, as that of a weekly job is.
	precedent := w.departures[wholeHistory] - w.changes[wholeHistory]/w.noise
	if precedent > w.usual[extreme][0] || -precedent > w.usual[extreme][1] {
		clear(w.means[extreme:])
	}
	if w.incident.open && w.hasRecovered(x, i) {
		w.end(isRecent)
	}
	score, k, side := w.strongest(x, i)
	if !w.incident.open && score >= 1 {
		w.incident = incident{
			open: true, since: i, side: side, reference: min(channels[k].reference, earlierDays), count: 1,
		}
		w.incident.sudden = float64(side)*w.bias < lastingBias
		if w.incident.sum = math.Abs(w.means[k]); channels[k].reference == wholeHistory {
			w.incident.sum = math.Abs(w.departures[earlierDays])
		}
	}
	if w.incident.open {
		w.raise(&w.incident.peaks)
		score, side = max(score, 1), w.incident.side
	} else {
		w.adapt()
	}
	// An incident on that side is still followed, so that its end is not taken for one on the other.
	if side == w.Ignored {
		return 0
	}
	return min(score, maxScore)
}

// strongest finds the channel that is nearest to its limit, or furthest past it.
func (w *watch) strongest(x float64, i int) (score float64, channel int, side Side) {
	if w.samples <= timeseries.MinSamples {
		return 0, 0, 0
	}
	for k, mean := range w.means {
		ref, s := channels[k].reference, Side(math.Copysign(1, mean))
		limit, change := w.alert[k][s.index()], float64(s)*w.changes[ref]
		if k == burst || math.Abs(mean) <= score*limit || change <= 0 {
			continue
		}
		share := min(math.Abs(mean)/limit, change/w.leastChange(x, ref))
		if s > 0 && k <= outlier {
			share = min(share, change/w.noise/w.alert[burst][0])
		}
		// Steady growth reaches new values all the time, and the way back from an incident is not another one.
		if ref == wholeHistory || s == -w.incident.side && ref < earlierDays &&
			(w.cycle == 0 || i < w.incident.since+2*w.cycle) {
			share = min(share, float64(s)*w.departures[earlierDays]/w.usual[shift][s.index()])
		}
		if share > score {
			score, channel, side = share, k, s
		}
	}
	return score, channel, side
}

// leastChange is the least that counts, from the value that was expected instead of x.
func (w *watch) leastChange(x float64, ref reference) float64 {
	return max(w.MinShare*math.Abs(x-w.changes[ref]), w.MinAmount)
}

// hasRecovered weighs the newest sample. The series may go back to where it was, or to where it is on other days.
func (w *watch) hasRecovered(x float64, i int) bool {
	const wander, evidence = 2.5, 0.25
	c := &w.incident
	side, departure := c.side.index(), math.Inf(1)
	for ref := c.reference; ref <= earlierDays; ref++ {
		if departure = min(departure,
			float64(c.side)*w.departures[ref]); math.Abs(w.changes[ref]) < w.leastChange(x, ref)/2 {
			departure = min(departure, 0)
		}
	}
	// A step at which the series is erratic anyway is no sign of recovery.
	departure *= w.scale / (w.usualNoise*(1+w.unrest) + w.grain)
	// It must lose half its size, and look like any other sample. Or it must be no further than the series wanders in
	// that time.
	usual, wandered := w.usual[outlier][side], wander*w.usual[drift][side]*min(float64(i-c.since)*w.rates[oneHour], 1)
	tolerance := max(min(c.sum/c.count/2, usual), usual/4, wandered)
	c.sum, c.count, c.calm = c.sum+max(departure, 0), c.count+1, max(c.calm+tolerance-departure, 0)
	// As in any CUSUM, the smaller the change, the more it takes to show it.
	return c.calm*tolerance >= evidence*usual*usual
}

// end closes the incident, and forgets the evidence for it. The series may have settled at another level.
func (w *watch) end(isRecent bool) {
	w.incident.open = false
	for ref := range w.levels {
		if math.Abs(w.departures[ref]) > w.usual[jump][w.incident.side.index()]/2 {
			w.levels[ref] = w.residuals
		}
	}
	clear(w.means[:])
	if !isRecent {
		return
	}
	for k := range Channels {
		for side, peak := range w.incident.peaks[k] {
			w.highest[k][side].add(peak)
		}
	}
	w.limits = w.limitsFor(&w.highest, w.Options)
}

// offset is how far the baseline lies from the typical value.
func (w *watch) offset() float64 {
	switch {
	case !w.incident.open:
		return w.levels[lastHour][0]
	case w.incident.reference < earlierDays:
		return w.levels[w.incident.reference][0]
	}
	return 0
}
