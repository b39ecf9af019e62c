package backtest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/common/model"
	"gonum.org/v1/gonum/stat"

	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/query"
	"forecast_exporter/rules"
)

// Options say what to try. Each that is set replaces, or adds to, what the configuration says.
type Options struct {
	Models                []Model
	Horizons              []rules.Horizon
	Confidence            float64
	Min, Max              *float64
	Window, RefitInterval time.Duration
	// Period, Every and LinearRange are as in [Settings].
	Period, Every, LinearRange time.Duration

	// SLA's threshold is a number, or a [Percentile]. If its Within is zero, that is chosen to suit each series.
	SLA *rules.SLA
	// Anomaly adds the default anomaly alert where there is none.
	Anomaly bool
	// Sensitivity and MinChange replace those of the anomaly, and make it go by the score.
	Sensitivity, MinChange string
	// Plan has one demand, which is each series in turn.
	Plan *rules.Capacity
	// MeanReplicas, if set, sizes Plan's replicas so that the mean demand before the period fills that many.
	MeanReplicas float64
}

// Model is a model's settings, with the name that its rows show.
type Model struct {
	Name   string
	Config forecasters.ModelConfig
}

// Percentile parses a threshold such as p98, which stands for the 98th percentile of the history before the period.
func Percentile(t rules.Threshold) (share float64, ok bool) {
	digits, ok := strings.CutPrefix(string(t), "p")
	percent, err := strconv.ParseFloat(digits, 64)
	return percent / 100, ok && err == nil && percent >= 0 && percent <= 100
}

// AddFile adds a series from a file, with the settings that a forecast of its step has by default.
func (req *Request) AddFile(s seriesfile.Series, forecaster forecasters.Config) {
	if s.Err != nil {
		req.add(&Series{Series: s})
		return
	}
	// The default history would hold too few points of a coarse series.
	const minHistorySteps = 14 * 24
	f := config.DefaultForecast(s.History.Step)
	f.History = max(f.History, model.Duration(minHistorySteps*min(s.History.Step, 100*day)))
	f.Query, f.Forecaster, f.Horizons = s.Name, forecaster, horizonsWithin(f.Horizons, s.History)
	window := query.Window{Start: s.History.Start, Values: s.History.Values}
	req.add(req.prepare(s, history.Part{Recording: history.Recording{f.Query: {window}}}, &f))
}

// horizonsWithin leaves out the horizons that reach past the replayed half of h. If none is left, it gives a tenth of
// h.
func horizonsWithin(horizons []rules.Horizon, h forecasters.History) []rules.Horizon {
	if horizons = slices.DeleteFunc(horizons, func(horizon rules.Horizon) bool {
		return horizon.Duration() > h.Span()/2
	}); len(horizons) > 0 {
		return horizons
	}
	return []rules.Horizon{rules.Horizon(model.Duration(aTenthOf(h)).String())}
}

// aTenthOf is about that much of h in whole steps, and a round time if there is one.
func aTenthOf(h forecasters.History) time.Duration {
	for _, round := range []time.Duration{5 * time.Minute, time.Minute, 10 * time.Second} {
		if round%h.Step == 0 && round <= h.Span()/10 {
			return round
		}
	}
	return max((h.Span() / 10).Truncate(h.Step), h.Step)
}

func wholeSteps(horizons []rules.Horizon, step time.Duration) []rules.Horizon {
	return slices.DeleteFunc(slices.Clone(horizons), func(h rules.Horizon) bool { return h.Validate(step) != nil })
}

// add adds s and, if the options have a plan, a copy of that plan with s as its demand.
func (req *Request) add(s *Series) {
	req.series = append(req.series, s)
	if req.Plan == nil || s.Err != nil {
		return
	}
	plan := Plan{Capacity: *req.Plan, Series: [][]*Series{{s}}}
	if req.MeanReplicas > 0 {
		size := stat.Mean(s.valuesBeforePeriod(), nil) / req.MeanReplicas
		if !(size > 0) {
			s.Warnings = append(s.Warnings, "its mean before the replayed period is not above zero, so it gets no plan")
			return
		}
		plan.Demand = []rules.Demand{{PerReplica: size}}
	}
	req.plans = append(req.plans, &plan)
}

