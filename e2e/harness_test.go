// Package e2e tests the built binary beside real servers. All its data is synthetic.
package e2e

import (
	"bytes"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	_ "forecast_exporter/cli" // Makes go test run again when the binary's code changes.
	"forecast_exporter/internal/prom/promtest"
)

// patience is how long a test polls for what should take a few seconds, on a busy machine.
const patience, pollEvery = 2 * time.Minute, 50 * time.Millisecond

var binary = flag.String("binary", "", "test this binary, such as that of a release, instead of building one")

func TestMain(m *testing.M) {
	os.Exit(buildAndRun(m))
}

func buildAndRun(m *testing.M) int {
	if flag.Parse(); *binary != "" {
		return m.Run()
	}
	dir, err := os.MkdirTemp("", "e2e")
	if err != nil {
		fmt.Println(err)
		return 1
	}
	defer os.RemoveAll(dir)
	*binary = filepath.Join(dir, "forecast_exporter")
	if output, err := exec.Command("go", "-C", "..", "build", "-o", *binary, ".").CombinedOutput(); err != nil {
		fmt.Printf("building the binary: %v\n%s", err, output)
		return 1
	}
	return m.Run()
}

func eventually(t testing.TB, condition func(t *assert.CollectT)) {
	t.Helper()
	require.EventuallyWithT(t, condition, patience, pollEvery)
}

// runCommand runs a command that ends by itself, with config as config.yaml, and returns its standard output.
func runCommand(t testing.TB, config string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), *binary, args...)
	cmd.Dir, cmd.Stderr = t.TempDir(), &stderr
	require.NoError(t, os.WriteFile(filepath.Join(cmd.Dir, "config.yaml"), []byte(config), 0o600))
	output, err := cmd.Output()
	require.NoError(t, err, stderr.String())
	return string(output)
}

// process is a running forecast_exporter.
type process struct {
	URL, Address, Dir string

	binary string
	args   []string
	cmd    *exec.Cmd
}

// startExporter runs serve with config, and returns once it is ready.
func startExporter(t testing.TB, config string, flags ...string) *process {
	t.Helper()
	p := newProcess(t, append([]string{"serve"}, flags...))
	p.writeFile(t, "config.yaml", config)
	p.start(t)
	p.awaitReady(t)
	return p
}

// startDemo runs demo, and returns once it is ready.
func startDemo(t testing.TB, flags ...string) *process {
	t.Helper()
	p := newProcess(t, append([]string{"demo"}, flags...))
	p.start(t)
	p.awaitReady(t)
	return p
}

func newProcess(t testing.TB, args []string) *process {
	t.Helper()
	p := &process{Dir: t.TempDir(), binary: *binary, args: args}
	t.Cleanup(func() {
		p.kill()
		if t.Failed() {
			t.Logf("The exporter printed:\n%s", p.output(t))
		}
	})
	return p
}

// start launches the process, at a new address each time.
func (p *process) start(t testing.TB) {
	t.Helper()
	p.Address = promtest.FreeAddress(t)
	p.URL = "http://" + p.Address
	output, err := os.Create(filepath.Join(p.Dir, "output"))
	require.NoError(t, err)
	defer output.Close()
	p.cmd = exec.Command(p.binary, append([]string{p.args[0], "--web.listen-address=" + p.Address}, p.args[1:]...)...)
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = p.Dir, output, output
	require.NoError(t, p.cmd.Start())
}

func (p *process) awaitReady(t testing.TB) {
	t.Helper()
	eventually(t, func(t *assert.CollectT) {
		status, _ := p.get(t, "/-/ready")
		require.Equal(t, http.StatusOK, status)
	})
}

func (p *process) kill() {
	if p.cmd != nil {
		_ = p.cmd.Process.Kill() // It may have exited already.
		_ = p.cmd.Wait()
	}
}

// writeFile replaces a file in the process's folder at one stroke.
func (p *process) writeFile(t testing.TB, name, text string) {
	t.Helper()
	path := filepath.Join(p.Dir, name)
	require.NoError(t, os.WriteFile(path+".new", []byte(text), 0o600))
	require.NoError(t, os.Rename(path+".new", path))
}

// output is all that the process has printed since it last started.
func (p *process) output(t require.TestingT) string {
	text, err := os.ReadFile(filepath.Join(p.Dir, "output"))
	require.NoError(t, err)
	return string(text)
}

func (p *process) get(t require.TestingT, path string) (status int, body string) {
	resp, err := http.Get(p.URL + path)
	require.NoError(t, err)
	defer resp.Body.Close()
	text, err := io.ReadAll(resp.Body)
	require.NoError(t, err)
	return resp.StatusCode, string(text)
}

func (p *process) scrape(t require.TestingT) promtest.Scrape {
	status, body := p.get(t, "/metrics")
	require.Equal(t, http.StatusOK, status)
	return promtest.ParseScrape(t, body)
}

// scrapeConfig is the shipped scrape configuration, sped up and aimed at exporters.
func scrapeConfig(exporters ...*process) string {
	var targets []string
	for _, p := range exporters {
		targets = append(targets, fmt.Sprintf("%q", p.Address))
	}
	return fmt.Sprintf(`
global: {scrape_interval: 1s, evaluation_interval: 1s}
scrape_configs:
  - job_name: forecast_exporter
    honor_labels: true
    static_configs: [{targets: [%s]}]
`, strings.Join(targets, ", "))
}
