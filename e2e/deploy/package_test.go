package deploy

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

var dist = flag.String("dist", "", "the folder in which scripts/release has built for this platform alone")

func onlyFile(t *testing.T, pattern string) string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(*dist, pattern))
	require.NoError(t, err)
	require.Len(t, paths, 1, pattern)
	return paths[0]
}

// TestPackages installs, upgrades and removes the Debian package under a root folder of its own.
func TestPackages(t *testing.T) {
	if *dist == "" || os.Geteuid() != 0 {
		t.Skip("it needs -dist, and root")
	}
	root := t.TempDir()
	require.NoError(t, os.Mkdir(root+"/etc", 0o755))
	for _, name := range []string{"passwd", "group"} {
		require.NoError(t, os.WriteFile(root+"/etc/"+name, nil, 0o644))
	}
	dpkg := func(args ...string) {
		requireSucceeds(t, "dpkg",
			append([]string{"--root=" + root, "--log=" + os.DevNull, "--force-script-chrootless", "--force-depends"},
				args...)...)
	}
	deb, binary, config := onlyFile(t, "*.deb"), root+"/usr/bin/forecast_exporter",
		root+"/etc/forecast_exporter/config.yaml"

	dpkg("--install", deb)
	require.Regexp(t, `^forecast_exporter:.*:/usr/sbin/nologin\n$`, read(t, root+"/etc/passwd"))
	require.Regexp(t, `-rw-r----- root/forecast_exporter .*/config.yaml`,
		requireSucceeds(t, "dpkg-deb", "--contents", deb))
	require.Contains(t, read(t, root+"/usr/lib/systemd/system/forecast_exporter.service"),
		"\nExecStart=/usr/bin/forecast_exporter serve")
	requireSucceeds(t, binary, "check", "--config.file", config)

	require.NoError(t, os.WriteFile(config, []byte("the user's own"), 0o640))
	dpkg("--install", deb)
	require.Equal(t, "the user's own", read(t, config))
	dpkg("--remove", "forecast-exporter")
	require.NoFileExists(t, binary)
	require.FileExists(t, config)
	dpkg("--purge", "forecast-exporter")
	require.NoDirExists(t, filepath.Dir(config))

	for _, path := range []string{deb, onlyFile(t, "*.rpm"), onlyFile(t, "*.tgz")} {
		require.Contains(t, read(t, filepath.Join(*dist, "sha256sums.txt")), filepath.Base(path))
	}
}
