package query

import (
	"context"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"gopkg.in/yaml.v3"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	step = 5 * time.Minute
	day  = 24 * time.Hour
)

// epoch lies on every grid that the tests use, and in the past.
var epoch = time.Date(2025, 3, 1, 0, 0, 0, 0, time.UTC)

func at(point int) time.Time { return epoch.Add(time.Duration(point) * step) }

func decodeConfig(text string) (Config, error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	decoder.KnownFields(true)
	var c Config
	if err := decoder.Decode(&c); err != nil {
		return c, err
	}
	return c, c.Validate()
}

// newSource takes further settings as lines of YAML. The source never waits between attempts.
func newSource(t testing.TB, url string, settings ...string) *Source {
	t.Helper()
	c, err := decodeConfig("url: " + url + "\n" + strings.Join(settings, "\n"))
	require.NoError(t, err)
	source, err := NewSource(c)
	require.NoError(t, err)
	source.client.wait = func(context.Context, time.Duration) {}
	t.Cleanup(source.Close)
	return source
}

func serve(t testing.TB, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func update(t testing.TB, f *Follower, now time.Time) Result {
	t.Helper()
	result, err := f.Update(t.Context(), now)
	require.NoError(t, err)
	return result
}

func requireFailure(t *testing.T, f *Follower, now time.Time, reason, message string) (text string) {
	t.Helper()
	_, err := f.Update(t.Context(), now)
	require.ErrorContains(t, err, message)
	require.Equal(t, reason, reasonOf(err), err)
	return err.Error()
}

func names(windows []Window) []string {
	var all []string
	for _, w := range windows {
		all = append(all, w.Labels.String())
	}
	return all
}

// requireSameWindows allows for sums taken in another order, and for VictoriaMetrics's rounding.
func requireSameWindows(t testing.TB, want, got []Window) {
	t.Helper()
	require.Equal(t, names(want), names(got))
	for i, w := range want {
		require.Equal(t, w.Start, got[i].Start, w.Labels)
		require.Len(t, got[i].Values, len(w.Values), w.Labels)
		for j, a := range w.Values {
			if b := got[i].Values[j]; a != b && math.IsNaN(a) != math.IsNaN(b) ||
				math.Abs(a-b) > 1e-9*min(math.Abs(a), 1e15) {
				t.Fatalf("%s: value %d of %d is %v, not %v", w.Labels, j, len(w.Values), b, a)
			}
		}
	}
}

// fake answers range queries from a function, for histories that change and faults that a real server cannot show.
type fake struct {
	series int
	// value gives series s at a number of steps since epoch.
	value func(s, point int) (float64, bool)
	// fault, if set, can answer a request of that many points in the fake's place.
	fault func(w http.ResponseWriter, points int) bool
	// asked holds the length of each request.
	asked []int
}

func fakeLabels(s int) labels.Labels { return labels.FromStrings("s", fmt.Sprintf("%05d", s)) }

func pointOf(r *http.Request, parameter string) int {
	seconds, _ := strconv.ParseInt(r.FormValue(parameter), 10, 64)
	return int(time.Unix(seconds, 0).Sub(epoch) / step)
}

func (f *fake) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	from, to := pointOf(r, "start"), pointOf(r, "end")
	f.asked = append(f.asked, to-from+1)
	if f.fault != nil && f.fault(w, to-from+1) {
		return
	}
	fmt.Fprint(w, `{"status":"success","data":{"resultType":"matrix","result":[`)
	var values []byte
	comma := ""
	for s := f.series - 1; s >= 0; s-- { // Not every server sorts.
		values = values[:0]
		for p := from; p <= to; p++ {
			if v, ok := f.value(s, p); ok {
				values = strconv.AppendInt(append(values, ",["...), epoch.Unix()+int64(p)*int64(step/time.Second), 10)
				values = append(strconv.AppendFloat(append(values, `,"`...), v, 'f', -1, 64), `"]`...)
			}
		}
		if len(values) > 0 {
			fmt.Fprintf(w, `%s{"metric":{"s":"%05d"},"values":[%s]}`, comma, s, values[1:])
			comma = ","
		}
	}
	fmt.Fprint(w, `]}}`)
}

func (f *fake) follow(t testing.TB, points, maxSeries int, settings ...string) *Follower {
	source := newSource(t, serve(t, f.ServeHTTP), settings...)
	return source.Follow(Request{Expr: "x", Step: step, History: time.Duration(points) * step, MaxSeries: maxSeries})
}

// windows works out what a follower should hold.
func (f *fake) windows(points, end int) []Window {
	var all []Window
	for s := range f.series {
		w := Window{Labels: fakeLabels(s)}
		for p := end - points + 1; p <= end; p++ {
			if v, ok := f.value(s, p); ok {
				w.add(at(p), step, v)
			}
		}
		if len(w.Values) > 0 {
			all = append(all, w)
		}
	}
	return all
}

func (w *Window) add(t time.Time, step time.Duration, value float64) {
	if len(w.Values) == 0 {
		w.Start = t
	}
	for len(w.Values) < int(t.Sub(w.Start)/step) {
		w.Values = append(w.Values, math.NaN())
	}
	w.Values = append(w.Values, value)
}

func always(s, point int) (float64, bool) { return float64(1000*s + point), true }
