package exporter

import (
	"context"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/query"
)

// modelTimeout limits each fit and each renewal of a series.
const modelTimeout = 30 * time.Second

// job renews one forecast at every step. Only published is shared with other goroutines.
type job struct {
	routine
	config    *config.Forecast
	source    *source
	published atomic.Pointer[snapshot.Forecast]

	reader *history.Reader
	engine *engine.Engine
	// stepAt is the time of the last step that was begun.
	stepAt  time.Time
	skipped int
	// thresholdFails is set if that was the only fault of the last step.
	thresholdFails bool
	// fillAt is when missing history should be asked for again, if that is worth a step of its own.
	fillAt time.Time
	empty  emptyCause

	clock     clock
	logger    *slog.Logger
	attempted func(name string)
}

func (e *Exporter) newJob(f *config.Forecast, from *source) (*job, error) {
	models, err := engine.New(f, engine.Options{Cores: e.cores, Timeout: modelTimeout})
	if err != nil {
		return nil, err
	}
	j := &job{
		config: f, source: from, engine: models,
		clock: e.options.clock, logger: e.options.Logger.With("forecast", f.Name), attempted: e.attempted,
	}
	j.reader = history.NewReader(f, func(r query.Request) history.Follower {
		r.OnRead = j.noteLoading
		return from.follow(r)
	}, e.partitions())
	j.published.Store(&snapshot.Forecast{Config: f})
	return j, nil
}

// copyState takes over from the job of an earlier configuration, which has stopped.
func (j *job) copyState(old *job) {
	j.skipped = old.skipped
	if j.source == old.source {
		j.reader.CopyState(old.reader)
		j.engine.CopyState(old.engine)
		j.stepAt = old.stepAt
	}
}

// run never queues steps: one that falls due while another is running is skipped.
func (j *job) run(ctx context.Context) {
	times := scheduleOf(j.config.Name, time.Duration(j.config.Step))
	var retry backoff
	for first := true; ; first = false {
		started := j.clock.Now()
		at := started
		// After a reload, the step in force is taken again, on the history that it had.
		if first && !j.stepAt.IsZero() && times.turn(j.stepAt) == times.turn(started) {
			at = j.stepAt
		}
		err := j.step(ctx, at)
		if ctx.Err() != nil {
			return
		}
		ended := j.clock.Now()
		// Sub is monotonic, so a clock that is set meanwhile skips nothing.
		if missed := times.turn(started.Add(ended.Sub(started))) - times.turn(started); missed > 0 &&
			ended.Sub(started) > times.step/2 {
			j.skipped += int(missed)
			j.logger.Warn("Skipping steps, as the last one took too long", "took", ended.Sub(started),
				"skipped", missed)
		}
		wait := times.until(ended)
		if soon := retry.next(err); soon > 0 {
			wait = min(wait, soon)
		} else if !j.fillAt.IsZero() {
			wait = min(wait, max(j.fillAt.Sub(ended), firstRetry))
		}
		select {
		case <-ctx.Done():
			return
		case <-j.clock.After(wait):
		}
	}
}

// step reads the history up to now, forecasts it, and publishes the outcome. It returns the failure of any query.
func (j *job) step(ctx context.Context, now time.Time) error {
	previous, started := *j.published.Load(), j.clock.Now()
	// Until a failing threshold is back, forecasting the same step again would change nothing.
	if age := now.Sub(previous.End); j.thresholdFails && age >= 0 && age < time.Duration(j.config.Step) {
		if err := j.reader.ReadThresholds(ctx, now); err != nil {
			return err
		}
	}
	j.stepAt = now
	batch, err := j.reader.Read(ctx, now)
	read := j.clock.Now()
	next := previous
	next.SkippedSteps, next.QueryDuration, j.thresholdFails = j.skipped, read.Sub(started), batch.ThresholdErr != nil
	// What a reload left behind stays, with its own configuration, until there is something to replace it.
	if err == nil {
		// The old series must not be held from here.
		previous.Series, previous.Parts, next.Series, next.Parts = nil, nil, nil, nil
		if next.Result, err = j.engine.StepInParts(ctx, batch, j.publishProgress); err != nil {
			return err
		}
		next.Config, next.Parts, next.RenewedAt = j.config, j.encode(next.Series), j.clock.Now()
		next.LastSuccess, next.ModelDuration = next.RenewedAt, next.RenewedAt.Sub(read)
		next.Missing, j.fillAt = batch.Missing, batch.RetryAt
		j.addWarnings(ctx, &next, batch)
		err = batch.ThresholdErr
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	next.Status = withOutcome(next.Status, now, err)
	next.LoadProgress = j.published.Load().LoadProgress
	logChanges(j.logger, &previous, &next)
	j.published.Store(&next)
	j.attempted(j.config.Name)
	return err
}

func (j *job) addWarnings(ctx context.Context, next *snapshot.Forecast, batch history.Batch) {
	next.QueryWarnings += len(batch.Warnings)
	next.Warnings = slices.Concat(batch.Warnings, batch.LeftOut())
	// A shard may well own none of a forecast's partitions.
	if len(next.Series)-next.Skipped[engine.Ended]+batch.Histograms == 0 && !j.reader.Partial() {
		next.Warnings = append(next.Warnings, j.whyEmpty(ctx))
		next.QueryErrors = counted(next.QueryErrors, snapshot.EmptyResult)
	}
}

// starting reports whether j has yet to publish anything for its own configuration.
func (j *job) starting() bool {
	f := j.published.Load()
	return f.Config != j.config || f.LastAttempt.IsZero()
}
