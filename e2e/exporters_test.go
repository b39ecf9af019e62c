package e2e

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// daemon runs a server that does not speak HTTP, and returns once it listens at address.
func daemon(t *testing.T, address string, args ...string) {
	t.Helper()
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir = os.TempDir()
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Signal(os.Interrupt) // It may have exited already.
		_ = cmd.Wait()
	})
	eventually(t, func(t *assert.CollectT) {
		connection, err := net.Dial("tcp", address)
		require.NoError(t, err)
		connection.Close()
	})
}

func exporterOf(t *testing.T, program string, flags ...string) string {
	t.Helper()
	return promtest.Run(t, promtest.Program{
		Binary: promtest.Installed(t, program), Args: promtest.Flags("--web.listen-address", flags...), ReadyPath: "/",
	}, promtest.Options{}).Address
}

func startRedis(t *testing.T) string {
	address := promtest.FreeAddress(t)
	host, port, _ := net.SplitHostPort(address)
	daemon(t, address, promtest.Installed(t, "redis-server"), "--bind", host, "--port", port, "--save", "",
		"--maxmemory", "100mb")
	return exporterOf(t, "prometheus-redis-exporter", "--redis.addr="+address)
}

// wraparoundQuery stands in for the collector of that name, which Debian's exporter is too old to have.
const wraparoundQuery = `pg_database_wraparound:
  query: SELECT datname, age(datfrozenxid) AS age_datfrozenxid_seconds FROM pg_database
  metrics: [{datname: {usage: LABEL}}, {age_datfrozenxid_seconds: {usage: GAUGE}}]`

func startPostgres(t *testing.T) string {
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/postgres")
	bin := filepath.Dir(promtest.Installed(t, append(found, "postgres")[0]))
	//nolint:usetesting // PostgreSQL refuses to run as root, and its own user cannot enter a test's folder.
	dir, err := os.MkdirTemp("", "postgres")
	require.NoError(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	var as []string
	if current, _ := user.Current(); current.Uid == "0" {
		require.NoError(t, exec.Command("chown", "postgres", dir).Run())
		as = []string{"setpriv", "--reuid=postgres", "--pdeathsig=KILL"}
	}
	run := func(program string, args ...string) ([]byte, error) {
		line := slices.Concat(as, []string{filepath.Join(bin, program)}, args)
		cmd := exec.Command(line[0], line[1:]...)
		cmd.Dir = dir
		return cmd.CombinedOutput()
	}
	data, address := filepath.Join(dir, "data"), promtest.FreeAddress(t)
	output, err := run("initdb", "--no-sync", "--auth=trust", "--username=postgres", data)
	require.NoError(t, err, string(output))
	host, port, _ := net.SplitHostPort(address)
	daemon(t, address, append(as, filepath.Join(bin, "postgres"), "-D", data, "-h", host, "-p", port, "-k", dir)...)
	url := "postgresql://postgres@" + address + "/postgres?sslmode=disable"
	eventually(t, func(t *assert.CollectT) {
		output, err := run("psql", url, "-c", "SELECT pg_create_physical_replication_slot('standby', true)")
		require.NoError(t, err, string(output))
	})
	args := func(listen string) []string {
		return []string{
			"DATA_SOURCE_NAME=" + url, promtest.Installed(t, "prometheus-postgres-exporter"),
			"--web.listen-address=" + listen, "--extend.query-path=config.yml",
		}
	}
	return promtest.Run(t, promtest.Program{Binary: "env", Args: args, ReadyPath: "/"},
		promtest.Options{Config: wraparoundQuery}).Address
}

func startEtcd(t *testing.T) string {
	peer := "http://" + promtest.FreeAddress(t)
	args := func(address string) []string {
		return []string{
			"--listen-client-urls=http://" + address, "--advertise-client-urls=http://" + address,
			"--listen-peer-urls=" + peer, "--initial-advertise-peer-urls=" + peer, "--initial-cluster=default=" + peer,
		}
	}
	return promtest.Run(t, promtest.Program{Binary: promtest.Installed(t, "etcd"), Args: args, ReadyPath: "/health"},
		promtest.Options{}).Address
}

func TestRecipesOnRealExporters(t *testing.T) {
	t.Parallel()
	live := promtest.Prometheus(t, promtest.Options{})
	targets := map[string]string{
		"node":     exporterOf(t, "prometheus-node-exporter", "--no-collector.systemd"),
		"postgres": startPostgres(t), "redis": startRedis(t), "etcd": startEtcd(t), "prometheus": live.Address,
	}
	scrapes := "global: {scrape_interval: 2s}\nscrape_configs:\n"
	for job, address := range targets {
		scrapes += fmt.Sprintf("  - {job_name: %s, static_configs: [{targets: [%q]}]}\n", job, address)
	}
	live.Reload(t, scrapes)
	eventually(t, func(t *assert.CollectT) {
		require.Len(t, live.Query(t, "sum_over_time(up[1m]) >= 4"), len(targets))
	})

	config := runCommand(t, "", "init", "--url", live.URL)
	require.NotContains(t, config, "is left out:")
	for _, name := range []string{
		"disk_free_bytes", "memory_used_bytes", "host_open_files_ratio", "open_files_ratio", "etcd_database_bytes",
		"redis_memory_bytes",
		"postgres_connections", "postgres_slot_retained_bytes", "postgres_transaction_id_age", "prometheus_series",
		"prometheus_storage_bytes",
	} {
		require.Contains(t, config, "- name: "+name+" #")
	}
	runCommand(t, config, "check", "--online")

	// No test can wait for hours of history, so another server has the real series as they are now, for the last day.
	var history []promtest.Series
	for _, sample := range live.Query(t,
		`{__name__=~"(node_(filesystem|memory|filefd|nf|uname|zfs)|process|etcd|pg|redis|prometheus_tsdb)_.+"}`) {
		if !strings.HasSuffix(string(sample.Metric[model.MetricNameLabel]), "_bucket") {
			values := slices.Repeat([]float64{float64(sample.Value)}, 720)
			history = append(history, promtest.Series{Metric: sample.Metric.String(), Start: time.Now().
				Add(-719 * 2 * time.Minute), Step: 2 * time.Minute, Values: values})
		}
	}
	config = strings.Replace(config, live.URL, promtest.Prometheus(t, promtest.Options{History: history}).URL, 1)
	require.NotContains(t, runCommand(t, config, "check", "--online"), "threshold of")
	scrape := startExporter(t, config).scrape(t)
	for _, assessed := range scrape.Select(t, `forecast_exporter_sla_series{state="assessed"}`) {
		require.Positive(t, assessed.Value, assessed.Labels)
	}
	// The machine that runs the test may have a full disk of its own.
	for _, risk := range scrape.Select(t,
		`{__name__=~"predicted_(breach_probability|anomaly_score)", mountpoint=~"/?"}`) {
		require.Less(t, risk.Value, 0.1, risk.Labels)
	}
}
