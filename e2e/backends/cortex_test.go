package backends

import (
	"net"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// cortexConfig keeps all history in the ingester, and all traffic on loopback.
const cortexConfig = `
target: all
server: {http_listen_address: 127.0.0.1, grpc_listen_address: 127.0.0.1}
distributor: {shard_by_all_labels: true}
ingester:
  lifecycler: {address: 127.0.0.1, min_ready_duration: 0s, final_sleep: 0s,
    ring: {kvstore: {store: inmemory}, replication_factor: 1}}
limits: {out_of_order_time_window: 30d, ingestion_rate: 1000000, ingestion_burst_size: 1000000}
blocks_storage:
  backend: filesystem
  filesystem: {dir: blocks}
  tsdb: {dir: tsdb, block_ranges_period: [2400h], retention_period: 4800h}
  bucket_store: {sync_dir: sync, bucket_index: {enabled: false}}
compactor: {data_dir: compactor, block_ranges: [2400h]}
ruler: {rule_path: ruler}
ruler_storage: {backend: local, local: {directory: rules}}
alertmanager: {external_url: "http://127.0.0.1/alertmanager", data_dir: alertmanager, cluster: {listen_address: ""}}
alertmanager_storage: {backend: filesystem, filesystem: {dir: alerts}}
memberlist: {bind_addr: [127.0.0.1]}
`

func portOf(address string) string {
	_, port, _ := net.SplitHostPort(address)
	return port
}

func startCortex(t *testing.T, series []promtest.Series, flags ...string) *counter {
	args := func(address string) []string {
		return []string{"-config.file=config.yml", "-server.http-listen-port=" +
			portOf(address), "-server.grpc-listen-port=" + portOf(promtest.FreeAddress(t))}
	}
	server := promtest.Run(t, promtest.Program{Binary: binary(t, "cortex"), Args: args, ReadyPath: "/ready"},
		promtest.Options{Config: cortexConfig, Files: map[string]string{"rules/none": ""}, Flags: flags})
	forward := promtest.Forward(t, server.URL)
	writer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.URL.Path = "/api/v1/push"
		r.Header.Set("X-Scope-OrgID", "team-a")
		forward.ServeHTTP(w, r)
	}))
	defer writer.Close()
	(&promtest.Server{URL: writer.URL}).Write(t, series...)
	return count(t, server)
}

func asTenant(server *counter, tenant string) string {
	return "url: " + server.URL + "/prometheus, http_headers: {X-Scope-OrgID: {values: [" + tenant + "]}}"
}

func TestCortex(t *testing.T) {
	series := fleet(t)
	plain := promtest.Prometheus(t, promtest.Options{History: series})
	for _, limit := range []string{
		"-store.max-query-length=3d", "-querier.max-fetched-chunks-per-query=200",
		"-querier.max-fetched-data-bytes-per-query=60000",
	} {
		t.Run(limit, func(t *testing.T) {
			server := startCortex(t, series, limit)
			startExporter(t, asTenant(server, "team-a"), history).requireForecastsOf(t, plain, history)
			server.requireSomeRefused(t)
		})
	}

	server := startCortex(t, series, "-querier.max-query-lookback=10d", "-querier.split-queries-by-interval=24h")
	t.Run("-querier.max-query-lookback", func(t *testing.T) {
		e := startExporter(t, asTenant(server, "team-a"), history)
		// The reply begins a step after the limit, where a point first has samples to look back on.
		missing := e.missing(t, "retention")
		require.InDelta(t, history-retention, missing, float64(step))
		require.Equal(t, int64(3), server.requests.Load())
		e.requireForecastsOf(t, plain, history-missing)
	})
	t.Run("remote_read", func(t *testing.T) {
		startExporter(t, asTenant(server, "team-a")+", protocol: remote_read", retention/2).
			requireForecastsOf(t, plain, retention/2)
	})
	t.Run("tenants", func(t *testing.T) {
		require.Contains(t, startExporter(t, "url: "+server.URL+"/prometheus", history).page(t), "no org id")
		require.Contains(t, startExporter(t, asTenant(server, "team-b"), history).page(t),
			"the query returns no series")
	})
}
