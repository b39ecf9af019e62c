package exporter

import (
	"slices"

	"forecast_exporter/exporter/internal/gauges"
	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/engine"
)

// encode gives the gauges of series. It takes over each of the published parts whose series have not changed.
func (j *job) encode(series []*engine.Series) (parts []snapshot.Part) {
	published := j.published.Load().Parts
	for chunk := range slices.Chunk(series, engine.PartSize(len(series))) {
		if i := len(parts); i < len(published) && slices.Equal(published[i].Series, chunk) {
			parts = append(parts, snapshot.Part{Series: chunk, Gauges: published[i].Gauges})
		} else {
			parts = append(parts, snapshot.Part{Series: chunk, Gauges: gauges.OfForecast(j.config, chunk)})
		}
	}
	return parts
}

// publishProgress serves a step before it is over. So the first series of a large forecast
// do not wait for the last, and the old results are freed as the new ones take their place.
func (j *job) publishProgress(partial engine.Result) {
	next := *j.published.Load().At(j.clock.Now())
	// The series of an earlier configuration stay until all of them can be replaced.
	if next.Config != j.config && len(next.Series) > 0 {
		return
	}
	next.Config, next.Result, next.Parts, next.RenewedAt = j.config, partial, j.encode(partial.Series), j.clock.Now()
	j.published.Store(&next)
	j.noteLoading()
}

// noteLoading shows that the first attempt has come further, so that a long one is not taken for a forecast that hangs.
func (j *job) noteLoading() {
	if next := *j.published.Load(); next.LastAttempt.IsZero() {
		next.LoadProgress++
		j.published.Store(&next)
	}
}
