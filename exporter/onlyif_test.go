package exporter

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

func TestOnlyIfSuppressesTheAlertAlone(t *testing.T) {
	forward := promtest.Forward(t, sourcetest.New(t,
		lasting(`load{id="open"}`, level(9)), lasting(`gate{id="open"}`, level(0)),
		lasting(`load{id="shut"}`, level(9)), between(`gate{id="shut"}`, -day, -2*step, level(0)),
	).URL)
	var failing atomic.Bool
	var historyReads atomic.Int64
	source := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch query := promtest.PeekForm(r).Get("query"); {
		case strings.Contains(query, "gate") && failing.Load():
			http.Error(w, `{"status": "error", "errorType": "execution", "error": "no"}`,
				http.StatusUnprocessableEntity)
			return
		case query == "load":
			historyReads.Add(1)
		}
		forward.ServeHTTP(w, r)
	}))
	defer source.Close()

	r := newRig(t, source.URL, "- {name: x, query: load, slas: [{name: Over, above: 5, within: 1h}]}")
	require.Empty(t, r.scrape().Select(t, `predicted_breach_suppressed`))
	before := historyReads.Load()
	r.configure("- {name: x, query: load, slas: [{name: Over, above: 5, within: 1h, only_if: gate < 1}]}")
	require.NoError(t, r.Reload())
	r.settle()
	require.Equal(t, before, historyReads.Load(), "no history is read again")
	require.Zero(t, r.value(`predicted_breach_suppressed{id="open"}`), "a value of 0 holds too")
	require.Equal(t, 1.0, r.value(`predicted_breach_suppressed{id="shut"}`))
	require.Equal(t, 1.0, r.value(`predicted_breach_probability{id="shut"}`))
	overview := r.request(http.MethodGet, "/").Body.String()
	require.Contains(t, overview, "1 series is in breach")
	require.Contains(t, overview, "Held by only_if")

	failing.Store(true)
	r.advance(step)
	require.Zero(t, r.value(`predicted_breach_suppressed{id="shut"}`))
	require.Zero(t, r.value(`forecast_exporter_last_query_successful`))
}

func TestTypeAndUnitLabelsAreIgnored(t *testing.T) {
	source := sourcetest.New(t,
		lasting(`load{id="a", __type__="gauge", __unit__="bytes"}`, level(9)),
		lasting(`limit{id="a", __type__="unknown"}`, level(5)),
	)
	r := newRig(t, source.URL, "- {name: x, query: load, slas: [{name: Over, above: limit, within: 1h}]}")
	require.Equal(t, 1.0, r.value(`predicted_breach_probability`))
	require.NotContains(t, r.request(http.MethodGet, "/metrics").Body.String(), "__")
}
