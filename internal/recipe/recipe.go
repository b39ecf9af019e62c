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
	// Metric is the one whose history the forecast learns from.
	Metric string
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
	{Name: "windows_disk_free_bytes", Metric: "windows_logical_disk_free_bytes"},
	{Name: "volume_free_bytes", Metric: "kubelet_volume_stats_available_bytes"},
	{Name: "workload_memory_ratio", Metric: "container_memory_working_set_bytes"},
	{Name: "quota_used_ratio", Metric: "kube_resourcequota"},
	{Name: "cluster_requested_ratio", Metric: "kube_node_status_allocatable"},
	{Name: "etcd_database_bytes", Metric: "etcd_mvcc_db_total_size_in_bytes"},
	{Name: "http_requests_per_second", Metric: "http_requests_total"},
	{Name: "error_budget_ratio", Metric: "http_requests_total", Needs: 7 * day},
	{Name: "micrometer_requests_per_second", Metric: "http_server_requests_seconds_count"},
	{Name: "otel_requests_per_second", Metric: "http_server_request_duration_seconds_count"},
	{Name: "ingress_requests_per_second", Metric: "nginx_ingress_controller_requests"},
	{Name: "traefik_requests_per_second", Metric: "traefik_service_requests_total"},
	{Name: "istio_requests_per_second", Metric: "istio_requests_total"},
}

const listKey = "forecasts:\n"

// Item is the named recipe as an item of the list of forecasts, with its comment. It is empty if there is no such recipe.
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
