package query

import (
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

var oneHour = Request{Expr: "x", Step: step, History: time.Hour}

func answer(code int, contentType, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", contentType)
		w.WriteHeader(code)
		fmt.Fprint(w, body)
	}
}

func TestBadAnswersOnBothProtocols(t *testing.T) {
	for name, c := range map[string]struct {
		handler         http.HandlerFunc
		reason, message string
		attempts        int64
	}{
		"401": {
			answer(401, "text/plain", "no org id"), reasonUnauthorized,
			"401 Unauthorized: check its credentials and tenant: no org id", 1,
		},
		"403": {answer(403, "application/json", `{"message":"expired"}`), reasonUnauthorized, "expired", 2},
		"429": {
			answer(429, "text/plain", "too many\n\x1b[1moutstanding requests"), reasonRateLimited,
			"too many [1moutstanding requests", 4,
		},
		"503": {
			answer(503, "text/plain", "starting"), reasonServerError, "503 Service Unavailable: starting", 4,
		},
		"502":        {answer(502, "text/html", "<html>"), reasonServerError, "502 Bad Gateway", 4},
		"504":        {answer(504, "text/html", "<html>"), reasonTimeout, "504 Gateway Timeout", 2},
		"long error": {answer(400, "text/plain", strings.Repeat("é", 1e5)+"the cause"), reasonBadQuery, "the cause", 3},
		"login page": {answer(200, "text/html", "<html>"), reasonBadReply, "an HTML page", 2},
		"garbage":    {answer(200, "application/octet-stream", "\x05garbage"), reasonBadReply, "not a ", 2},
		"other JSON": {answer(200, "application/json", "{}"), reasonBadReply, "not a ", 2},
		"cut short": {func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Length", "100")
			answer(200, "application/x-streamed-protobuf", "")(w, r)
		}, reasonBadReply, "cut short", 2},
		"hangs up": {func(http.ResponseWriter, *http.Request) {
			panic(http.ErrAbortHandler)
		}, reasonUnreachable, "cannot reach", 2},
	} {
		for _, protocol := range []string{protocolRange, protocolRemoteRead} {
			t.Run(name+"/"+protocol, func(t *testing.T) {
				var attempts atomic.Int64
				source := newSource(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
					attempts.Add(1)
					c.handler(w, r)
				}), "protocol: "+protocol)
				follower := source.Follow(oneHour)
				text := requireFailure(t, follower, epoch, c.reason, c.message)
				require.LessOrEqual(t, attempts.Load(), c.attempts)
				require.Less(t, len(text), 600)
				require.NotContains(t, text, "<html>")

				attempts.Store(0)
				requireFailure(t, follower, epoch, c.reason, c.message)
				require.LessOrEqual(t, attempts.Load(), int64(2), "once a failure is known")
			})
		}
	}
}

func TestBadRangeReplies(t *testing.T) {
	points := func(values string) string {
		return `{"status":"success","data":{"result":[{"metric":{},"values":[` + values + `]}]}}`
	}
	for body, want := range map[string][2]string{
		points(`[301,"1"]`):           {reasonBadReply, "off the requested grid"},
		points(`[600,"1"],[300,"1"]`): {reasonBadReply, "out of order"},
		`{"status":"error","errorType":"execution","error":"many-to-many"}`: {reasonBadQuery, "many-to-many"},
	} {
		requireFailure(t, newSource(t, serve(t, answer(200, "application/json", body))).Follow(oneHour), epoch,
			want[0], want[1])
	}
	strays := points(`[300,"1"],[9000000000,"1"]`)
	require.Empty(t,
		update(t, newSource(t, serve(t, answer(200, "application/json", strays))).Follow(oneHour), epoch).Windows)
}

func TestSourceThatHangsOrDrips(t *testing.T) {
	for _, drips := range []bool{false, true} {
		url := serve(t, func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.Copy(io.Discard, r.Body)
			for drips && r.Context().Err() == nil {
				fmt.Fprint(w, " ")
				w.(http.Flusher).Flush()
			}
			<-r.Context().Done()
		})
		requireFailure(t, newSource(t, url, "timeout: 20ms").Follow(oneHour), epoch, reasonTimeout,
			"within the timeout of 20ms")
	}
}

func TestCancelling(t *testing.T) {
	for _, protocol := range []string{protocolRange, protocolRemoteRead} {
		ctx, cancel := context.WithCancel(t.Context())
		url := serve(t, func(_ http.ResponseWriter, r *http.Request) {
			_, _ = io.Copy(io.Discard, r.Body)
			cancel()
			<-r.Context().Done()
		})
		_, err := newSource(t, url, "protocol: "+protocol).Follow(oneHour).Update(ctx, epoch)
		require.ErrorIs(t, err, context.Canceled)
	}
}

func busyFake(retryAfter ...string) *fake {
	f := &fake{series: 1, value: always}
	f.fault = func(w http.ResponseWriter, _ int) bool {
		if len(f.asked) > len(retryAfter) {
			return false
		}
		w.Header().Set("Retry-After", retryAfter[len(f.asked)-1])
		w.WriteHeader(http.StatusTooManyRequests)
		return true
	}
	return f
}

