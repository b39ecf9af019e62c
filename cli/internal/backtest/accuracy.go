package backtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"forecast_exporter/cli/internal/parallel"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// testPoint is one forecast that every method has to make, with the value that it is scored against.
type testPoint struct {
	// origin is the index of the newest value that the forecast may see.
	origin int
	// horizon is an index into the series' horizons, and lead is that horizon in steps.
	horizon, lead int
	actual        float64
	// scale is the denominator of MASE: the in-sample error of seasonal naive at the origin.
	scale float64
}

// predictions are one method's estimates, one for each test point. Where the method failed, the median is NaN.
type predictions struct {
	method    string
	estimates []estimate
	cpuTime   cpuTime
	// failure is the first reason for having no forecast.
	failure string
}

var errTooShort = errors.New("the series is too short to check a forecast at any horizon")

// testPoints lists, in order of origin, the forecasts that the exporter would have made and
// whose outcome is in the history. If there are none, the error says why.
func (r *replay) testPoints(ctx context.Context) (all []testPoint, _ error) {
	s, reason := r.series, errTooShort
	values, spacing := s.History.Values, s.originSpacing()
	for origin := s.firstOrigin(); origin < len(values); origin += spacing {
		state := r.stateAt(ctx, origin)
		if errors.Is(state.err, history.ErrInput) || errors.Is(state.err, history.ErrDuplicate) {
			reason = state.err
		}
		scale := naiveError(state.window.Values, s.season())
		for i, horizon := range s.Config.Horizons {
			lead := s.steps(horizon.Duration())
			if target := origin + lead; horizon.Duration() <= state.Reach && target < len(values) &&
				timeseries.Finite(values[target]) {
				all = append(all,
					testPoint{origin: origin, horizon: i, lead: lead, actual: values[target], scale: scale})
			}
		}
	}
	if len(all) == 0 {
		return nil, reason
	}
	return all, nil
}

// predictAt replays the model up to each test point, and collects its forecasts.
func (r *replay) predictAt(ctx context.Context, testPoints []testPoint) predictions {
	a := predictions{method: r.name, estimates: make([]estimate, len(testPoints))}
	for i, point := range testPoints {
		// A backtest has a single confidence, so the bands have the same indexes as the horizons.
		if s := r.at(ctx, point.origin); s.Skipped == "" {
			a.estimates[i] = estimate{
				s.Edges[point.horizon].Lower, s.Medians[point.horizon], s.Edges[point.horizon].Upper,
			}
		} else {
			a.estimates[i].median, a.failure = math.NaN(), cmp.Or(a.failure, s.Detail)
		}
	}
	a.cpuTime = r.cpuTime
	return a
}

func (r *replay) baselines(ctx context.Context, testPoints []testPoint) (naive, linear predictions) {
	naive.method, linear.method = seasonalNaiveName, predictLinearName
	s := r.series
	for _, point := range testPoints {
		state := r.stateAt(ctx, point.origin)
		e := seasonalNaive(state.window.Values, s.season(), point.lead, s.Config.Confidence[0])
		clip := func(v float64) float64 { return min(max(v, state.Floor), state.Ceiling) }
		naive.estimates = append(naive.estimates, estimate{clip(e.lower), clip(e.median), clip(e.upper)})
		linear.estimates = append(linear.estimates, estimate{
			math.NaN(), s.predictLinear(point.origin, s.Config.Horizons[point.horizon].Duration()), math.NaN(),
		})
	}
	return naive, linear
}

