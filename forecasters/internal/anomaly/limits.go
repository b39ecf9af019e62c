package anomaly

import "math"

// Tuning turns the peaks of a series into its limits.
type Tuning struct {
	// Rare is the share of blocks whose peaks may be incidents. The next highest is the usual peak.
	Rare float64
	// The usual peak is extended by Tail times its distance from the median peak, and by Noise standard errors.
	Tail, Noise float64
	// Margins multiply that for each channel, and Fall again below the baseline. A history of one day adds Youth of it.
	Margins     [Channels]float64
	Fall, Youth float64
	// A limit is also Records times the highest peak, as long as that does not make it more than Cap times as high.
	Records [Channels]float64
	Cap     float64
}

// Fitted comes from `go run ./forecasters/internal/train anomaly`. docs/accuracy.md names the data.
var Fitted = Tuning{
	Rare: 0.07, Tail: 0.48, Noise: 0.6,
	Margins: [Channels]float64{1.23, 0.97, 1.96, 2.59, 3.5, 0.41, 1.47, 1.11, 1.72}, Fall: 1.28, Youth: 0.22,
	Records: [Channels]float64{0.78, 0.78, 0.62, 0.79, 0.69, 0.3, 1.52, 1.59, 1.6}, Cap: 1.68,
}

// limits are those of one series. usual is what its channels reach when nothing is wrong.
type limits struct{ usual, alert bySide[float64] }

func (n *normal) limitsFor(highest *bySide[records], o Options) (l limits) {
	t := o.Tuning
	rank := max(t.Rare*n.blocks, 0.5)
	for k, c := range channels {
		for side, margin := range [...]float64{1, t.Fall} {
			peak := highest[k][side].at(rank)
			// The peaks of whole numbers tie, which hides their tail. Chance can always add one more.
			tail := max(t.Tail*(peak-n.middle[k][side]), min(n.resolution[c.reference]*n.rates[c.window], peak))
			l.usual[k][side] = peak + tail + t.Noise*math.Sqrt(n.rates[c.window])
			if c.reference == wholeHistory {
				margin = 1
			}
			limit := l.usual[k][side] * margin * t.Margins[k] * (1 + t.Youth/n.days)
			l.alert[k][side] = o.Strictness * max(limit, min(t.Records[k]*highest[k][side][0], t.Cap*limit))
			// Until the daily pattern is known, any slow change may be part of it.
			if n.cycle == 0 && k != jump && k != burst {
				l.alert[k][side] = math.Inf(1)
			}
		}
	}
	return l
}