func TestShortWaitsHappenWithinUpdate(t *testing.T) {
	for retryAfter, want := range map[string][]time.Duration{
		"": {firstWait, time.Second}, "1": {time.Second, time.Second},
	} {
		follower := busyFake(retryAfter, retryAfter).follow(t, 10, 0)
		var waits []time.Duration
		follower.source.client.wait = func(_ context.Context, d time.Duration) { waits = append(waits, d) }
		require.Len(t, update(t, follower, epoch).Windows, 1)
		require.Equal(t, want, waits)
	}
}

func TestLongRetryAfterPausesTheWholeSource(t *testing.T) {
	for retryAfter, pause := range map[string]time.Duration{
		"120": 2 * time.Minute,
		epoch.Add(time.Minute).Format(http.TimeFormat): time.Minute,
		"99999999999999": maxRetryAfter,
	} {
		server := busyFake(retryAfter)
		source, now := newSource(t, serve(t, server.ServeHTTP)), epoch
		source.client.now = func() time.Time { return now }
		source.client.wait = func(context.Context, time.Duration) { t.Error("the caller was kept waiting") }
		requireFailure(t, source.Follow(oneHour), now, reasonRateLimited, "429")

		now = epoch.Add(pause - time.Second)
		requireFailure(t, source.Follow(oneHour), now, reasonRateLimited, "no requests until")
		require.Len(t, server.asked, 1)

		now = epoch.Add(pause)
		require.Len(t, update(t, source.Follow(oneHour), now).Windows, 1)
	}
}

const emptyReply = `{"status":"success","data":{"resultType":"matrix","result":[]}}`

func TestWhatIsSent(t *testing.T) {
	var last *http.Request
	url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		_ = r.ParseForm()
		last = r
		fmt.Fprint(w, `{"status":"success","isPartial":true,"warnings":["store down"],"data":{"result":[]}}`)
	})
	result := update(t,
		newSource(t, url+"/prometheus/?a=1", "params: {b: [2, 3]}", "http_headers: {X-Scope-OrgID: {values: [team]}}").
			Follow(oneHour), epoch)
	require.Equal(t, []string{"store down", "the reply is partial: some of the source's storage did not answer"},
		result.Warnings)
	require.Equal(t, "POST /prometheus/api/v1/query_range?a=1&b=2&b=3", last.Method+" "+last.RequestURI)
	require.Equal(t, []string{"team"}, last.Header.Values("X-Scope-OrgID"))
	require.Empty(t, last.Header.Get("Accept-Encoding"))
	require.Equal(t, "false", last.Form.Get("partial_response"))

	update(t, newSource(t, url, "params: {partial_response: true}").Follow(oneHour), epoch)
	require.Equal(t, []string{"true"}, last.Form["partial_response"])

	update(t, newSource(t, "http://127.0.0.1:1", "proxy_url: "+url).Follow(oneHour), epoch)
	require.Equal(t, "http://127.0.0.1:1/api/v1/query_range", last.RequestURI)
}

func TestGzipOnRequest(t *testing.T) {
	server := &fake{series: 2, value: always}
	source := newSource(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
		plain := httptest.NewRecorder()
		server.ServeHTTP(plain, r)
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Content-Encoding", r.Header.Get("Accept-Encoding"))
		compressed := gzip.NewWriter(w)
		defer compressed.Close()
		_, _ = plain.Body.WriteTo(compressed)
	}), "enable_compression: true")
	requireSameWindows(t, server.windows(12, 0), update(t, source.Follow(oneHour), epoch).Windows)
}

func TestShardOfASourceThatRefusesLongQueries(t *testing.T) {
	for limit, wantLength := range map[int]int{1 << 20: 20_000, 16 << 10: 14_000, 100: 1} {
		server, length, refusals := &fake{series: 4000, value: always}, 0, 0
		source := newSource(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
			if length = len(r.PostFormValue("query")); length > limit {
				refusals++
				http.Error(w, "too long query", http.StatusUnprocessableEntity)
				return
			}
			server.ServeHTTP(w, r)
		}))
		request := oneHour
		request.Partition = Partition{Label: "s", Owns: func(value string) bool { return value < "00003" }}
		follower := source.Follow(request)
		for now := range 3 {
			requireSameWindows(t, server.windows(12, now)[:3], update(t, follower, at(now)).Windows)
		}
		require.GreaterOrEqual(t, length, wantLength)
		require.LessOrEqual(t, refusals, 2, "the length that works is remembered")
	}
}

// The engine would make room for all its points before it counted them.
func TestRemoteReadRefusesAHugeSubquery(t *testing.T) {
	source := newSource(t, serve(t, http.NotFound), "protocol: remote_read")
	follower := source.Follow(Request{Expr: "max_over_time(vector(1)[100y:1ms])", Step: step, History: 12 * step})
	requireFailure(t, follower, at(100), reasonTooLarge, "give it a longer step")
}
