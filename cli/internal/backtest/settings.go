package backtest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

const (
	day = 24 * time.Hour
	// defaultOrigins is about how many origins a series gets, unless their spacing is given.
	defaultOrigins = 200
)

// Candidate is one of the models that are compared.
type Candidate struct {
	Name   string
	Config forecasters.Config
}

// Settings say how to replay one series.
type Settings struct {
	// Config is the forecast as serve would run it, with one confidence. Each candidate replaces its Forecaster.
	Config config.Forecast
	// Candidates differ only in their models. There is at least one.
	Candidates []Candidate
	// Period is how much of the end of the series is replayed. At zero it is half of the series, and at most its
	// history.
	Period time.Duration
	// Every spaces the origins at which accuracy is scored. At zero it follows from Period. Decisions are replayed at
	// every step.
	Every time.Duration
	// LinearRange is the history that predict_linear fits its line to.
	LinearRange time.Duration
}

// Series is a history to replay.
type Series struct {
	// Series has what really happened, to score against.
	seriesfile.Series
	// Part is what the exporter would have read.
	history.Part
	Settings
	// Ended is set if the source no longer returns it.
	Ended bool
}

// Plan is a capacity plan for one service.
type Plan struct {
	rules.Capacity
	// Series holds, for each of the plan's demands, the series that match at any time. The first demand has exactly
	// one.
	Series [][]*Series
	// Objectives holds, for each demand that has one, the history of its metric and of the replicas. It may be nil.
	Objectives []history.Recording
}

// valuesBeforePeriod returns the finite values from before the replayed period, in ascending order.
// Thresholds and sizes are taken from these, so that they do not leak what is replayed.
func (s *Series) valuesBeforePeriod() []float64 {
	return timeseries.SortedFinite(s.History.Values[:s.firstOrigin()+1])
}

func (s *Series) check() error {
	switch {
	case s.Err != nil:
		return s.Err
	case s.steps(time.Duration(s.Config.History)) < timeseries.MinSamples:
		return fmt.Errorf("a history of %s holds fewer than %d steps of %s", s.Config.History, timeseries.MinSamples,
			model.Duration(s.History.Step))
	case s.Config.Steps() > timeseries.MaxSteps:
		return fmt.Errorf("looking %s ahead takes more than %d steps of %s",
			model.Duration(slices.Max(s.Config.LookAheads())), timeseries.MaxSteps, model.Duration(s.History.Step))
	}
	return nil
}

func (s *Series) steps(d time.Duration) int { return int(d / s.History.Step) }

func (s *Series) timeAt(i int) time.Time {
	return s.History.Start.Add(time.Duration(i) * s.History.Step)
}

func (s *Series) firstOrigin() int {
	last := len(s.History.Values) - 1
	if s.Period > 0 {
		return max(last-s.steps(s.Period), 0)
	}
	return last - min(last/2, s.steps(time.Duration(s.Config.History)))
}

// originSpacing is the number of steps between scored origins. By default it shares no
// factor with the season, so that origins fall at all times of day.
func (s *Series) originSpacing() int {
	if s.Every > 0 {
		return max(s.steps(s.Every), 1)
	}
	spacing := max((len(s.History.Values)-s.firstOrigin())/defaultOrigins, 1)
	for gcd(spacing, s.season()) > 1 {
		spacing++
	}
	return spacing
}

// season is the period of seasonal naive in steps: a day, or a week for daily data.
func (s *Series) season() int {
	if s.History.Step == day {
		return 7
	}
	return cmp.Or(int(math.Round(float64(day)/float64(s.History.Step))), 1)
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
