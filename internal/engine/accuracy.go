package engine

import (
	"math"
	"slices"
	"time"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/timeseries"
)

const (
	// maxPending bounds the forecasts that wait for their time to come, per series
	// and horizon. Longer horizons are scored at every few steps.
	maxPending = 12
	// A comparison loses half its weight in this time, or in halfLifeSteps if that is longer.
	halfLife      = 72 * time.Hour
	halfLifeSteps = 100
	// lateSteps is how long a forecast waits for a sample that has not arrived.
	lateSteps = 2
	day       = 24 * time.Hour
)

// Accuracy compares the forecasts at one horizon with what then happened. Recent ones weigh most.
type Accuracy struct {
	// Scored counts the comparisons. The other fields mean nothing while it is zero.
	Scored int
	// Error and NaiveError are the mean absolute errors of the median, and of repeating the day before.
	Error, NaiveError float64
	// Coverage is the share of actual values inside the band, for each of the forecast's confidences.
	Coverage []float64
}

// scoreboard compares one series' forecasts at one horizon with what then happened.
type scoreboard struct {
	// bands holds those of each pending forecast in turn, so that it takes no allocation of its own.
	pending []pending
	bands   []Edges
	tally
	// decayedAt is the time up to which the tally has been discounted, in Unix milliseconds.
	decayedAt int64
}

type pending struct {
	due           int64 // Unix milliseconds
	median, naive float64
}

// tally holds weighted sums of comparisons.
type tally struct {
	count                   int
	weight, miss, naiveMiss float64
	inside                  []float64 // by confidence
}

// score settles the forecasts whose time has come, and enters the new ones.
func (e *Engine) score(
	out *outcome, state *tracked, h forecasters.History, d *forecasters.Distribution, reach time.Duration,
) {
	out.scores = state.scores
	for i, horizon := range e.config.Horizons {
		board := &state.scores[i]
		before := board.count
		board.settle(h)
		out.scored, out.Accuracy = append(out.scored, board.count-before), append(out.Accuracy, board.accuracy())
		if ahead := horizon.Duration(); ahead <= reach {
			board.enter(h, d, ahead, e.config.Confidence)
		}
	}
}

func (b *scoreboard) enter(
	h forecasters.History, d *forecasters.Distribution, ahead time.Duration, confidences []float64,
) {
	due, steps := h.End().Add(ahead).UnixMilli(), int(ahead/h.Step)
	// A clock that was set back leaves forecasts from its future.
	b.removeIf(func(p pending, _ []Edges) bool { return p.due > due })
	if n := len(b.pending); n > 0 && due-b.pending[n-1].due < ahead.Milliseconds()/maxPending {
		return
	}
	season := 1
	if day%h.Step == 0 {
		season = int(day / h.Step)
	}
	p := pending{due: due, median: d.Quantile(steps, 0.5), naive: timeseries.SeasonalNaive(h.Values, season, steps)}
	if b.pending == nil {
		room := min(steps, maxPending) + 1
		b.pending, b.bands = make([]pending, 0, room), make([]Edges, 0, room*len(confidences))
	}
	for _, confidence := range confidences {
		b.bands = append(b.bands, edgesOf(d, steps, confidence))
	}
	b.pending = append(b.pending, p)
}

func (b *scoreboard) removeIf(settled func(pending, []Edges) bool) {
	kept, bands, width := b.pending[:0], b.bands[:0], len(b.bands)/max(len(b.pending), 1)
	for i, p := range b.pending {
		if own := b.bands[i*width:][:width]; !settled(p, own) {
			kept, bands = append(kept, p), append(bands, own...)
		}
	}
	b.pending, b.bands = kept, bands
}

func (b *scoreboard) settle(h forecasters.History) {
	end, step := h.End().UnixMilli(), h.Step.Milliseconds()
	b.removeIf(func(p pending, bands []Edges) bool {
		if p.due > end {
			return false
		}
		age := int((end - p.due) / step)
		if age >= len(h.Values) || !timeseries.Finite(h.Values[len(h.Values)-1-age]) {
			return age >= lateSteps
		}
		elapsed := max(end-b.decayedAt, 0)
		b.discount(math.Exp2(-float64(elapsed) / float64(max(halfLife.Milliseconds(), halfLifeSteps*step))))
		b.decayedAt = end
		b.add(p.against(h.Values[len(h.Values)-1-age], bands))
		return true
	})
}

func (p pending) against(actual float64, bands []Edges) tally {
	t := tally{
		count: 1, weight: 1, miss: math.Abs(actual - p.median), naiveMiss: math.Abs(actual - p.naive),
		inside: make([]float64, len(bands)),
	}
	for i, band := range bands {
		if band.Lower <= actual && actual <= band.Upper {
			t.inside[i] = 1
		}
	}
	return t
}

func (t *tally) discount(factor float64) {
	t.weight, t.miss, t.naiveMiss = t.weight*factor, t.miss*factor, t.naiveMiss*factor
	for i := range t.inside {
		t.inside[i] *= factor
	}
}

func (t *tally) add(other tally) {
	t.count, t.weight, t.miss, t.naiveMiss = t.count+other.count, t.weight+other.weight, t.miss+other.miss,
		t.naiveMiss+other.naiveMiss
	if len(t.inside) == 0 {
		t.inside = make([]float64, len(other.inside))
	}
	for i, inside := range other.inside {
		t.inside[i] += inside
	}
}

func (t *tally) accuracy() Accuracy {
	if t.count == 0 {
		return Accuracy{}
	}
	a := Accuracy{Scored: t.count, Error: t.miss / t.weight, NaiveError: t.naiveMiss / t.weight}
	for _, inside := range t.inside {
		a.Coverage = append(a.Coverage, inside/t.weight)
	}
	return a
}

// pooledAccuracy is that of all live series together. Its count goes on from previous, and so never falls.
func pooledAccuracy(previous []Accuracy, outcomes []outcome) []Accuracy {
	pooled := slices.Clone(previous)
	for i := range pooled {
		var total tally
		scored := previous[i].Scored
		for _, out := range outcomes {
			if out.scores != nil {
				total.add(out.scores[i].tally)
				scored += out.scored[i]
			}
		}
		if total.count > 0 {
			pooled[i] = total.accuracy()
			pooled[i].Scored = scored
		}
	}
	return pooled
}
