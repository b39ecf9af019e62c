package check

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
)

// explainEmpty says why a query has no series. It only warns if they are too new to
// have a point on the grid, and fails the check otherwise.
func (c *checker) explainEmpty(ctx context.Context, f *config.Forecast, models *engine.Engine, batch history.Batch) {
	source := c.sources[f.Source].source
	why := history.WhyEmpty(ctx, history.Live(source), f.Query, c.now)
	var metrics []string
	if why.Unknown != "" {
		metrics, _ = source.MetricNames(ctx, c.now.Add(-history.NamesWithin), c.now) // They only add a suggestion.
	}
	text := why.Explain(c.fromNow(batch, models.FirstForecastIn(forecasters.History{})), metrics)
	switch {
	case why.Young > 0:
		c.warn(text)
	case len(batch.Series) > 0:
		c.fail(fmt.Sprintf("%s (%d ended within the history)", text, len(batch.Series)))
	default:
		c.fail(text)
	}
}

// warnOfYoung says when the series that have too little history get their first forecast.
func (c *checker) warnOfYoung(models *engine.Engine, batch history.Batch, live []history.Series) {
	var waits []time.Duration
	for i := range live {
		if wait := models.FirstForecastIn(live[i].History()); wait > 0 && live[i].Err == nil {
			waits = append(waits, wait)
		}
	}
	if len(waits) > 0 {
		c.warn(fmt.Sprintf("%d of %d series are too young to forecast: the first forecast of one comes in about %s",
			len(waits), len(live), model.Duration(c.fromNow(batch, slices.Min(waits)))))
	}
}

// fromNow converts a wait that counts from the batch's newest point into a rounded one that counts from now.
func (c *checker) fromNow(batch history.Batch, wait time.Duration) time.Duration {
	if wait -= c.now.Sub(batch.End); wait > time.Minute {
		return wait.Round(time.Minute)
	}
	return max(wait.Round(time.Second), time.Second)
}
