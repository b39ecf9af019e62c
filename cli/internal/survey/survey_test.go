package survey

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/cli/internal/check"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
	"forecast_exporter/internal/recipe"
	"forecast_exporter/query"
)

var now = time.Date(2026, time.March, 10, 12, 4, 0, 0, time.UTC)

// exporters are synthetic series, with the names and labels that the real exporters give theirs.
const exporters = `node_filesystem_avail_bytes{instance="a", mountpoint="/", fstype="ext4"}
node_filesystem_avail_bytes{instance="a", mountpoint="/run", fstype="tmpfs"}
node_filesystem_avail_bytes{instance="a", mountpoint="/snap", fstype="squashfs"}
node_filesystem_readonly{instance="a", mountpoint="/snap", fstype="squashfs"}
node_filesystem_files_free{instance="a", mountpoint="/", fstype="ext4"}
node_filesystem_files{instance="a", mountpoint="/", fstype="ext4"}
node_filesystem_size_bytes{instance="a", mountpoint="/", fstype="ext4"}
node_nf_conntrack_entries{instance="a"}
node_nf_conntrack_entries_limit{instance="a"}
node_filefd_allocated{instance="a"}
node_filefd_maximum{instance="a"}
process_open_fds{job="web"}
process_max_fds{job="web"}
jvm_memory_pool_collection_used_bytes{job="java", pool="G1 Old Gen"}
jvm_memory_pool_collection_max_bytes{job="java", pool="G1 Old Gen"}
pg_stat_database_numbackends{instance="p", datname="shop"}
pg_settings_max_connections{instance="p"}
pg_settings_superuser_reserved_connections{instance="p"}
pg_settings_max_wal_size_bytes{instance="p"}
pg_replication_slots_pg_wal_lsn_diff{instance="p", slot_name="standby"}
pg_database_wraparound_age_datfrozenxid_seconds{instance="p", datname="shop"}
redis_memory_used_bytes{instance="r"}
redis_memory_max_bytes{instance="r"}
kafka_consumergroup_lag{consumergroup="mail", topic="orders", partition="0"}
kafka_topic_partition_current_offset{topic="orders", partition="0"}
kafka_topic_partition_oldest_offset{topic="orders", partition="0"}
ceph_pool_max_avail{pool_id="1"}
ceph_pool_metadata{pool_id="1", name="rbd"}
elasticsearch_filesystem_data_available_bytes{cluster="logs", name="node-1", mount="/data"}
elasticsearch_filesystem_data_size_bytes{cluster="logs", name="node-1", mount="/data"}
prometheus_tsdb_head_series{job="prometheus"}
prometheus_tsdb_storage_blocks_bytes{job="prometheus"}
prometheus_tsdb_wal_storage_size_bytes{job="prometheus"}
prometheus_tsdb_head_chunks_storage_size_bytes{job="prometheus"}
prometheus_tsdb_retention_limit_bytes{job="prometheus"}
{"http.server.request.duration_count", job="dotted"}
node_memory_MemTotal_bytes{instance="a"}
node_memory_MemAvailable_bytes{instance="a"}
windows_logical_disk_free_bytes{instance="w", volume="C:"}
windows_logical_disk_free_bytes{instance="w", volume="HarddiskVolume1"}
kubelet_volume_stats_available_bytes{namespace="shop", persistentvolumeclaim="data"}
container_memory_working_set_bytes{namespace="shop", pod="db-0", container="db"}
kube_pod_container_resource_limits{namespace="shop", pod="db-0", container="db", resource="memory"}
kube_pod_container_resource_requests{namespace="shop", pod="db-0", container="db", resource="memory"}
kube_pod_owner{namespace="shop", pod="db-0", owner_kind="StatefulSet", owner_name="db"}
kube_pod_status_phase{namespace="shop", pod="db-0", phase="Running"}
kube_node_status_allocatable{node="a", resource="memory"}
kube_resourcequota{namespace="shop", resourcequota="q", resource="pods", type="used"}
kube_resourcequota{namespace="shop", resourcequota="q", resource="pods", type="hard"}
etcd_mvcc_db_total_size_in_bytes{instance="e"}
etcd_server_quota_backend_bytes{instance="e"}
http_requests_total{job="web", code="200"}
http_server_requests_seconds_count{job="java"}
http_server_request_duration_seconds_count{job="otel"}
nginx_ingress_controller_requests{namespace="shop", ingress="web"}
traefik_service_requests_total{service="web"}
istio_requests_total{reporter="destination", destination_service="web"}`

// serverWith has that much history of each line of metrics. Counters rise, and all else is 1.
func serverWith(t *testing.T, metrics string, age, step time.Duration) string {
	var history []promtest.Series
	for metric := range strings.Lines(metrics) {
		counter := strings.Contains(metric, "request") && !strings.HasPrefix(metric, "kube_")
		history = append(history,
			promtest.Series{Metric: metric, Start: now.Add(-age), Step: step, Values: promtest.Values(int(age/step)+1,
				func(i int) float64 {
					if counter {
						return float64(i)
					}
					return 1
				})})
	}
	if metrics == exporters {
		native := history[len(history)-1]
		native.Metric, native.Histogram = `{"http.server.request.duration", job="native"}`, true
		history = append(history, native)
	}
	return sourcetest.New(t, history...).URL
}

