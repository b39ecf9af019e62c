package exporter

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
	"forecast_exporter/query"
	"forecast_exporter/rules"
)

const (
	week = 7 * day
	// The reloads change the query's spelling, which has all read again, or else only an annotation.
	weekConfig = `
sources: [{url: %s}]
forecasts:
  - name: free
    query: free * on () group_left (cluster) info + 0 * %d
    step: 10m
    history: 3d
    horizons: [1h]
    slas: [{name: DiskWillFill, below: reserve, within: 12h, annotations: {revision: "%d"}}]
`
)

// weekDisk is a synthetic disk that fills at a known time.
type weekDisk struct {
	id       string
	fullAt   time.Duration
	hasLimit bool
}

// weekWorld is a synthetic week. Its times count from the start of a synctest bubble.
type weekWorld struct {
	*rand.Rand
	history []promtest.Series
	filling []weekDisk
}

func (w *weekWorld) between(low, high time.Duration) time.Duration {
	return (low + time.Duration(w.Int64N(int64(high-low)))).Truncate(step)
}

func (w *weekWorld) add(metric string, from, to time.Duration, at func(hour float64) float64) {
	series := between(metric, from, to, at)
	series.Start = promtest.SynctestStart.Add(from)
	w.history = append(w.history, series)
}

// addRestarting adds a constant whose exporter is replaced now and then, with a hole or an overlap.
func (w *weekWorld) addRestarting(name, labels string, from, to time.Duration, value float64) {
	for instance := 0; from < to; instance++ {
		restart := from + w.between(3*time.Hour, day)
		w.add(fmt.Sprintf(`%s{%s, instance="%d"}`, name, labels, instance), from,
			min(restart+w.between(0, 40*time.Minute)-2*step, to), level(value))
		from = restart
	}
}

func newWeekWorld(seed uint64) *weekWorld {
	const reserve = 10
	w := &weekWorld{Rand: rand.New(rand.NewPCG(seed, seed))}
	// The query fails wherever two of these overlap.
	w.addRestarting("info", `cluster="a"`, -3*day, week, 1)
	for i := range 24 {
		disk := weekDisk{
			id: fmt.Sprint("filling-", i), fullAt: w.between(12*time.Hour, week-time.Hour), hasLimit: i%8 != 0,
		}
		born, gone := disk.fullAt-w.between(4*time.Hour, []time.Duration{12 * time.Hour, 2 * day}[i%2]),
			disk.fullAt+time.Hour
		w.add(`free{disk="`+disk.id+`"}`, born, gone, func(hour float64) float64 {
			return reserve + 100*(disk.fullAt.Hours()-hour)/(disk.fullAt-born).Hours() + 0.1*w.NormFloat64()
		})
		if disk.hasLimit {
			w.addRestarting("reserve", `disk="`+disk.id+`"`, born, gone, reserve)
		}
		w.filling = append(w.filling, disk)
	}
	for i := range 100 {
		labels, born := fmt.Sprintf(`disk="passing-%d"`, i), w.between(-day, week)
		gone := born + w.between(step, 6*time.Hour)
		w.add(`free{`+labels+`}`, born, gone, func(float64) float64 { return 500 + w.NormFloat64() })
		w.addRestarting("reserve", labels, born, gone, reserve)
	}
	return w
}

// stalling makes one read in fifty take up to 25 minutes.
type stalling struct {
	history.Follower
	random *rand.Rand
}

func (s stalling) Update(ctx context.Context, now time.Time) (query.Result, error) {
	if s.random.IntN(50) == 0 {
		select {
		case <-time.After(time.Duration(s.random.Int64N(int64(25 * time.Minute)))):
		case <-ctx.Done():
		}
	}
	return s.Follower.Update(ctx, now)
}

// serve runs the exporter through the week, with reloads, and scrapes it at every step.
func (w *weekWorld) serve(t *testing.T, url string) (scrapes []promtest.Scrape) {
	revision, stalls := 0, rand.New(rand.NewPCG(w.Uint64(), 0))
	e, err := Start(Options{
		ReadFile: func(string) ([]byte, error) { return fmt.Appendf(nil, weekConfig, url, revision/4, revision), nil },
		follow: func(server *query.Source) history.Source {
			return func(r query.Request) history.Follower { return stalling{server.Follow(r), stalls} }
		},
	})
	require.NoError(t, err)
	defer e.Close()
	for range week / step {
		synctest.Wait()
		scrapes = append(scrapes, (&rig{Exporter: e, t: t}).scrape().
			Select(t, `{__name__=~"predicted_breach_probability|forecast_exporter_.+"}`))
		if w.IntN(60) == 0 {
			revision++
			require.NoError(t, e.Reload())
		}
		time.Sleep(step)
	}
	return scrapes
}

func TestNoDiskFillsUnannouncedInAWeekOfTrouble(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a thousand steps")
	}
	w := newWeekWorld(1)
	url := promtest.ForSynctest(t, sourcetest.New(t, w.history...).URL)
	cfg, err := config.Parse(fmt.Appendf(nil, weekConfig, url, 0, 0), "config.yaml")
	require.NoError(t, err)
	var file strings.Builder
	require.NoError(t, rules.WriteFile(&file, cfg.Rules()))
	test := promtest.RuleTest{Rules: file.String(), Start: promtest.SynctestStart, Interval: step}
	synctest.Test(t, func(t *testing.T) { test.Scrapes = w.serve(t, url) })

	last := test.Scrapes[len(test.Scrapes)-1]
	for _, trouble := range []string{
		`query_errors_total{reason="bad_query"}`, "query_warnings_total", "skipped_steps_total",
	} {
		require.Positive(t, last.Value(t, "forecast_exporter_"+trouble), "the week must have held this trouble")
	}
	for _, disk := range w.filling {
		// Only a fault that touches this disk may stand in for its own alert.
		alerts := `ALERTS{alertstate="firing", alertname=~"ForecastStale|ForecastSourceFailing"} or ` +
			`ALERTS{alertstate="firing", disk="` + disk.id + `"}`
		if !disk.hasLimit {
			alerts = `ALERTS{alertstate="firing", alertname=~"ForecastStale|ForecastSeriesUnwatched"}`
		}
		test.Expect(promtest.SynctestStart.Add(disk.fullAt-step), "group("+alerts+")", 1)
	}
	test.Run(t)
}
