package query

import (
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnlyAParameterThatIsRefusedIsDropped(t *testing.T) {
	var (
		mutex    sync.Mutex
		last     *http.Request
		requests int
	)
	source := newSource(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
		mutex.Lock()
		defer mutex.Unlock()
		last, requests = r, requests+1
		if r.FormValue("deny_partial_response") != "" {
			http.Error(w, "Unknown name", http.StatusBadRequest)
			return
		}
		answer(200, "application/json", emptyReply)(w, r)
	}))
	var running sync.WaitGroup
	for range 10 {
		running.Go(func() {
			result, err := source.Follow(oneHour).Update(t.Context(), epoch)
			assert.NoError(t, err)
			assert.Empty(t, result.Gaps)
		})
	}
	running.Wait()
	require.Equal(t, "false", last.FormValue("partial_response"))

	requests = 0
	update(t, source.Follow(oneHour), epoch)
	require.Equal(t, 2, requests, "the source remembers")
}

func TestAStoreThatIsDownDoesNotTurnOnPartialResponses(t *testing.T) {
	source := newSource(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("query") == "x" && r.FormValue("partial_response") == "false" {
			http.Error(w, "a store is down", http.StatusUnprocessableEntity)
			return
		}
		answer(200, "application/json", emptyReply)(w, r)
	}))
	for range 2 {
		requireFailure(t, source.Follow(oneHour), epoch, reasonBadQuery, "a store is down")
	}
}

func TestParamsRemoveOurs(t *testing.T) {
	for _, nothing := range []string{"[]", "null"} {
		url := serve(t, func(w http.ResponseWriter, r *http.Request) {
			assert.Equal(t, "true", r.FormValue("deny_partial_response"))
			assert.NotContains(t, r.Form, "partial_response")
			answer(200, "application/json", emptyReply)(w, r)
		})
		update(t, newSource(t, url, "params: {partial_response: "+nothing+"}").Follow(oneHour), epoch)
	}
}

func TestGetWhenPostIsRefused(t *testing.T) {
	for _, code := range []int{http.StatusForbidden, http.StatusMethodNotAllowed, http.StatusNotImplemented} {
		server, now := &fake{series: 2, value: always}, epoch
		var methods []string
		source := newSource(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
			if methods = append(methods, r.Method); r.Method == http.MethodPost || r.FormValue("tenant") != "a" {
				w.WriteHeader(code)
				return
			}
			server.ServeHTTP(w, r)
		}), "params: {tenant: a}")
		source.client.now = func() time.Time { return now }
		follower := source.Follow(oneHour)
		requireSameWindows(t, server.windows(12, 0), update(t, follower, now).Windows)
		require.Equal(t, "POST GET GET", strings.Join(methods, " "))

		methods, now = nil, now.Add(getFallbackPeriod)
		update(t, follower, at(1))
		require.Equal(t, "POST GET", strings.Join(methods, " "))
	}
}
