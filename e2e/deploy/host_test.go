package deploy

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

func TestComposeFile(t *testing.T) {
	dir, err := filepath.Abs("compose")
	require.NoError(t, err)
	project, err := loader.LoadWithContext(t.Context(), types.ConfigDetails{
		WorkingDir: dir, ConfigFiles: types.ToConfigFiles([]string{filepath.Join(dir, "compose.yaml")}),
		Environment: types.Mapping{},
	})
	require.NoError(t, err)
	require.Equal(t, []string{"alertmanager", "forecast-exporter", "grafana", "node-exporter", "prometheus"},
		project.ServiceNames())
	for _, service := range project.Services {
		for _, volume := range service.Volumes {
			if volume.Type == types.VolumeTypeBind {
				_, err := os.Stat(volume.Source)
				require.NoError(t, err)
			}
		}
		for _, port := range service.Ports {
			require.Equal(t, "127.0.0.1", port.HostIP)
		}
	}
}

func TestComposeServersAcceptTheirFiles(t *testing.T) {
	output, err := promtest.Promtool(t, "compose", "", "check", "config", "--lint-fatal", "prometheus.yml")
	require.NoError(t, err, output)
	requireSucceeds(t, "amtool", "check-config", "compose/alertmanager.yml")
}

func TestSystemdUnit(t *testing.T) {
	unit, err := os.ReadFile("systemd/forecast_exporter.service")
	require.NoError(t, err)
	// The checker wants every program to exist.
	unit = bytes.ReplaceAll(bytes.ReplaceAll(unit, []byte("/usr/local/bin/forecast_exporter"), []byte("/bin/true")),
		[]byte("/bin/kill"), []byte("/bin/true"))
	path := filepath.Join(t.TempDir(), "forecast_exporter.service")
	require.NoError(t, os.WriteFile(path, unit, 0o644))
	require.NotContains(t, requireSucceeds(t, "systemd-analyze", "verify", path), "forecast_exporter")
	requireSucceeds(t, "systemd-analyze", "security", "--offline=true", "--threshold=20", path)
}

func requireSucceeds(t *testing.T, program string, args ...string) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), promtest.Installed(t, program), args...).CombinedOutput()
	require.NoError(t, err, string(output))
	return string(output)
}
