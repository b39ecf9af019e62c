package forecasters

import (
	"slices"
	"time"
)

const (
	// A series has stopped behaving as fitted after this many samples in a row outside a band of watchConfidence.
	missesToRefit   = 6
	watchConfidence = 0.99
	// watchSteps is how far ahead the band is kept. One that was renewed at every step would follow any change.
	watchSteps = 24
)

// watch compares new samples with the band of an earlier forecast, to notice when a series needs a new fit.
type watch struct {
	origin       time.Time
	lower, upper []float64
	// seen counts the steps of the band that have been checked.
	seen   int
	misses int
}

// observe checks the samples of h that it has not seen yet.
func (w *watch) observe(h History) {
	for first := indexFrom(h, w.origin) + 1; w.seen < len(w.lower) && first+w.seen < len(h.Values); w.seen++ {
		switch v := h.Values[first+w.seen]; {
		case !finite(v):
		case v < w.lower[w.seen] || v > w.upper[w.seen]:
			w.misses++
		default:
			w.misses = 0
		}
	}
}

func (w *watch) surprised() bool { return w.misses >= missesToRefit }

// renew takes the band of d, a forecast from origin, once the old one is half used.
// A run of misses is followed to its end first.
func (w *watch) renew(origin time.Time, d *Distribution) {
	if w.seen < len(w.lower) && (w.misses > 0 || 2*w.seen < len(w.lower)) {
		return
	}
	steps := min(watchSteps, d.Steps())
	w.origin, w.seen, w.lower, w.upper = origin, 0, slices.Grow(w.lower[:0], steps), slices.Grow(w.upper[:0], steps)
	for step := 1; step <= steps; step++ {
		w.lower = append(w.lower, d.Quantile(step, (1-watchConfidence)/2))
		w.upper = append(w.upper, d.Quantile(step, (1+watchConfidence)/2))
	}
}
