package backtest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/cli/internal/live"
	"forecast_exporter/exporter"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
	"forecast_exporter/rules"
)

const (
	parityStep  = 5 * time.Minute
	paritySteps = 240

	parityConfig = `
sources: [{url: %s}]
defaults: {history: 12h, horizons: [15m, 2h], refit_interval: 2h}
forecasts:
  - name: load
    query: load / scale
    slas: [{name: Overload, above: limit, within: 3h, only_if: load > 60}]
    anomaly: {horizon: 15m, confidence: 0.9, for: 5m}
  - {name: memory, query: memory, anomaly: {alert: Unusual}}
capacity:
  - {name: pods, demand: [{forecast: load, per_replica: 3}, {forecast: memory, per_replica: 3}]}
`
)

// parityHistory is synthetic series with all that can happen to one. They start with the exporter, or later.
func parityHistory() (all []promtest.Series) {
	random := rand.New(rand.NewPCG(1, 2))
	add := func(metric string, from, to int, value func(i int) float64) {
		values := promtest.Values(to-from, func(i int) float64 { return value(from + i) })
		all = append(all, promtest.Series{Metric: metric, Start: parityTime(from), Step: parityStep, Values: values})
	}
	except := func(instead float64, at []int, value func(int) float64) func(int) float64 {
		return func(i int) float64 {
			if slices.Contains(at, i) {
				return instead
			}
			return value(i)
		}
	}
	level := func(v float64) func(int) float64 { return func(int) float64 { return v } }
	wave := func(i int) float64 { return 80 + 30*math.Sin(float64(i)/10) + 3*random.NormFloat64() }
	// The wave is past its limit around the steps 16, 79, 141 and 204.
	holes := []int{40, 76, 77, 78, 137, 138, 139, 140, 198, 199, 200, 201, 202, 203, 204, 205}

	add(`load{id="gaps"}`, 0, paritySteps, except(math.NaN(), holes, wave))
	add(`load{id="nan"}`, 0, paritySteps, except(0, holes, wave))
	add(`load{id="young"}`, 150, paritySteps, func(i int) float64 { return 1.5*float64(i-150) + random.Float64() })
	add(`load{id="ended"}`, 5, 145, wave)
	add(`scale{id="nan"}`, 0, paritySteps, except(0, holes, level(1)))
	for _, id := range []string{"gaps", "young", "ended"} {
		add(`scale{id="`+id+`"}`, 0, paritySteps, level(1))
	}
	// The limit's exporter restarts twice: with an overlap, and with a hole.
	add(`limit{instance="a"}`, 0, 81, level(100))
	add(`limit{instance="b"}`, 79, 138, level(101))
	add(`limit{instance="c"}`, 141, paritySteps, level(99))
	add(`memory{id="gaps", instance="a"}`, 0, 100, level(85))
	add(`memory{id="gaps", instance="b"}`, 100, paritySteps, level(95))
	add(`memory{id="ended"}`, 0, paritySteps, level(70))
	add(`memory{id="odd"}`, 0, paritySteps, except(math.NaN(), []int{200, 201, 202, 203, 204, 205, 206, 207, 208},
		except(20, []int{160, 161, 162}, level(70))))
	return all
}

func parityTime(step int) time.Time {
	return promtest.SynctestStart.Add(time.Duration(step) * parityStep)
}

// serve runs the real exporter on a fake clock, and scrapes it once in each step.
func serve(t *testing.T, configuration string) (scrapes []promtest.Scrape) {
	synctest.Test(t, func(t *testing.T) {
		e, err := exporter.Start(exporter.Options{ReadFile: func(string) ([]byte, error) {
			return []byte(configuration), nil
		}})
		require.NoError(t, err)
		defer e.Close()
		for i := range paritySteps {
			time.Sleep(time.Until(parityTime(i).Add(parityStep / 2)))
			reply := httptest.NewRecorder()
			e.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/metrics", nil))
			scrapes = append(scrapes,
				promtest.ParseScrape(t, reply.Body.String()).Select(t, `{__name__=~"(predicted|observed)_.+"}`))
		}
	})
	return scrapes
}

// gaugesOf lists what /metrics would have for a series of the forecast load, by selector. NaN is no gauge.
func gaugesOf(f *config.Forecast, s *engine.Series) map[string]float64 {
	nan, id := math.NaN(), `id="`+s.Source.Get("id")+`"`
	if s.Skipped != "" {
		s = &engine.Series{Observed: s.Observed, Breaches: s.Breaches, Medians: allNaN(2), Edges: []engine.Edges{
			{Lower: nan, Upper: nan}, {Lower: nan, Upper: nan},
		}}
	}
	breach := engine.Breach{Limit: nan}
	if s.Breaches != nil {
		breach = s.Breaches[0]
	}
	if breach.State != engine.Assessed {
		breach.Probability, breach.Seconds = nan, nan
	}
	gauges := map[string]float64{
		"observed_load{" + id + "}":               s.Observed,
		metric.BreachThreshold + "{" + id + "}":   breach.Limit,
		metric.BreachProbability + "{" + id + "}": breach.Probability,
		metric.TimeToBreach + "{" + id + "}":      breach.Seconds,
	}
	for i, horizon := range f.Horizons {
		at := fmt.Sprintf("{%s, horizon=%q}", id, horizon)
		gauges["predicted_load"+at], gauges["predicted_load_lower"+at], gauges["predicted_load_upper"+
			at] = s.Medians[i], s.Edges[i].Lower, s.Edges[i].Upper
	}
	return gauges
}

