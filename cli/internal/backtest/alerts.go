package backtest

import (
	"context"
	"math"
	"slices"
	"time"

	"forecast_exporter/cli/internal/parallel"
	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/engine/ruleeval"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

const thresholdName = "threshold"

type span = timeseries.Span

// alertSpans holds the times during which one model's alerts fired for one series.
type alertSpans struct {
	slas      [][]span
	anomalies []span
}

func (s *Series) hasAlerts() bool { return len(s.Config.SLAs) > 0 || s.Config.Anomaly != nil }

// warmUp is how long before the period the replay of alerts starts, so that a
// breach or an anomaly at the start of the period can be caught too. anomaly may be nil.
func warmUp(slas []rules.SLA, anomaly *rules.Anomaly) (longest time.Duration) {
	if anomaly != nil {
		if longest = time.Duration(anomaly.For); !anomaly.Scored() {
			longest += anomaly.Horizon.Duration()
		}
	}
	for _, sla := range slas {
		longest = max(longest, time.Duration(sla.Within))
	}
	return longest
}

func (s *Series) firstAlertOrigin() int {
	return max(s.firstOrigin()-s.steps(warmUp(s.Config.SLAs, s.Config.Anomaly)), 0)
}

func (s *Series) spanFrom(origin int) span {
	return span{From: s.timeAt(origin), To: s.timeAt(len(s.History.Values))}
}

func (s *Series) evaluator() ruleeval.Evaluator {
	return ruleeval.New(s.spanFrom(s.firstAlertOrigin()), s.History.Step)
}

// alerts records the gauges that the exporter would have published at
// every step, and evaluates the alerting rules on them.
func (r *replay) alerts(ctx context.Context) (a alertSpans) {
	s, f := r.series, r.config
	from := s.firstAlertOrigin()
	newGauge := func() ruleeval.Gauge { return allNaN(len(s.History.Values) - from) }
	observed, lower, upper, probabilities := newGauge(), newGauge(), newGauge(), make([]ruleeval.Gauge, len(f.SLAs))
	suppressed := make([]ruleeval.Gauge, len(f.SLAs))
	for i := range probabilities {
		probabilities[i], suppressed[i] = newGauge(), newGauge()
	}
	band := -1
	if f.Anomaly.Scored() {
		a.anomalies = r.scoredAnomalies(ctx)
	} else if f.Anomaly != nil {
		band = slices.Index(f.Bands(), config.Band{Horizon: f.Anomaly.Horizon, Confidence: f.Anomaly.Confidence})
	}
	if band < 0 && len(f.SLAs) == 0 {
		return a
	}
	for i := 0; i < len(observed) && ctx.Err() == nil; i++ {
		published := r.at(ctx, from+i)
		observed[i] = published.Observed
		for sla, breach := range published.Breaches {
			if breach.State == engine.Assessed {
				if probabilities[sla][i], suppressed[sla][i] = breach.Probability, 0; breach.Suppressed {
					suppressed[sla][i] = 1
				}
			}
		}
		if band >= 0 && published.Skipped == "" {
			lower[i], upper[i] = published.Edges[band].Lower, published.Edges[band].Upper
		}
	}

	evaluator := s.evaluator()
	for i, sla := range f.SLAs {
		a.slas = append(a.slas, evaluator.SLAAlerts(sla, probabilities[i], suppressed[i]))
	}
	if band >= 0 {
		a.anomalies = evaluator.BandAlerts(*f.Anomaly, observed, lower, upper)
	}
	return a
}

// scoredAnomalies runs no model.
func (r *replay) scoredAnomalies(ctx context.Context) []span {
	from := r.series.firstAlertOrigin()
	detector, _ := r.config.NewDetector() // The engine has made one before.
	scores, buffer := allNaN(len(r.series.History.Values)-from), new([]float64)
	for i := 0; i < len(scores) && ctx.Err() == nil; i++ {
		if all := r.read(ctx, from+i).Series; len(all) > 0 {
			if a := engine.JudgeAnomaly(&detector, &all[0], all[0].HistoryIn(buffer)); a != nil {
				scores[i] = a.Score
			}
		}
	}
	return r.series.evaluator().ScoreAlerts(*r.config.Anomaly, scores)
}

// slaRecord is how a series stood against one SLA, which needs no model.
type slaRecord struct {
	// actual and linear say for each step whether its value, and predict_linear over the SLA's window, were in breach
	// while only_if held.
	actual, linear []bool
	breachedAt     []time.Time
	// limit is the newest value of the threshold. If it never had one, limit is NaN and err says why.
	limit float64
	err   error
}

func (r *replay) slaRecord(ctx context.Context, i int) slaRecord {
	s, sla, from := r.series, r.config.SLAs[i], r.series.firstAlertOrigin()
	steps := len(s.History.Values) - from
	record := slaRecord{actual: make([]bool, steps), linear: make([]bool, steps), limit: math.NaN()}
	for step := 0; step < steps && ctx.Err() == nil; step++ {
		state := r.stateAt(ctx, from+step)
		if state.limits == nil {
			continue
		}
		if record.err = state.limits[i].Err; record.err != nil {
			continue
		}
		record.limit = state.limits[i].Value
		if record.actual[step] = sla.Breached(state.Outlook, record.limit); record.actual[step] {
			record.breachedAt = append(record.breachedAt, s.timeAt(from+step))
		}
		state.Actual = s.predictLinear(from+step, time.Duration(sla.Within))
		gate := !state.limits[i].Suppressed
		record.actual[step], record.linear[step] = gate && record.actual[step], gate &&
			sla.Breached(state.Outlook, record.limit)
	}
	return record
}

func (r *run) scoreAlerts(ctx context.Context, s *Series, out *outcome) error {
	// Alerts read no band but their own, so the others' curves are spared.
	bandless := *s
	bandless.Config.Confidence = nil
	replays, err := r.newReplays(&bandless)
	if err != nil {
		return err
	}
	models := slices.Collect(parallel.Map(ctx, slices.Values(replays), func(r *replay) alertSpans {
		return r.alerts(ctx)
	}))
	if err := ctx.Err(); err != nil {
		return err
	}
	period, first := s.spanFrom(s.firstOrigin()), s.Candidates[0].Name
	for i, sla := range s.Config.SLAs {
		record := replays[0].slaRecord(ctx, i)
		if math.IsNaN(record.limit) && record.err != nil {
			out.warnf("%s is left out, as its threshold %v", sla.Name, record.err)
			continue
		}
		breaches := breachesOf(record.breachedAt, time.Duration(sla.Within))
		for _, breach := range breaches {
			out.addFirings(s.key(sla.Name, breachName),
				[]span{{From: breach.From, To: breach.To.Add(s.History.Step)}}, period)
		}
		add := func(method string, alerts []span) {
			score := countAlerts(alerts, period)
			score.matchBreaches(alerts, breaches, period, time.Duration(sla.Within))
			out.addFirings(s.key(sla.Name, method), alerts, period)
			out.alerts = append(out.alerts, entry[alertScore]{s.key(sla.Name, method), score})
		}
		for n, a := range models {
			add(s.Candidates[n].Name, a.slas[i])
		}
		linear := s.evaluator().PlainAlerts(sla.Alerting, record.linear)
		add(predictLinearName, linear)
		add(thresholdName, s.evaluator().PlainAlerts(sla.Alerting, record.actual))
		if out.charted {
			out.charts = append(out.charts, s.alertChart(sla.Name, record.limit,
				chart.Strip{Name: "firing with " + first, Style: chart.Forecast, Spans: models[0].slas[i]},
				chart.Strip{Name: "firing with " + predictLinearName, Style: chart.Baseline, Spans: linear}))
		}
	}
	if anomaly := s.Config.Anomaly; anomaly != nil {
		for n, a := range models {
			key := s.key(anomaly.Alert, s.Candidates[n].Name)
			out.alerts = append(out.alerts, entry[alertScore]{key, countAlerts(a.anomalies, period)})
			out.addFirings(key, a.anomalies, period)
		}
		if out.charted {
			out.charts = append(out.charts, s.alertChart(anomaly.Alert, math.NaN(),
				chart.Strip{Name: "firing with " + first, Style: chart.Forecast, Spans: models[0].anomalies}))
		}
	}
	return ctx.Err()
}
