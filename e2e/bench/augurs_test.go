//go:build unix

package bench

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

var augursDir = flag.String("augurs", "", "a folder in which `npm install @bsull/augurs@0.10.2` was run")

// BenchmarkPredict sets the predict command beside Grafana's augurs on the same files, by the CPU time of each process.
func BenchmarkPredict(b *testing.B) {
	const files = 200
	if *augursDir == "" {
		b.Skip("needs node, and -augurs")
	}
	dir, h := b.TempDir(), syntheticTraffic()
	text := []byte("timestamp,value\n")
	for i, v := range h.Values {
		text = fmt.Appendf(text, "%d,%v\n", h.Start.Add(time.Duration(i)*h.Step).Unix(), v)
	}
	paths := make([]string, files)
	for i := range paths {
		paths[i] = filepath.Join(dir, fmt.Sprint(i, ".csv"))
		require.NoError(b, os.WriteFile(paths[i], text, 0o600))
	}
	binary := filepath.Join(dir, "forecast_exporter")
	require.NoError(b, exec.CommandContext(b.Context(), "go", "-C", "../..", "build", "-o", binary, ".").Run())

	cpuOf := func(program string, args ...string) time.Duration {
		command := exec.CommandContext(b.Context(), program, append(args, paths...)...)
		command.Stderr = os.Stderr
		output, err := command.Output()
		require.NoError(b, err)
		require.Equal(b, 1+files*stepsPerDay, bytes.Count(output, []byte("\n")))
		return command.ProcessState.UserTime() + command.ProcessState.SystemTime()
	}
	var ours, theirs time.Duration
	for b.Loop() {
		ours += cpuOf(binary, "predict", "--horizon", "24h")
		theirs += cpuOf("node", "testdata/augurs.mjs", *augursDir)
	}
	b.ReportMetric(1000*ours.Seconds()/float64(files*b.N), "cpu-ms")
	b.ReportMetric(theirs.Seconds()/ours.Seconds(), "times-faster")
}
