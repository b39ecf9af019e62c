package promtest

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

var (
	buildPrometheus  = buildOnce("github.com/prometheus/prometheus/cmd/prometheus")
	buildPromtool    = buildOnce("github.com/prometheus/prometheus/cmd/promtool")
	buildBlockWriter = buildOnce("./blockwriter")

	// packageDir is that of the tests, wherever they move to later.
	packageDir, _ = os.Getwd()
)

// e2eDir holds the module that has the large tools.
func e2eDir() string {
	_, self, _, _ := runtime.Caller(0)
	return filepath.Join(self, "../../../../e2e")
}

// IsEndToEnd reports whether real servers are to be used: in the e2e module, and everywhere under scripts/test-e2e.
func IsEndToEnd() bool { return os.Getenv("E2E") == "true" || strings.HasPrefix(packageDir, e2eDir()) }

func skipUnlessEndToEnd(t testing.TB) {
	t.Helper()
	if !IsEndToEnd() {
		t.Skip("it needs a real server or tool: scripts/test-e2e runs it")
	}
}

func goTool(t testing.TB, build func() (string, error)) string {
	t.Helper()
	skipUnlessEndToEnd(t)
	path, err := build()
	require.NoError(t, err)
	return path
}

// buildOnce gives the path of a command in Go's build cache. It asks "go run" because "go tool" takes no build tags,
// and the tag leaves out a third of Prometheus's packages.
func buildOnce(command string) func() (string, error) {
	return sync.OnceValues(func() (string, error) {
		// The run that links the program names a temporary copy; the next names the cached one.
		for range 2 {
			var stderr bytes.Buffer
			cmd := exec.Command("go", "run", "-tags=remove_all_sd", "-exec=echo", command)
			cmd.Dir, cmd.Stderr = e2eDir(), &stderr
			output, err := cmd.Output()
			if err != nil {
				return "", fmt.Errorf("building %s: %w\n%s", command, err, &stderr)
			}
			path := strings.TrimSpace(string(output))
			if _, err := os.Stat(path); err == nil {
				return path, nil
			}
		}
		return "", fmt.Errorf("building %s: Go's build cache did not keep it", command)
	})
}
