package web

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// health is the state of one forecast's queries and fits, as the pages show it.
type health struct {
	*snapshot.Forecast
	URL, Renewed string
	Badge        badge
	// LeftOut counts the series without a forecast, by reason.
	LeftOut []string
	// FirstForecastIn is how long until the oldest series has enough history, while none has a forecast.
	FirstForecastIn time.Duration
	// Score is the accuracy at the longest horizon that has been scored, if any.
	Score *score
	// Remarks holds the exporter's own remarks, followed by the source's warnings.
	Remarks []string
}

// score is the recent accuracy at one horizon.
type score struct {
	Horizon           rules.Horizon
	Scored            int
	Error, NaiveError string
	Versus            badge
	Coverage          []coverage
}

// coverage is the share of actual values that a band held, and the share that it should.
type coverage struct{ Held, Level string }

func (v visit) healthOf(f *snapshot.Forecast) health {
	h := health{
		Forecast: f, URL: v.listURL(filter{Forecast: f.Config.Name}), Renewed: v.Ago(f.LastSuccess),
		Badge: v.forecastBadge(f),
	}
	for _, reason := range engine.Reasons {
		if n := f.Skipped[reason]; n > 0 && reason != engine.Ended {
			h.LeftOut = append(h.LeftOut, count(n)+" "+reasonInWords(reason))
		}
	}
	for _, s := range scores(f, f.Accuracy) {
		if s.Scored > 0 && (h.Score == nil || s.Horizon.Duration() > h.Score.Horizon.Duration()) {
			h.Score = &s
		}
	}
	h.Remarks = append(remarksOn(f), f.Warnings...)
	if h.FirstForecastIn = v.firstForecastIn(f); h.FirstForecastIn > 0 {
		h.Remarks = append(h.Remarks, "Its series are too young to forecast. The first forecast comes in about "+
			formatDuration(h.FirstForecastIn)+".")
		if f.Err == nil {
			h.Badge = badge{"Waiting", "info"}
		}
	}
	return h
}

func (v visit) firstForecastIn(f *snapshot.Forecast) (soonest time.Duration) {
	if f.Forecasted > 0 {
		return 0
	}
	for _, s := range f.Series {
		if wait := v.untilFirstForecast(s); wait > 0 && (soonest == 0 || wait < soonest) {
			soonest = wait
		}
	}
	return soonest
}

// untilFirstForecast is how long from now a series that is too young has to wait for its first forecast, or else zero.
func (v visit) untilFirstForecast(s *engine.Series) time.Duration {
	if s.Skipped != engine.ShortHistory || s.FirstForecastIn == 0 {
		return 0
	}
	wait := s.End.Add(s.FirstForecastIn).Sub(v.Time)
	if wait > time.Minute {
		return wait.Round(time.Minute)
	}
	return max(wait, time.Second)
}

// forecastBadge calls a forecast healthy only if it is renewed on time, assesses its SLAs and has most of its history.
func (v visit) forecastBadge(f *snapshot.Forecast) badge {
	switch b := statusBadge(f.Status, f.Forecasted); {
	case b != healthy:
		return b
	case v.Time.Sub(f.LastSuccess) > timeseries.GraceSteps*time.Duration(f.Config.Step):
		return badge{"Behind", "warn"}
	case slices.ContainsFunc(f.SLAs, manyUnwatched):
		return badge{"Partly watched", "warn"}
	case lacksMuchHistory(f):
		return badge{"History missing", "warn"}
	}
	return healthy
}

var healthy = badge{"Healthy", "good"}

func manyUnwatched(c engine.SLACounts) bool {
	return c.Unwatched > 0 &&
		float64(c.Unwatched)/float64(c.Unwatched+c.States[engine.Assessed]) >= metric.UnwatchedShare
}

func lacksMuchHistory(f *snapshot.Forecast) bool {
	return f.MissingShare(f.Missing.Total()-f.Missing[metric.Retention]) >= metric.MissingShare
}

func statusBadge(s snapshot.Status, served int) badge {
	switch {
	case s.LastAttempt.IsZero():
		return badge{"Starting", "info"}
	case s.Err != nil:
		return badge{"Failing", "bad"}
	case served == 0:
		return badge{"Empty", "warn"}
	}
	return healthy
}

func remarksOn(f *snapshot.Forecast) []string {
	var remarks []string
	if f.Skipped[engine.Expired] > 0 {
		remarks = append(remarks, fmt.Sprintf("Its forecasts are older than max_age (%s), and are withdrawn.",
			formatDuration(f.Config.MaxAge)))
	}
	if missing := f.Missing.Total(); missing > 0 {
		remarks = append(remarks,
			fmt.Sprintf("%s of its %s of history could not be read. It is forecast from the rest.",
				formatDuration(missing), formatDuration(f.Config.History)))
	}
	if f.OldFits > 0 {
		remarks = append(remarks, fmt.Sprintf("%s on with an old fit, as the refit failed.",
			pluralize(f.OldFits, "series goes", "series go")))
	}
	for i, counts := range f.SLAs {
		var causes []string
		for _, state := range engine.SLAStates {
			// Series that are only waiting for their first forecast are not worth a remark.
			if n := counts.States[state]; n > 0 && state != engine.Assessed &&
				(state != engine.NoForecast || counts.Unwatched > 0) {
				causes = append(causes, count(n)+" series: "+underscoresToSpaces(state))
			}
		}
		if len(causes) > 0 {
			remarks = append(remarks,
				fmt.Sprintf("%s is not assessed for %s.", f.Config.SLAs[i].Name, strings.Join(causes, "; nor for ")))
		}
	}
	return remarks
}

func scores(f *snapshot.Forecast, accuracies []engine.Accuracy) []score {
	unit := chart.UnitOf(f.Config.Name)
	all := make([]score, len(accuracies))
	for i, a := range accuracies {
		all[i] = score{
			Horizon: f.Config.Horizons[i], Scored: a.Scored, Error: unit.Format(a.Error),
			NaiveError: unit.Format(a.NaiveError), Versus: versusNaive(a),
		}
		for j, held := range a.Coverage {
			all[i].Coverage = append(all[i].Coverage, coverage{percent(held), formatConfidence(f.Config.Confidence[j])})
		}
	}
	return all
}
