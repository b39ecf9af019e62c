package engine

import (
	"sync"
	"time"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/timeseries"
)

// buffers hold a history or a curve while it is unpacked.
var buffers = sync.Pool{New: func() any { return new([]float64) }}

// withHistory unpacks the history of s for as long as use takes.
func withHistory(s *history.Series, use func(forecasters.History)) {
	buffer := buffers.Get().(*[]float64)
	defer buffers.Put(buffer)
	use(s.HistoryIn(buffer))
}

// FirstForecastIn is how much longer a series with that history must go on before it is forecast.
func (e *Engine) FirstForecastIn(h forecasters.History) time.Duration {
	missing := timeseries.SamplesLacking(h.Values)
	span := -e.step
	if missing < timeseries.MinSamples {
		span = h.Span()
	}
	return max(time.Duration(missing)*e.step, e.config.HistoryNeeded(e.shortest)-span)
}