func requireGauge(t *testing.T, scrapes []promtest.Scrape, step int, selector string, want float64) {
	t.Helper()
	if served := scrapes[step].Select(t, selector); math.IsNaN(want) {
		require.Empty(t, served, "%s at step %d", selector, step)
	} else {
		require.Len(t, served, 1, "%s at step %d", selector, step)
		require.Equal(t, want, served[0].Value, "%s at step %d", selector, step)
	}
}

func TestParityWithServe(t *testing.T) {
	source := sourcetest.New(t, parityHistory()...)
	configuration := fmt.Sprintf(parityConfig, promtest.ForSynctest(t, source.URL))
	scrapes := serve(t, configuration)

	cfg, err := config.Parse([]byte(configuration), "config.yaml")
	require.NoError(t, err)
	q := &Request{Options: Options{Period: day, LinearRange: time.Hour}}
	q.AddLive(t.Context(), live.Sources{Config: cfg, Now: parityTime(paritySteps - 1)},
		[]*config.Forecast{&cfg.Forecasts[0], &cfg.Forecasts[1]}, 100)
	loads := slices.DeleteFunc(slices.Clone(q.series), func(s *Series) bool { return s.Config.Name != "load" })
	require.Len(t, loads, 4)

	t.Run("gauges", func(t *testing.T) {
		for _, s := range loads {
			replay := replayOf(t, s)
			for step := s.steps(s.History.Start.Sub(parityTime(0))); step < paritySteps; step++ {
				published := replay.at(t.Context(), s.steps(parityTime(step).Sub(s.History.Start)))
				for selector, want := range gaugesOf(&s.Config, published) {
					requireGauge(t, scrapes, step, selector, want)
				}
			}
		}
	})

	t.Run("plans", func(t *testing.T) {
		planned := 0
		for _, p := range q.plans {
			if p.Series[1][0].Err != nil {
				continue
			}
			replay, err := quietRun().newPlanReplay(p, 0)
			require.NoError(t, err)
			for step := range paritySteps {
				want := math.NaN()
				if replicas, ok := replay.at(t.Context(), parityTime(step), math.NaN()); ok {
					want, planned = float64(replicas), planned+1
				}
				requireGauge(t, scrapes, step,
					metric.Selector(metric.RequiredReplicas, "id", p.first().Source.Get("id")), want)
			}
		}
		require.Greater(t, planned, paritySteps)
	})

	t.Run("alerts are those of the rule file", func(t *testing.T) {
		if testing.Short() {
			t.Skip("it takes 1,200 evaluations")
		}
		var file strings.Builder
		require.NoError(t, rules.WriteFile(&file, cfg.Rules()))
		test := promtest.RuleTest{Rules: file.String(), Start: parityTime(0), Interval: time.Minute}
		for _, scrape := range scrapes {
			test.Scrapes = append(test.Scrapes,
				slices.Repeat([]promtest.Scrape{scrape}, int(parityStep/time.Minute))...)
		}
		anomalies := 0
		for _, s := range loads {
			a := replayOf(t, s).alerts(t.Context())
			require.NotEmpty(t, a.slas[0], s.Name)
			expectFiring(&test, s, "Overload", a.slas[0])
			expectFiring(&test, s, "ForecastAnomaly", a.anomalies)
			anomalies += len(a.anomalies)
		}
		require.Positive(t, anomalies)
		odd := q.series[slices.IndexFunc(q.series, func(s *Series) bool { return s.Source.Get("id") == "odd" })]
		scored := replayOf(t, odd).alerts(t.Context()).anomalies
		require.Len(t, scored, 2, "a fall and an absence")
		expectFiring(&test, odd, "Unusual", scored)
		test.Run(t)
	})
}

// expectFiring asks that an alert fire at each minute of the spans, and at no other of the series' life.
func expectFiring(test *promtest.RuleTest, s *Series, alert string, spans []span) {
	firing := metric.Selector("ALERTS", "alertname", alert, "alertstate", "firing", "id", s.Source.Get("id"))
	expect := func(during span, want time.Duration) {
		test.Expect(during.To.Add(-time.Minute),
			fmt.Sprintf("count_over_time(%s[%s])", firing, model.Duration(during.To.Sub(during.From))), want.Minutes())
	}
	var total time.Duration
	for _, during := range spans {
		expect(during, during.To.Sub(during.From))
		total += during.To.Sub(during.From)
	}
	expect(s.spanFrom(0), total)
}
