package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// outcome is one series at one step.
type outcome struct {
	*Series
	fitted, fitFailed bool
	// scores are the series' running totals, and scored the comparisons that this step added, by horizon.
	scores []scoreboard
	scored []int
}

// Outlook is what is known of s before any model runs. The error says why none should.
func (e *Engine) Outlook(s *history.Series) (rules.Outlook, forecasters.History, error) {
	h := s.History()
	o, err := e.outlook(s, h)
	return o, h, err
}

func (e *Engine) outlook(s *history.Series, h forecasters.History) (o rules.Outlook, err error) {
	o = rules.Outlook{Actual: s.Actual(), Step: e.step}
	o.Floor, o.Ceiling = e.config.Forecaster.Bounds(h)
	o.Reach, err = e.reach(s, h)
	return o, err
}

// reach is how far ahead s may be forecast. A young series may look as far ahead as its history h is long. Once it has
// the history that the configuration asks for, it gets the longest look-ahead.
func (e *Engine) reach(s *history.Series, h forecasters.History) (time.Duration, error) {
	if s.Err != nil {
		return 0, s.Err
	}
	span, samples := h.Span(), timeseries.MinSamples-timeseries.SamplesLacking(h.Values)
	switch needed := e.config.HistoryNeeded(e.shortest); {
	case samples < timeseries.MinSamples:
		return 0, fmt.Errorf("%w: %d of the %d samples needed", forecasters.ErrShortHistory, samples,
			timeseries.MinSamples)
	case span < needed:
		return 0, fmt.Errorf("%w: %s of the %s needed", forecasters.ErrShortHistory, model.Duration(span),
			model.Duration(needed))
	case span < e.config.HistoryNeeded(e.longest):
		return span, nil
	}
	return e.longest, nil
}

// isNew reports whether s began too lately to have enough history for an SLA.
func (e *Engine) isNew(s *history.Series) bool {
	return s.Age() < max((timeseries.MinSamples-1)*e.step, time.Duration(e.config.Forecaster.MinHistory))
}

// renew forecasts s with the fit that it has, and judges it. A panic costs only this series its forecast.
func (e *Engine) renew(ctx context.Context, state *tracked, s *history.Series, h forecasters.History) (out outcome) {
	defer func() {
		if cause := recover(); cause != nil {
			failed := *s
			failed.Err = panicError(cause)
			out = e.outcomeOf(ctx, nil, &failed, h)
		}
	}()
	return e.outcomeOf(ctx, state, s, h)
}

func (e *Engine) outcomeOf(ctx context.Context, state *tracked, s *history.Series, h forecasters.History) outcome {
	out := outcome{Series: &Series{Labels: s.Labels, Source: s.Source, End: h.End(), Observed: s.Actual()}}
	out.Anomaly = e.anomalyOf(state, s, h)
	if errors.Is(s.Err, history.ErrEnded) {
		if out.Skipped, out.Detail = Ended, s.Err.Error(); out.Anomaly.IsOpen() {
			out.History = s.Window
		}
		return out
	}
	outlook, err := e.outlook(s, h)
	out.History, out.FirstForecastIn = s.Window, e.FirstForecastIn(h)
	if err == nil {
		outlook.Forecast, err = e.forecast(ctx, state, h)
	}
	if err != nil {
		out.Skipped, out.Detail = reasonFor(err), err.Error()
	} else {
		defer outlook.Forecast.Release()
		// An old fit may not reach as far as a new configuration asks.
		outlook.Reach = min(outlook.Reach, time.Duration(outlook.Forecast.Steps())*e.step)
		e.describeFit(out.Series, state)
		out.Scenarios = outlook.Forecast.Scenarios()
		e.addCurves(out.Series, outlook.Forecast, outlook.Reach)
		e.score(&out, state, h, outlook.Forecast, outlook.Reach)
	}

	for i, sla := range e.config.SLAs {
		out.Breaches = append(out.Breaches, assess(sla, outlook, s.Limits[i]))
		out.Breaches[i].Suppressed = s.Limits[i].Suppressed
	}
	if len(e.config.Demands) > 0 && outlook.Actual == 0 {
		outlook.Negligible = negligibleDemand(h.Values)
	}
	out.Needs = make([]*rules.Need, len(e.config.Demands))
	for i, demand := range e.config.Demands {
		if need, ok := demand.Plan.Need(demand.Demand, outlook); ok {
			out.Needs[i] = &need
		}
	}
	return out
}