func (r *run) scoreAccuracy(ctx context.Context, s *Series, out *outcome) error {
	replays, err := r.newReplays(s)
	if err != nil {
		return err
	}
	testPoints, err := replays[0].testPoints(ctx)
	if err != nil {
		return err
	}
	all := slices.Collect(parallel.Map(ctx, slices.Values(replays), func(r *replay) predictions {
		return r.predictAt(ctx, testPoints)
	}))
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, a := range all {
		if a.failure != "" {
			out.warnf("%s failed at some origins or all, where it is scored as seasonal naive: %s", a.method, a.failure)
		}
	}
	naive, linear := replays[0].baselines(ctx, testPoints)
	all = append(all, naive, linear)

	for i, horizon := range s.Config.Horizons {
		reference, size := s.score(testPoints, i, naive, naive)
		if reference.absolute.count == 0 {
			out.warnf("the series is too short to check a forecast %s ahead", horizon)
			continue
		}
		for _, a := range all {
			score, _ := s.score(testPoints, i, a, naive)
			score.relateTo(reference, size)
			out.accuracy = append(out.accuracy, entry[accuracy]{s.key(string(horizon), a.method), score})
		}
		if out.charted {
			models := out.accuracy[len(out.accuracy)-len(all):][:len(s.Candidates)]
			out.charts = append(out.charts, s.forecastChart(testPoints, i, all[max(bestOf(models), 0)]))
		}
	}
	return nil
}

// score sums up the errors of a at one horizon. Where a failed it uses fallback's estimate, so that all
// methods are scored on the same test points. It also returns the mean absolute actual value.
func (s *Series) score(testPoints []testPoint, horizon int, a, fallback predictions) (accuracy, float64) {
	score, size := accuracy{cpuTime: a.cpuTime}, mean{}
	for i, point := range testPoints {
		if point.horizon != horizon {
			continue
		}
		e := a.estimates[i]
		if !timeseries.Finite(e.median) {
			score.failed++
			e.median = fallback.estimates[i].median
			if !math.IsNaN(e.lower) {
				e = fallback.estimates[i]
			}
		}
		score.observe(e, point.actual, point.scale, s.Config.Confidence[0])
		size.observe(math.Abs(point.actual))
	}
	return score, size.value()
}

// gainQualifiers go before a gain that comes from a capped ratio, by the sign from capSign.
var gainQualifiers = map[string]string{"<": "over ", ">": "under "}

func accuracyTable(entries []entry[accuracy], perSeries bool) Table {
	slices.SortStableFunc(entries, func(a, b entry[accuracy]) int {
		return cmp.Compare(rules.Horizon(a.Subject).Duration(), rules.Horizon(b.Subject).Duration())
	})
	t := Table{
		Key: "accuracy", Title: "Forecasts", SubjectKey: "horizon", Columns: accuracyColumns,
		Note: `"relative" is the MAE as a multiple of seasonal naive's, kept within a factor of 10 and averaged ` +
			`geometrically over series. ` +
			"A < or > says that this cap has changed it.",
		main: []string{"relative_mae", "mae", "coverage"},
	}
	wins := map[string]int{}
	comparisons := tabulate(&t, entries, perSeries)
	for _, comparison := range comparisons {
		best := bestOf(comparison)
		if best < 0 {
			t.addVerdict(comparison[0].Key,
				fmt.Sprintf("no method can be ranked at %s, as the values are too large to add up",
					comparison[0].Subject))
			continue
		}
		winner := comparison[best]
		wins[winner.Method]++
		verdict := fmt.Sprintf("%s wins at %s", winner.Method, winner.Subject)
		if gain := 1 - winner.score.relative(); gain >= 0.005 {
			verdict += fmt.Sprintf(", with %s%.0f%% less error than seasonal naive",
				gainQualifiers[winner.score.capSign()], 100*gain)
		} else if winner.Method != seasonalNaiveName {
			verdict = fmt.Sprintf("%s ties with seasonal naive at %s", winner.Method, winner.Subject)
		}
		t.addVerdict(winner.Key, verdict)
	}
	most := 0
	for _, e := range entries {
		if wins[e.Method] > most {
			most = wins[e.Method]
			t.headline = fmt.Sprintf("%s has the lowest error in %d of %d comparisons", e.Method, most,
				len(comparisons))
			if len(comparisons) == 1 {
				t.headline = strings.TrimSuffix(t.Verdicts[0], ".")
			}
		}
	}
	return t
}
