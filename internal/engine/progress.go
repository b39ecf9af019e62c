package engine

import (
	"context"
	"sync"
	"time"

	"forecast_exporter/internal/engine/history"
)

// PartSize is how many of that many series are done between two reports of progress.
func PartSize(series int) int {
	const mostParts, leastSize = 32, 512
	size := leastSize
	for size*mostParts < series {
		size *= 2
	}
	return size
}

// stepState is how far one step has come. It is safe for concurrent use.
type stepState struct {
	*Engine
	batch    history.Batch
	states   []*tracked
	progress func(Result)

	mutex sync.Mutex
	// outcomes has no Series for one that is still to be done.
	outcomes []outcome
	done     int
}

func (e *Engine) begin(batch history.Batch, states []*tracked, progress func(Result)) *stepState {
	return &stepState{
		Engine: e, batch: batch, states: states, progress: progress, outcomes: make([]outcome, len(states)),
	}
}

func (w *stepState) finish(ctx context.Context, i int, out outcome) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	// What a model gave after ctx had ended is no verdict on the series.
	if ctx.Err() != nil {
		return
	}
	if w.outcomes[i] = out; w.states[i] != nil {
		w.states[i].last = out.Series
	}
	if out.fitted {
		w.totals.Fits++
	} else if out.fitFailed {
		w.totals.FailedFits++
	}
	if w.done++; w.done%PartSize(len(w.states)) == 0 && w.done < len(w.states) {
		w.progress(w.result())
	}
}

func (w *stepState) remaining() (indexes []int) {
	for i, out := range w.outcomes {
		if out.Series == nil {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

func (w *stepState) result() Result {
	r := Result{
		End: w.batch.End, Series: make([]*Series, 0, len(w.outcomes)), Accuracy: w.accuracy, Totals: w.totals,
		Skipped: map[Reason]int{NativeHistogram: w.batch.Histograms, MaxSeries: w.batch.Dropped},
	}
	for range w.config.SLAs {
		r.SLAs = append(r.SLAs, SLACounts{States: map[SLAState]int{}, Unwatched: w.batch.Histograms + w.batch.Dropped})
	}
	for i, out := range w.outcomes {
		s := out.Series
		if state := w.states[i]; s == nil && state != nil && state.last != nil && r.End.Sub(state.last.End).
			Abs() <= time.Duration(w.config.MaxAge) {
			s = state.last
		}
		if s != nil {
			r.add(s, w.isNew(&w.batch.Series[i]))
		}
	}
	return r
}
