// Package promtest runs real Prometheus, VictoriaMetrics and Alertmanager
// servers on loopback for tests. Outside the e2e module, a test that asks for one is skipped unless E2E=true.
//
// A server stops when the test that started it ends, so subtests can share one
// that their parent started. Its log is shown if that test fails.
package promtest

import (
	"cmp"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Options set up a server. The zero value gives an empty one.
type Options struct {
	// History is stored before the test sees the server.
	History []Series
	// Config is the text of the configuration file.
	Config string
	// Files, such as rule files, are written beside it under these names.
	Files map[string]string
	// Flags are added to the command line, which runs in that same folder.
	Flags []string
}

// Prometheus starts Prometheus 3, which is built from the e2e module's tools on first use.
func Prometheus(t testing.TB, options Options) *Server {
	t.Helper()
	return startPrometheus(t, goTool(t, buildPrometheus), options)
}

// Prometheus2 starts the Prometheus 2 of Debian's prometheus package.
func Prometheus2(t testing.TB, options Options) *Server {
	t.Helper()
	return startPrometheus(t, Installed(t, "prometheus"), options)
}

func startPrometheus(t testing.TB, binary string, options Options) *Server {
	t.Helper()
	args := Flags("--web.listen-address", "--config.file="+configFile, "--storage.tsdb.path=data",
		"--storage.tsdb.retention.time=100y",
		"--web.enable-lifecycle", "--web.enable-remote-write-receiver")
	server := newServer(t, Program{binary, args, "/-/ready"}, options)
	writeBlock(t, filepath.Join(server.Dir, "data"), options.History)
	server.Start(t)
	return server
}

// VictoriaMetrics starts the server of Debian's victoria-metrics package. It takes no Config.
func VictoriaMetrics(t testing.TB, options Options) *Server {
	t.Helper()
	return VictoriaMetricsAt(t, Installed(t, "victoria-metrics"), options)
}

// VictoriaMetricsAt is like [VictoriaMetrics], for the binary of any version.
func VictoriaMetricsAt(t testing.TB, binary string, options Options) *Server {
	t.Helper()
	server := Run(t,
		Program{binary, Flags("-httpListenAddr", "-storageDataPath=data", "-retentionPeriod=100y"), "/health"}, options)
	server.Write(t, options.History...)
	server.call(t, http.MethodGet, "/internal/force_flush", nil, nil)
	return server
}

// Alertmanager starts the server of Debian's prometheus-alertmanager package, without clustering.
func Alertmanager(t testing.TB, options Options) *Server {
	t.Helper()
	options.Config = cmp.Or(options.Config, "{route: {receiver: none}, receivers: [{name: none}]}")
	args := Flags("--web.listen-address", "--config.file="+configFile, "--storage.path=data",
		"--cluster.listen-address=")
	return Run(t, Program{Installed(t, "prometheus-alertmanager"), args, "/-/ready"}, options)
}

// Promtool runs promtool 3 in dir and returns all that it printed.
func Promtool(t testing.TB, dir, stdin string, args ...string) (string, error) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), goTool(t, buildPromtool), args...)
	cmd.Dir, cmd.Stdin = dir, strings.NewReader(stdin)
	output, err := cmd.CombinedOutput()
	return string(output), err
}

// Installed returns the path of a program. Without it the test is skipped, or fails under CI=true.
func Installed(t testing.TB, program string) string {
	t.Helper()
	skipUnlessEndToEnd(t)
	path, err := exec.LookPath(program)
	if err != nil && os.Getenv("CI") != "true" {
		t.Skipf("%s is not installed; scripts/test-e2e shows how to get it", program)
	}
	require.NoError(t, err)
	return path
}
