package cli

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestFailuresNameTheCauseAndTheMend(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("good.yaml",
		[]byte("sources: [{url: 'http://localhost:9090'}]\nforecasts: [{name: x, query: up}]"), 0o600))
	require.NoError(t, os.WriteFile("bad.yaml", []byte("sources: []\nforcasts: []"), 0o600))
	require.NoError(t,
		os.WriteFile("tls.yaml",
			[]byte(
				"sources: [{url: 'https://localhost', tls_config: {ca_file: ca.pem}}]\nforecasts: [{name: "+
					"x, query: up}]"), 0o600))
	for line, want := range map[string]string{
		"":                              "there is no configuration at config.yaml: name yours with --config.file",
		"--config.file bad.yaml":        `bad.yaml: line 2: unknown key "forcasts": did you mean "forecasts"?`,
		"check --config.file bad.yaml":  "bad.yaml: line 2",
		"rules --config.file bad.yaml":  "bad.yaml: line 2",
		"check --config.file tls.yaml":  "ca.pem",
		"--config.file good.yaml check": "put the command before its flags",
		"rules --format xml":            "try --help",
		"demo --step 5m":                "need --data",
		"serve --shard.total 0":         "--shard.total must be at least 1",
		"serve --config.file good.yaml --shard.index 3 --shard.total 3": "there is no shard 3 of 3",
	} {
		got := runLine(t, "", line)
		require.NotZero(t, got.status, line)
		require.Contains(t, got.err, want, line)
	}
	require.Equal(t, ran{out: "good.yaml is valid.\n"}, runLine(t, "", "check --config.file good.yaml"))
	require.NoError(t,
		os.WriteFile("cp1251.yaml",
			[]byte("sources: [{url: 'http://localhost:9090'}]\nforecasts: [{name: x, query: up}] # \xc4\xe8\xf1\xea"),
			0o600))
	for _, command := range []string{"check", "rules", "dashboard"} {
		require.Contains(t, runLine(t, "", command+" --config.file cp1251.yaml").err,
			"warning: cp1251.yaml: line 2: the text is not UTF-8", command)
	}
	require.Contains(t, runLine(t, "", "rules --config.file good.yaml --format operator").out, "kind: PrometheusRule")
}

func TestFlagsTakeNegativeNumbers(t *testing.T) {
	got := runLine(t, hourlyCSV("time,value", 48, func(int) string { return "-3" }),
		"predict --horizon 1h --min -10 --below -.5 -")
	require.Equal(t, "-3", got.records(t)[0]["value"])
	require.Equal(t, "1", got.records(t)[0]["breach_probability"])
}

func TestHelpHasExamplesThatParseAndHonestPlaceholders(t *testing.T) {
	app, actions := newApp(streams{}, nil)
	for _, command := range app.Model().Commands {
		require.NotEmpty(t, command.HelpLong, command.Name)
		for line := range strings.Lines(command.HelpLong) {
			line, _, _ = strings.Cut(strings.ReplaceAll(line, " | ", " > "), " > ")
			fresh, _ := newApp(streams{}, nil)
			name, err := fresh.Parse(strings.Fields(line)[1:])
			require.NoError(t, err, line)
			require.Equal(t, command.Name, name)
		}
		for _, flag := range command.Flags {
			if len(flag.Default) == 0 && !flag.IsBoolFlag() {
				require.Regexp(t, `^[A-Z][A-Z.=-]*$`, flag.FormatPlaceHolder(), "%s --%s", command.Name, flag.Name)
			}
		}
	}
	require.Len(t, actions, len(app.Model().Commands))

	var help strings.Builder
	app.UsageWriter(&help).Usage([]string{"predict"})
	for _, want := range []string{"Examples:\n  forecast_exporter predict", "holt_winters", "seasonal_naive"} {
		require.Contains(t, help.String(), want)
	}
}
