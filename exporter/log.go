package exporter

import (
	"log/slog"
	"slices"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/engine"
)

// A lasting problem is logged once, when it begins. The metrics count its repeats.

func logChanges(logger *slog.Logger, before, after *snapshot.Forecast) {
	logStatus(logger, before.Status, after.Status)
	if before.LastSuccess.IsZero() && !after.LastSuccess.IsZero() {
		logger.Info("First forecast is ready", "series", after.Forecasted, "took",
			after.QueryDuration+after.ModelDuration)
	}
	for _, reason := range engine.Reasons {
		if reason == engine.Ended || before.Skipped[reason] > 0 || after.Skipped[reason] == 0 {
			continue
		}
		log := logger.Warn
		if reason == engine.ShortHistory {
			log = logger.Info
		}
		if s := find(after.Series, func(s *engine.Series) bool { return s.Skipped == reason }); s != nil {
			log("Series without a forecast", "reason", reason, "count", after.Skipped[reason], "example", s.Labels,
				"detail", s.Detail)
		}
	}
	if before.OldFits == 0 && after.OldFits > 0 {
		s := find(after.Series, func(s *engine.Series) bool { return s.RefitFailure != "" })
		logger.Warn("Series go on with their old fits", "count", after.OldFits, "example", s.Labels, "err",
			s.RefitFailure)
	}
	logThresholds(logger, before, after)
}

func logThresholds(logger *slog.Logger, before, after *snapshot.Forecast) {
	for i, counts := range after.SLAs {
		for _, state := range engine.SLAStates {
			known := before.Config == after.Config && before.SLAs != nil && before.SLAs[i].States[state] > 0
			if state == engine.Assessed || state == engine.NoForecast || counts.States[state] == 0 || known {
				continue
			}
			s := find(after.Series, func(s *engine.Series) bool {
				return s.Breaches != nil && s.Breaches[i].State == state
			})
			logger.Warn("Series without a threshold", "sla", after.Config.SLAs[i].Name, "count", counts.States[state],
				"example", s.Labels, "detail", s.Breaches[i].Detail)
		}
	}
}

func logStatus(logger *slog.Logger, before, after snapshot.Status) {
	switch reason := failureReason(after.Err); {
	case reason == failureReason(before.Err):
	case reason == "":
		logger.Info("Queries work again")
	default:
		logger.Error("Query failed", "reason", reason, "err", after.Err)
	}
	for _, warning := range after.Warnings {
		if !slices.Contains(before.Warnings, warning) {
			logger.Warn("Check the query", "warning", warning)
		}
	}
}

func logPlanChanges(logger *slog.Logger, before, after []engine.PlanSeries) {
	for _, state := range engine.PlanStates {
		inState := func(s engine.PlanSeries) bool { return s.State == state }
		if i := slices.IndexFunc(after, inState); i >= 0 && state != engine.Planned &&
			!slices.ContainsFunc(before, inState) {
			logger.Warn("Series without a whole plan", "state", state, "example", after[i].Labels, "detail",
				after[i].Detail)
		}
	}
}
