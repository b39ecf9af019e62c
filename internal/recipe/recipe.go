// Package recipe holds ready-made forecasts for well-known exporters. init prints those that fit a server, and
// tests write the same text into the Helm chart, the Kustomize folders and the manual.
package recipe

import (
	"embed"
	"strings"
	"time"
)

//go:embed recipes/*.yaml
var files embed.FS

// Recipe is one forecast with its alerts.
type Recipe struct {
	// Name is that of the forecast, and of its file.
	Name string
	// Metric selects those whose history the forecast learns from.
	Metric string
	// Beside, if set, is a query that must return something too.
	Beside string
	// Needs is how much history of Metric a server must have before init offers the recipe.
	Needs time.Duration
}

const day = 24 * time.Hour

// All lists the recipes, in the order in which a configuration has them.
var All = []Recipe{
	{Name: "disk_free_bytes", Metric: "node_filesystem_avail_bytes"},
	{Name: "disk_free_inodes", Metric: "node_filesystem_files_free"},
	{Name: "disk_runway_bytes", Metric: "node_filesystem_avail_bytes", Needs: 30 * day},
	{Name: "memory_used_bytes", Metric: "node_memory_MemAvailable_bytes"},
	{Name: "conntrack_entries", Metric: "node_nf_conntrack_entries"},
	{Name: "host_open_files_ratio", Metric: "node_filefd_allocated"},
	{Name: "windows_disk_free_bytes", Metric: "windows_logical_disk_free_bytes"},
	{
		Name: "node_free_bytes", Metric: "node_filesystem_avail_bytes",
		Beside: `kube_node_info or kube_node_status_allocatable or kubelet_node_name or ` +
			`node_filesystem_avail_bytes{pod!=""}`,
	},
	{Name: "volume_free_bytes", Metric: "kubelet_volume_stats_available_bytes"},
	{Name: "workload_memory_ratio", Metric: "container_memory_working_set_bytes"},
	{Name: "quota_used_ratio", Metric: "kube_resourcequota"},
	{Name: "cluster_requested_ratio", Metric: "kube_node_status_allocatable"},
	{Name: "etcd_database_bytes", Metric: "etcd_mvcc_db_total_size_in_bytes"},
	{Name: "open_files_ratio", Metric: "process_open_fds"},
	{Name: "jvm_live_heap_ratio", Metric: "jvm_gc_live_data_size_bytes or jvm_memory_pool_collection_used_bytes"},
	{Name: "postgres_connections", Metric: "pg_stat_database_numbackends"},
	{Name: "postgres_slot_retained_bytes", Metric: "pg_replication_slots_pg_wal_lsn_diff"},
	{Name: "postgres_transaction_id_age", Metric: "pg_database_wraparound_age_datfrozenxid_seconds"},
	{Name: "redis_memory_bytes", Metric: "redis_memory_used_bytes"},
	{Name: "kafka_lag_messages", Metric: "kafka_consumergroup_lag"},
	{Name: "ceph_pool_free_bytes", Metric: "ceph_pool_max_avail"},
	{Name: "elasticsearch_free_bytes", Metric: "elasticsearch_filesystem_data_available_bytes"},
	{Name: "prometheus_series", Metric: "prometheus_tsdb_head_series"},
	{Name: "prometheus_storage_bytes", Metric: "prometheus_tsdb_storage_blocks_bytes"},
	{Name: "http_requests_per_second", Metric: "http_requests_total"},
	{Name: "error_budget_ratio", Metric: "http_requests_total", Needs: 7 * day},
	{Name: "micrometer_requests_per_second", Metric: "http_server_requests_seconds_count"},
	{Name: "otel_requests_per_second", Metric: "http_server_request_duration_seconds_count"},
	{
		Name:   "otel_dotted_requests_per_second",
		Metric: `{__name__=~"http[.]server[.]request[.]duration(_seconds)?_count"}`,
	},
	{
		Name:   "native_requests_per_second",
		Metric: `{__name__=~"http.server.request.duration(_seconds)?|http_(server_requests|request_duration)_seconds"}`,
	},
	{Name: "ingress_requests_per_second", Metric: "nginx_ingress_controller_requests"},
	{Name: "traefik_requests_per_second", Metric: "traefik_service_requests_total"},
	{Name: "istio_requests_per_second", Metric: "istio_requests_total"},
}

const listKey = "forecasts:\n"

// Item is the named recipe as an item of the list of forecasts, with its comment. It is empty if there is no such
// recipe.
func Item(name string) string {
	text, _ := files.ReadFile("recipes/" + name + ".yaml")
	return strings.TrimPrefix(string(text), listKey)
}

// File returns the named recipes as the `forecasts` section of a configuration.
func File(names ...string) string {
	items := make([]string, len(names))
	for i, name := range names {
		items[i] = Item(name)
	}
	return listKey + strings.Join(items, "\n")
}
