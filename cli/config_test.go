package cli

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/sourcetest"
)

func TestEveryCommandThatReadsTheConfigurationExpandsIt(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("config.yaml",
		[]byte("sources:\n  - url: ${NO_SUCH_URL}\nforecasts: [{name: x, query: up}]"), 0o600))
	for _, command := range []string{
		"serve", "explore", "init", "check", "predict --horizon 1h --query up", "backtest", "analyze", "rules",
		"dashboard",
	} {
		require.Contains(t, runLine(t, "", command+" --config.file config.yaml").err,
			"pass --config.expand-env", command)
		require.Contains(t, runLine(t, "", command+" --config.file config.yaml --config.expand-env").err,
			"NO_SUCH_URL is not set", command)
	}
}

func TestMetadataOfRules(t *testing.T) {
	const command = "rules --config.file ../config.yaml "
	require.Contains(t, runLine(t, "",
		command+"--format operator --name shop --namespace monitoring --label release=1 --label a.b/c=yes").out, `
metadata:
  name: shop
  namespace: monitoring
  labels:
    a.b/c: "yes"
    app.kubernetes.io/name: forecast-exporter
    release: "1"
`)
	for flags, want := range map[string]string{
		"--name shop":                       "add --format operator",
		"--format operator --name Shop":     `"Shop" cannot be a resource's name`,
		"--format operator --namespace a.b": `"a.b" cannot be a namespace`,
		"--format operator --label a=b/c":   `"a=b/c" cannot be a resource's label`,
		"--format operator --label a":       "expected KEY=VALUE",
	} {
		got := runLine(t, "", command+flags)
		require.Contains(t, got.err, want)
		require.Empty(t, got.out)
	}
}

func TestInitWritesBothKindsOfFile(t *testing.T) {
	url := sourcetest.New(t).URL
	t.Chdir(t.TempDir())
	require.Contains(t, runLine(t, "", "init").err, "pass the --url")

	got := runLine(t, "", "init --url "+url)
	require.Contains(t, got.err, "Found none of the metrics")
	require.NoError(t, os.WriteFile("config.yaml", []byte(got.out), 0o600))
	require.Contains(t, runLine(t, "", "check --online").out, "1 series")

	const sources = "sources: [{name: a, url: 'http://127.0.0.1:1'}, {name: b, url: ${URL}}]\n"
	t.Setenv("URL", url)
	require.NoError(t, os.WriteFile("config.yaml",
		[]byte(sources+"forecasts: [{name: x, query: up, source: a}]\nforecast_files: [team*.yaml]"), 0o600))
	got = runLine(t, "", "init --config.file config.yaml --config.expand-env --source b")
	require.Contains(t, got.out, `defaults: {source: "b"}`)
	require.NoError(t, os.WriteFile("team.yaml", []byte(got.out), 0o600))
	require.Equal(t, ran{out: "config.yaml is valid.\n"}, runLine(t, "", "check --config.expand-env"))
}
