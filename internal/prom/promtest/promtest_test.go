package promtest

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestServersHoldTheirHistory(t *testing.T) {
	history := []Series{{
		Metric: `load{node="a"}`, Start: time.Now().Add(-48 * time.Hour), Step: time.Hour,
		Values: Values(40, func(i int) float64 { return float64(i) }),
	}}
	for name, start := range map[string]func(testing.TB, Options) *Server{
		"3": Prometheus, "2": Prometheus2, "VictoriaMetrics": VictoriaMetrics,
	} {
		t.Run(name, func(t *testing.T) {
			result := start(t, Options{History: history}).Query(t, `sum_over_time(load{node="a"}[3d])`)
			require.Len(t, result, 1)
			require.EqualValues(t, 780, result[0].Value)
		})
	}
}

func TestAlertmanagerComesBackAtItsAddress(t *testing.T) {
	server := Alertmanager(t, Options{})
	url := server.URL
	server.Stop()
	server.Start(t)
	require.Equal(t, url, server.URL)
	require.Contains(t, string(server.call(t, http.MethodGet, "/api/v2/status", nil, nil)), `"status":"disabled"`)
}

func TestPromtoolReportsComplaints(t *testing.T) {
	output, err := Promtool(t, "", "# TYPE jobs counter\njobs 1\n", "check", "metrics")
	require.Error(t, err)
	require.Contains(t, output, "_total")
}