func take(t *testing.T, address string) (Survey, error) {
	source := query.DefaultConfig()
	source.URL = address
	return Take(t.Context(), source, now)
}

// initialise requires that what init prints passes check --online as it is.
func initialise(t *testing.T, address string) (text string, names []string) {
	t.Helper()
	s, err := take(t, address)
	require.NoError(t, err)
	text, complete := s.Configuration(address)
	require.True(t, complete)
	cfg, err := config.Parse([]byte(text), "config.yaml")
	require.NoError(t, err, text)
	require.Empty(t, cfg.Warnings)
	var report strings.Builder
	require.NoError(t, check.Online(t.Context(), cfg, now, &report), &report)
	for _, f := range cfg.Forecasts {
		names = append(names, f.Name)
	}
	return text, names
}

func TestEveryRecipeIsFound(t *testing.T) {
	if testing.Short() {
		t.Skip("it reads a month of history")
	}
	t.Parallel()
	text, names := initialise(t, serverWith(t, exporters, 31*day, 150*time.Second))
	require.Len(t, names, len(recipe.All), text)
	require.Contains(t, text, fmt.Sprintf("Expect %d series", len(recipe.All)))
	require.Contains(t, text, "- name: disk_free_bytes # 1 series, up to 17 gauges, a month or more of history\n")
}

func TestANewServer(t *testing.T) {
	t.Parallel()
	text, names := initialise(t, serverWith(t, exporters, 2*time.Minute, 15*time.Second))
	require.Len(t, names, len(recipe.All)-2, text)
	require.NotContains(t, names, "disk_runway_bytes")
	require.Contains(t, text, "under an hour of history")
	require.Contains(t, text, "# the source has under 2 days of history, which a daily pattern needs")
}

func TestVictoriaMetricsHidesNoRecipe(t *testing.T) {
	t.Parallel()
	present := time.Now()
	free := promtest.Series{
		Metric: `windows_logical_disk_free_bytes{volume="C:"}`, Start: present.Add(-time.Hour), Step: 15 * time.Second,
		Values: make([]float64, 241),
	}
	source := query.DefaultConfig()
	source.URL = promtest.VictoriaMetrics(t, promtest.Options{History: []promtest.Series{free}}).URL
	s, err := Take(t.Context(), source, present)
	require.NoError(t, err)
	require.Contains(t, s.Summary(), "Expect 1 series")
}

func TestWhatIsLeftOut(t *testing.T) {
	t.Parallel()
	address := serverWith(t, `node_filesystem_avail_bytes{mountpoint="/"}
windows_logical_disk_free_bytes{volume="C:"}
container_memory_working_set_bytes{namespace="shop", pod="db-0", container="db"}
etcd_mvcc_db_total_size_in_bytes`, 5*time.Hour+10*time.Minute, time.Minute)
	forward := promtest.Forward(t, address)
	refusing := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.Contains(promtest.PeekForm(r).Get("query"), "windows") {
			http.Error(w, `{"status": "error", "errorType": "bad_data", "error": "no\ncapacity: 1"}`,
				http.StatusBadRequest)
			return
		}
		forward.ServeHTTP(w, r)
	}))
	defer refusing.Close()

	text, names := initialise(t, refusing.URL)
	require.Equal(t, []string{"disk_free_bytes"}, names)
	require.Contains(t, text, "5h of history")
	require.Regexp(t, "# windows_disk_free_bytes is left out: .*capacity", text)
	require.Contains(t, text,
		"# workload_memory_ratio is left out: the server has container_memory_working_set_bytes, but")
	require.Contains(t, text,
		"# etcd_database_bytes is left out: the threshold of EtcdWillReachItsQuota matches no series")
}

func TestNothingFound(t *testing.T) {
	t.Parallel()
	address := serverWith(t, "", 0, time.Minute)
	text, _ := initialise(t, address)
	comment, start, _ := strings.Cut(text, "\n")
	require.Contains(t, comment, "Found none of the metrics")
	require.Equal(t, 3, strings.Count(start, "\n"), start)

	_, err := take(t, address+"/elsewhere")
	require.ErrorContains(t, err, "404")
}

func TestCredentialsAreLeftOut(t *testing.T) {
	text, complete := Survey{}.Configuration("https://me:hunter2@example.org/prometheus?token=hunter3")
	require.False(t, complete)
	require.Contains(t, text, `"https://example.org/prometheus"`)
	require.NotContains(t, text, "hunter")
}

func TestALargeFleetGetsRoom(t *testing.T) {
	f := config.DefaultForecast(time.Minute)
	f.Name = "disk_free_bytes"
	text, _ := Survey{matches: []match{{Forecast: &f, series: 12_000}}}.Configuration("http://localhost")
	cfg, err := config.Parse([]byte(text), "config.yaml")
	require.NoError(t, err)
	require.Equal(t, 15_000, cfg.Forecasts[0].MaxSeries)
}