// describer is a fit that can give its amounts in the unit of the charts.
type describer interface {
	Describe(format func(float64) string) string
}

func (e *Engine) describeFit(s *Series, state *tracked) {
	fit, fittedAt := state.tracker.Fitted()
	switch described, ok := fit.(describer); {
	case state.description != "":
	case ok:
		state.description = described.Describe(chart.UnitOf(e.config.Name).Format)
	default:
		state.description = fit.String()
	}
	s.Model, s.FittedAt = state.description, fittedAt
	if state.failure != nil {
		s.RefitFailure = state.failure.err.Error()
	}
}

func (e *Engine) addCurves(s *Series, d *forecasters.Distribution, reach time.Duration) {
	buffer := buffers.Get().(*[]float64)
	defer buffers.Put(buffer)
	curve := func(p float64) Curve {
		*buffer = d.AppendCurve((*buffer)[:0], p)
		return NewCurve((*buffer)[:reach/e.step])
	}
	s.Median = curve(0.5)
	for _, confidence := range e.config.Confidence {
		s.Bands = append(s.Bands, Band{Lower: curve((1 - confidence) / 2), Upper: curve((1 + confidence) / 2)})
	}
	for _, horizon := range e.config.Horizons {
		median := math.NaN()
		if ahead := horizon.Duration(); ahead <= reach {
			median = d.Quantile(int(ahead/e.step), 0.5)
		}
		s.Medians = append(s.Medians, median)
	}
	for _, band := range e.bands {
		edges := Edges{math.NaN(), math.NaN()}
		switch ahead := band.Horizon.Duration(); {
		case ahead > reach:
		case e.config.IsAnomalyBand(band):
			edges.Lower, edges.Upper = d.Unsurprising(int(ahead/e.step), band.Confidence)
		default:
			edges = edgesOf(d, int(ahead/e.step), band.Confidence)
		}
		s.Edges = append(s.Edges, edges)
	}
}

func edgesOf(d *forecasters.Distribution, step int, confidence float64) Edges {
	return Edges{Lower: d.Quantile(step, (1-confidence)/2), Upper: d.Quantile(step, (1+confidence)/2)}
}

func assess(sla rules.SLA, outlook rules.Outlook, limit history.Limit) Breach {
	if limit.Err != nil {
		return Breach{State: stateFor(limit.Err), Detail: "the threshold " + limit.Err.Error(), Limit: math.NaN()}
	}
	breach, ok := sla.Assess(outlook, limit.Value)
	if !ok {
		return Breach{State: NoForecast, Detail: "there is no forecast", Limit: limit.Value}
	}
	within := time.Duration(sla.Within)
	if breach.Seconds > 0 && outlook.Reach < within.Truncate(outlook.Step) {
		within = outlook.Reach
	}
	return Breach{State: Assessed, Limit: limit.Value, Within: within, Breach: breach}
}

func stateFor(err error) SLAState {
	switch {
	case errors.Is(err, history.ErrNoMatch):
		return ThresholdUnmatched
	case errors.Is(err, history.ErrAmbiguous):
		return ThresholdAmbiguous
	case errors.Is(err, history.ErrNotANumber):
		return ThresholdNotANumber
	}
	return ThresholdUnavailable
}

func reasonFor(err error) Reason {
	switch {
	case errors.Is(err, forecasters.ErrShortHistory):
		return ShortHistory
	case errors.Is(err, forecasters.ErrNoData):
		return NoData
	case errors.Is(err, history.ErrDuplicate):
		return DuplicateLabels
	case errors.Is(err, history.ErrInput):
		return InputMissing
	case errors.Is(err, context.DeadlineExceeded):
		return ModelTimeout
	}
	return ModelFailed
}
