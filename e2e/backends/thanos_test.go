package backends

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

const externalLabels = "global: {scrape_interval: 1s, external_labels: {cluster: monitoring}}\n"

func startThanos(t *testing.T, args ...string) *promtest.Server {
	return promtest.Run(t, promtest.Program{
		Binary: binary(t, "thanos"), Args: promtest.Flags("--http-address", args...), ReadyPath: "/-/ready",
	}, promtest.Options{})
}

// startSidecar returns its gRPC address.
func startSidecar(t *testing.T, options promtest.Options, flags ...string) string {
	address := promtest.FreeAddress(t)
	startThanos(t,
		append([]string{
			"sidecar", "--grpc-address=" + address, "--prometheus.url=" + promtest.Prometheus(t, options).URL,
		}, flags...)...)
	return address
}

// startStore serves series through a Store Gateway.
func startStore(t *testing.T, series []promtest.Series, flag string) (store *promtest.Server, grpcAddress string) {
	from := promtest.Prometheus(t, promtest.Options{History: series})
	bucket := "--objstore.config={type: FILESYSTEM, config: {directory: " + strconv.Quote(t.TempDir()) + "}}"
	output, err := exec.CommandContext(t.Context(), binary(t, "thanos"), "tools", "bucket", "upload-blocks", bucket,
		"--path="+filepath.Join(from.Dir, "data"), `--label=cluster="monitoring"`).CombinedOutput()
	require.NoError(t, err, "%s", output)
	grpcAddress = promtest.FreeAddress(t)
	return startThanos(t, "store", bucket, "--grpc-address="+grpcAddress, flag), grpcAddress
}

// startQuery returns once it has found its stores. A strict store that is down fails the queries that need it.
func startQuery(t *testing.T, stores ...string) *promtest.Server {
	args := []string{"query", "--grpc-address=" + promtest.FreeAddress(t)}
	for _, store := range stores {
		args = append(args, "--endpoint-strict="+store)
	}
	query := startThanos(t, args...)
	eventually(t, func(t *assert.CollectT) {
		var reply struct {
			Data map[string][]struct{ LabelSets []json.RawMessage }
		}
		require.NoError(t, json.Unmarshal(get(t, query.URL+"/api/v1/stores"), &reply))
		found := slices.Concat(reply.Data["sidecar"], reply.Data["store"])
		require.Len(t, found, len(stores))
		for _, store := range found {
			require.NotEmpty(t, store.LabelSets)
		}
	})
	return query
}

func TestThanos(t *testing.T) {
	series := fleet(t)
	plain := promtest.Prometheus(t, promtest.Options{History: series})

	t.Run("a store's limit on samples", func(t *testing.T) {
		_, address := startStore(t, series, "--store.limits.request-samples=30000")
		query := count(t, startQuery(t, address))
		startExporter(t, "url: "+query.URL, history).requireForecastsOf(t, plain, history)
		query.requireSomeRefused(t)
	})

	recent := startSidecar(t, promtest.Options{History: series, Config: externalLabels}, "--min-time=-10d")
	t.Run("a frontend's limit on length, and a short retention", func(t *testing.T) {
		frontend := count(t, startThanos(t, "query-frontend",
			"--query-frontend.downstream-url="+startQuery(t, recent).URL, "--query-range.max-query-length=3d"))
		startExporter(t, "url: "+frontend.URL, history).requireForecastsOf(t, plain, retention)
		frontend.requireSomeRefused(t)
	})

	t.Run("a store that is down", func(t *testing.T) {
		store, address := startStore(t, series, "--max-time=-9d")
		query := count(t, startQuery(t, recent, address))

		store.Stop()
		e := startExporter(t, "url: "+query.URL, history)
		missing := e.missing(t, ".+")
		require.InDelta(t, history-9*day, missing, float64(step))
		e.requireForecastsOf(t, plain, history-missing)
		query.requireSomeRefused(t)

		store.Start(t)
		require.EventuallyWithT(t, func(t *assert.CollectT) {
			require.Zero(t, e.missing(t, ".+"))
		}, 6*time.Minute, time.Second)
		e.requireForecastsOf(t, plain, history)
	})
}

func TestTheManualKeepsClustersApartInThanos(t *testing.T) {
	target := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, "predicted_load{cluster=\"eu\"} 1\npredicted_load{cluster=\"us\"} 2\n")
	}))
	defer target.Close()
	manual, err := os.ReadFile("../../docs/sources.md")
	require.NoError(t, err)
	relabelled := regexp.MustCompile("scrape_configs:[^`]+").FindString(string(manual))
	relabelled = strings.Replace(relabelled, "forecast-exporter:9797", target.Listener.Addr().String(), 1)
	usual, _, found := strings.Cut(relabelled, "    metric_relabel_configs")
	require.True(t, found)

	for config, want := range map[string]int{usual: 1, relabelled: 2} {
		query := startQuery(t, startSidecar(t, promtest.Options{Config: externalLabels + config}))
		eventually(t, func(t *assert.CollectT) { require.Len(t, query.Query(t, "predicted_load"), want) })
	}
}