// prepare applies the options to a forecast's settings, and returns the series to replay.
func (o Options) prepare(actual seriesfile.Series, part history.Part, f *config.Forecast) *Series {
	s := &Series{Series: actual, Part: part, Settings: Settings{
		Config: *f, Candidates: o.candidates(f.Forecaster), Period: o.Period, Every: o.Every,
		LinearRange: o.LinearRange,
	}}
	c := &s.Config
	c.History, c.RefitInterval = model.Duration(o.window(f)), cmp.Or(model.Duration(o.RefitInterval), f.RefitInterval)
	c.Confidence = []float64{cmp.Or(o.Confidence, f.Confidence[0])}
	s.Err = errors.Join(s.Candidates[0].Config.Validate(), s.setHorizons(o.Horizons), s.addSLA(o.SLA))
	if a := o.anomalyOf(f); a != nil {
		c.SetAnomaly(*a)
	}
	return s
}

// anomalyOf is nil if no anomaly is to be replayed.
func (o Options) anomalyOf(f *config.Forecast) *rules.Anomaly {
	a := rules.DefaultScoredAnomaly()
	switch {
	case o.Sensitivity == "" && o.MinChange == "" && (f.Anomaly != nil || !o.Anomaly):
		return f.Anomaly
	case f.Anomaly.Scored():
		a = *f.Anomaly
	case f.Anomaly != nil:
		a.Alert, a.Direction = f.Anomaly.Alert, f.Anomaly.Direction
	}
	a.Sensitivity, a.MinChange = cmp.Or(o.Sensitivity, a.Sensitivity), cmp.Or(o.MinChange, a.MinChange)
	return &a
}

func (o Options) window(f *config.Forecast) time.Duration {
	return cmp.Or(o.Window, time.Duration(f.History))
}

func (o Options) candidates(base forecasters.Config) []Candidate {
	base.Min, base.Max = cmp.Or(o.Min, base.Min), cmp.Or(o.Max, base.Max)
	models := o.Models
	if len(models) == 0 {
		models = []Model{{Name: base.Model.Type(), Config: base.Model}}
	}
	var all []Candidate
	for _, m := range models {
		if base.Model = m.Config; m.Name == seasonalNaiveName {
			m.Name = "{type: " + m.Name + "}" // The baseline has that name.
		}
		all = append(all, Candidate{Name: m.Name, Config: base})
	}
	return all
}

func (s *Series) setHorizons(given []rules.Horizon) error {
	if len(given) == 0 {
		return nil
	}
	s.Config.Horizons = wholeSteps(given, s.History.Step)
	for _, horizon := range given {
		if err := horizon.Validate(s.History.Step); err != nil && len(s.Config.Horizons) == 0 {
			return fmt.Errorf("--horizon: %w", err)
		} else if err != nil {
			s.Warnings = append(s.Warnings, fmt.Sprintf("the horizon %v, and is left out", err))
		}
	}
	return nil
}

func (s *Series) addSLA(sla *rules.SLA) error {
	if sla == nil {
		return nil
	}
	added := *sla
	if added.Within == 0 {
		within := max(time.Hour, s.History.Step)
		// In a short history, the wait before the alert shrinks with its window.
		if within > s.History.Span()/2 {
			within = aTenthOf(s.History)
			added.For = min(added.For, model.Duration(within/6))
		}
		added.Within = model.Duration(within)
	}
	if time.Duration(added.Within) < s.History.Step {
		return fmt.Errorf("--within %s is shorter than the step, %s", sla.Within, model.Duration(s.History.Step))
	}
	if share, ok := Percentile(sla.Threshold()); ok {
		limit := math.NaN()
		if values := s.valuesBeforePeriod(); len(values) > 0 {
			limit = stat.Quantile(share, stat.Empirical, values, nil)
		}
		if number := rules.Threshold(fmt.Sprint(limit)); sla.Above != "" {
			added.Above = number
		} else {
			added.Below = number
		}
	}
	s.Config.SLAs = append(slices.Clip(s.Config.SLAs), added)
	return nil
}
