package exporter

import (
	"bytes"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"forecast_exporter/internal/prom/promtest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	step = 5 * time.Minute
	day  = 24 * time.Hour
)

// start is when a rig's exporter starts. Synthetic history lies before and after it.
var start = time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)

// between is a synthetic series from and to those times after start. Its values are a function of the hours since
// start.
func between(metric string, from, to time.Duration, at func(hour float64) float64) promtest.Series {
	return promtest.Series{
		Metric: metric, Start: start.Add(from), Step: step,
		Values: promtest.Values(int((to-from)/step)+1, func(i int) float64 {
			return at((from + time.Duration(i)*step).Hours())
		}),
	}
}

// lasting is a synthetic series that is there all through a test.
func lasting(metric string, at func(hour float64) float64) promtest.Series {
	return between(metric, -4*day, day, at)
}

func level(v float64) func(float64) float64 { return func(float64) float64 { return v } }

func daily(hour float64) float64 { return 100 + 50*math.Sin(2*math.Pi*hour/24) }

// manualClock moves only when it is set, and its timers fire only through alarm.
type manualClock struct {
	now   atomic.Pointer[time.Time]
	waits chan time.Duration
	alarm chan time.Time
}

func (c *manualClock) Now() time.Time      { return *c.now.Load() }
func (c *manualClock) add(d time.Duration) { c.now.Store(new(c.Now().Add(d))) }

func (c *manualClock) After(d time.Duration) <-chan time.Time {
	select {
	case c.waits <- d:
	default:
	}
	return c.alarm
}

type logBuffer struct {
	sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.Lock()
	defer b.Unlock()
	return b.text.String()
}

// rig is an exporter whose steps the test takes.
type rig struct {
	*Exporter
	t      testing.TB
	url    string
	config atomic.Pointer[string]
	clock  *manualClock
	logs   logBuffer
}

// newRig starts an exporter at start, on the source at url, and waits for its first attempts.
func newRig(t testing.TB, url, forecasts string) *rig {
	t.Helper()
	r := startRig(t, url, forecasts, start)
	r.settle()
	return r
}

func startRig(t testing.TB, url, forecasts string, now time.Time) *rig {
	t.Helper()
	r := &rig{t: t, url: url, clock: &manualClock{waits: make(chan time.Duration, 1), alarm: make(chan time.Time)}}
	r.clock.now.Store(&now)
	r.configure(forecasts)
	var err error
	r.Exporter, err = Start(Options{
		ConfigFile: "config.yaml", ReadFile: func(string) ([]byte, error) { return []byte(*r.config.Load()), nil },
		EnableLifecycle: true, Logger: slog.New(slog.NewTextHandler(&r.logs, nil)), clock: r.clock,
	})
	require.NoError(t, err)
	t.Cleanup(r.Close)
	return r
}

func (r *rig) configure(forecasts string) {
	r.config.Store(new("sources: [{url: '" + r.url + "'}]\nforecasts:\n" + strings.TrimPrefix(forecasts, "\n")))
}

func (r *rig) eventually(condition func(t *assert.CollectT)) {
	r.t.Helper()
	require.EventuallyWithT(r.t, condition, 2*time.Minute, time.Millisecond)
}

// settle waits until every forecast has had a first attempt.
func (r *rig) settle() {
	r.t.Helper()
	r.eventually(func(t *assert.CollectT) {
		for _, j := range r.running.Load().jobs {
			require.False(t, j.starting())
		}
	})
}

// advance moves the clock, and takes one step of every forecast.
func (r *rig) advance(d time.Duration) {
	// A job's own loop still runs for a moment after it has published, and its state is for one goroutine.
	for _, j := range r.running.Load().jobs {
		j.stop()
	}
	r.clock.add(d)
	for _, j := range r.running.Load().jobs {
		_ = j.step(r.t.Context(), r.clock.Now()) // Failures show on /metrics.
	}
}

// awaitPlans waits until every plan has caught up with the clock.
func (r *rig) awaitPlans() {
	r.t.Helper()
	r.eventually(func(t *assert.CollectT) {
		for _, p := range r.running.Load().planners {
			require.Equal(t, r.clock.Now(), p.published.Load().LastSuccess)
			require.Equal(t, p.config, p.published.Load().Config)
		}
	})
}

func (r *rig) request(method, path string) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	r.ServeHTTP(reply, httptest.NewRequest(method, path, nil))
	return reply
}

func (r *rig) scrape() promtest.Scrape {
	reply := r.request(http.MethodGet, "/metrics")
	require.Equal(r.t, http.StatusOK, reply.Code)
	return promtest.ParseScrape(r.t, reply.Body.String())
}

func (r *rig) value(selector string) float64 {
	r.t.Helper()
	return r.scrape().Value(r.t, selector)
}

// labelValues lists one label's values among the samples that match selector.
func (r *rig) labelValues(selector, name string) []string {
	return r.scrape().Select(r.t, selector).LabelValues(name)
}

func (r *rig) skipped(reason string) int {
	r.t.Helper()
	return int(r.value(`forecast_exporter_series{state="skipped", reason="` + reason + `"}`))
}
