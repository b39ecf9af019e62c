package promapi

import (
	"encoding/json"
	"io"
	"iter"
	"math"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/promql/parser"
	"github.com/prometheus/prometheus/storage"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"forecast_exporter/internal/prom/promstore"
	"forecast_exporter/internal/prom/promtest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// history is synthetic, and covers the hour from Unix time 1,700,000,000.
var history = []promtest.Series{
	everyMinute(`load{host="a"}`, func(i int) float64 { return float64(i) / 3 }),
	everyMinute(`load{host="b", note="<b>\"x\"\\\n</b>"}`, func(i int) float64 { return 1e-9 * float64(i) }),
	everyMinute(`size{host="a", "dotted.name"="y"}`, func(i int) float64 { return math.Pow(10, float64(i)) }),
}

func everyMinute(metric string, f func(i int) float64) promtest.Series {
	return promtest.Series{
		Metric: metric, Start: time.Unix(1_700_000_000, 0), Step: time.Minute, Values: promtest.Values(60, f),
	}
}

type stored promtest.Series

func (s stored) Len() int            { return len(s.Values) }
func (s stored) Time(i int) int64    { return s.Start.Add(time.Duration(i) * s.Step).UnixMilli() }
func (s stored) Value(i int) float64 { return s.Values[i] }

// store serves history, and calls onQuery first.
func store(onQuery func()) storage.Queryable {
	return promstore.Queryable(func() promstore.Selector {
		onQuery()
		return func(matchers []*labels.Matcher) iter.Seq2[labels.Labels, promstore.Samples] {
			return func(yield func(labels.Labels, promstore.Samples) bool) {
				for _, s := range history {
					set, err := parser.NewParser(parser.Options{}).ParseMetric(s.Metric)
					if err == nil && promstore.Matches(set, matchers) && !yield(set, stored(s)) {
						return
					}
				}
			}
		}
	})
}

func newHandler(o Options) http.Handler { return New(store(func() {}), o) }

// newRequest takes a line such as "POST query?query=up", whose parameters need no escaping but that of &.
func newRequest(base, line string) *http.Request {
	method, target, _ := strings.Cut(line, " ")
	path, pairs, _ := strings.Cut(target, "?")
	form := url.Values{}
	for pair := range strings.SplitSeq(pairs, "&") {
		if name, value, ok := strings.Cut(pair, "="); ok {
			form.Add(name, value)
		}
	}
	address, body := base+Prefix+path+"?"+form.Encode(), ""
	if method == http.MethodPost {
		address, body = base+Prefix+path, form.Encode()
	}
	r := httptest.NewRequest(method, address, strings.NewReader(body))
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	r.RequestURI, r.Close = "", true
	return r
}

// answer is a reply, without the parts whose wording may differ from Prometheus's.
type answer struct {
	Code              int
	Status, ErrorType string
	Data              any
	Warnings, Infos   []string
}

func decode(t *testing.T, resp *http.Response) (_ answer, message string) {
	t.Helper()
	defer resp.Body.Close()
	text, err := io.ReadAll(resp.Body)
	require.NoError(t, err)
	var decoded struct {
		answer
		Error string
	}
	if resp.Header.Get("Content-Type") == "application/json" {
		require.NoError(t, json.Unmarshal(text, &decoded), string(text))
		require.Equal(t, decoded.Status == "error", decoded.Error != "")
	}
	decoded.Code = resp.StatusCode
	return decoded.answer, decoded.Error
}

func serve(h http.Handler, r *http.Request) *httptest.ResponseRecorder {
	recorder := httptest.NewRecorder()
	h.ServeHTTP(recorder, r)
	return recorder
}

func ask(t *testing.T, h http.Handler, line string) (_ answer, message string) {
	t.Helper()
	return decode(t, serve(h, newRequest("", line)).Result())
}

func TestQueryWithoutATimeUsesTheClock(t *testing.T) {
	h := newHandler(Options{Now: func() time.Time { return time.Unix(1_700_000_180, 0) }})
	require.JSONEq(t,
		`{"status":"success","data":{"resultType":"vector","result":[{"metric":{},"value":[1700000180,"1"]}]}}`,
		serve(h, newRequest("", "GET query?query=max(load)")).Body.String())
}

func TestMetadata(t *testing.T) {
	h := newHandler(Options{Help: func() map[string]string {
		return map[string]string{"load": "The load.", "size": "The size."}
	}})
	const load, size = `"load":[{"type":"gauge","help":"The load.","unit":""}]`,
		`"size":[{"type":"gauge","help":"The size.","unit":""}]`
	for parameters, want := range map[string]string{
		"": load + "," + size, "metric=size": size, "limit=1": load, "limit=0": "", "metric=other": "",
	} {
		require.JSONEq(t, `{"status":"success","data":{`+want+`}}`,
			serve(h, newRequest("", "GET metadata?"+parameters)).Body.String(), parameters)
	}
}

func TestBuildInfoNamesTheEngineInUse(t *testing.T) {
	got, _ := ask(t, newHandler(Options{}), "GET status/buildinfo")
	require.Subset(t, got.Data, map[string]any{"version": engineVersion})
	modules, err := os.ReadFile("../../../go.mod")
	require.NoError(t, err)
	// The module's v0.316.0 is Prometheus 3.16.0.
	require.Contains(t, string(modules),
		"github.com/prometheus/prometheus v0."+strings.Replace(engineVersion, ".", "", 1))
}

func TestTimesThatTheEngineCannotCountAreRefused(t *testing.T) {
	h := newHandler(Options{})
	for line, want := range map[string]string{
		"GET query?query=1&time=1700000000000":                "too far from the present",
		"GET query?query=1&time=NaN":                          "cannot parse",
		"GET query_range?query=1&start=-Inf&end=0&step=1y":    "too far from the present",
		"GET query_range?query=1&start=0&end=1&step=0.0001":   "a millisecond or more",
		"GET query_range?query=1&start=-8e9&end=8e9&step=10d": "maximum resolution",
	} {
		got, message := ask(t, h, line)
		require.Equal(t, http.StatusBadRequest, got.Code, line)
		require.Contains(t, message, want, line)
	}
}
