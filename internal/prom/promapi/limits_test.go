package promapi

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLimitsOnAQuery(t *testing.T) {
	for _, c := range []struct {
		limits                   Limits
		line, errorType, message string
		code                     int
	}{
		{Limits{Samples: 100}, "GET query_range?query=load&step=1m" + hour, "execution", "(the limit is 100)", 422},
		{Limits{
			Samples: 100,
		}, "GET query?query=max_over_time(vector(1)[1d:1s])", "execution", "(the limit is 100)", 422},
		{Limits{}, "GET query?query=max_over_time(vector(1)[1d:1ms])", "bad_data", "86400000 points per series", 400},
		{
			Limits{},
			"GET query?query=max_over_time(vector(1)[1s:1ms])[1h:1m]",
			"bad_data", "3601000 points per series", 400,
		},
		{Limits{}, "GET query?query=max_over_time(load[(1d*2):1s] @ 5)", "bad_data", "172800 points per series", 400},
		{Limits{}, "GET query_range?query=max_over_time(load[1s:1ms])&step=1m" +
			hour, "bad_data", "3601000 points per series", 400},
		{Limits{}, "POST query?query=1" + strings.Repeat("-1", 1000), "bad_data", "more than 2000 names", 400},
		{Limits{
			BodyBytes: 100,
		}, "POST query?query=" + strings.Repeat("a", 100), "bad_data", "over the limit of 100 bytes", 413},
		{Limits{Timeout: time.Nanosecond}, "GET query?query=load&timeout=1h", "timeout", "", 503},
		{Limits{}, "GET query?query=load&timeout=0.000000001", "timeout", "", 503},
		{Limits{Timeout: time.Nanosecond}, "GET series?match[]=load", "timeout", "", 503},
	} {
		got, message := ask(t, newHandler(Options{Limits: c.limits}), c.line)
		require.Equal(t, answer{Code: c.code, Status: "error", ErrorType: c.errorType}, got, c.line)
		require.Contains(t, message, c.message, c.line)
	}
}

func TestAClientThatLeavesCancelsItsQuery(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	require.Equal(t, 499,
		serve(New(store(cancel), Options{}), newRequest("", "GET query?query=load").WithContext(ctx)).Code)
}

func TestQueriesWaitTheirTurnOrAreTurnedAway(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		proceed := make(chan struct{})
		h := New(store(func() { <-proceed }), Options{Limits: Limits{Running: 1, Waiting: 2}})
		var all sync.WaitGroup
		send := func(line string, want int) {
			all.Go(func() { assert.Equal(t, want, serve(h, newRequest("", line)).Code, line) })
			synctest.Wait()
		}
		send("GET query?query=load", http.StatusOK)
		send("GET query?query=size", http.StatusOK)

		got, message := ask(t, h, "GET query?query=1&timeout=1s")
		require.Equal(t, "timeout", got.ErrorType)
		require.Contains(t, message, "waiting for other queries")

		send("GET labels", http.StatusOK)
		before := time.Now()
		got, message = ask(t, h, "GET query?query=1")
		require.Equal(t, answer{Code: http.StatusServiceUnavailable, Status: "error", ErrorType: "unavailable"}, got)
		require.Equal(t, "too many queries: 3 are running or waiting", message)
		require.Equal(t, http.StatusServiceUnavailable, serve(h, readRequest(t)).Code)
		require.Equal(t, before, time.Now())

		close(proceed)
		all.Wait()
		send("GET query?query=load", http.StatusOK)
	})
}

func TestAClientThatStopsReadingLosesItsTurn(t *testing.T) {
	h, finished := newHandler(Options{Limits: Limits{Timeout: 500 * time.Millisecond}}), make(chan struct{})
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer close(finished)
		h.ServeHTTP(w, r)
	}))
	server.Config.ConnState = func(conn net.Conn, _ http.ConnState) { _ = conn.(*net.TCPConn).SetWriteBuffer(1) }
	server.Start()
	defer server.Close()
	conn, err := net.Dial("tcp", server.Listener.Addr().String())
	require.NoError(t, err)
	defer conn.Close()
	require.NoError(t, newRequest(server.URL, `GET query_range?query={host=~".+"}&step=0.33`+hour).Write(conn))
	select {
	case <-finished:
	case <-time.After(time.Minute):
		t.Fatal("the handler is still writing")
	}
}
