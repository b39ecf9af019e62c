package config

import (
	"os"
	"testing"
	"testing/fstest"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"
)

const (
	withTeams = "sources: [{url: 'http://a'}]\nforecast_files: [teams/*.yaml]\n"
	teamA     = "forecasts:\n  - {name: a, query: up}\ncapacity:\n  - {name: p, demand: [{forecast: a, " +
		"per_replica: 1}]}\n"
)

// loadFiles takes paths and texts in turn. The folder's name would be a pattern, if it were not quoted.
func loadFiles(t *testing.T, pathsAndTexts ...string) (*Config, error) {
	files := fstest.MapFS{}
	for i := 0; i < len(pathsAndTexts); i += 2 {
		files[pathsAndTexts[i]] = &fstest.MapFile{Data: []byte(pathsAndTexts[i+1])}
	}
	t.Chdir(t.TempDir())
	require.NoError(t, os.CopyFS("[etc]", files))
	return Loader{}.Load("[etc]/config.yaml")
}

func TestForecastFiles(t *testing.T) {
	c, err := loadFiles(t,
		"config.yaml", "sources: [{url: 'http://a'}]\nforecast_files: [teams/*, teams/b.yaml, '*.yaml', none/*]\n"+
			"defaults: {step: 1m, history: 2d, labels: {site: x}}\nforecasts: [{name: own, query: up}]",
		"teams/a.yaml", "defaults: {step: 2m, labels: {team: a}}\n"+teamA,
		"teams/b.yaml", "forecasts:\n  - {name: b, query: http_requests_total}",
		"teams/.#b.yaml", "an editor's", "teams/old/c.yaml", "in a folder")
	require.NoError(t, err)
	var got []string
	for _, f := range c.Forecasts {
		got = append(got, f.Name+" "+f.Step.String()+" "+f.History.String())
	}
	require.Equal(t, []string{"own 1m 2d", "a 2m 2d", "b 1m 2d"}, got)
	require.Equal(t, model.LabelSet{"site": "x", "team": "a"}, c.Forecast("a").Labels)
	require.Equal(t, model.LabelSet{"site": "x"}, c.Forecast("b").Labels)
	require.Len(t, c.Forecast("a").Demands, 1)
	require.Len(t, c.Warnings, 2)
	require.Equal(t, `line 2: forecast_files[3]: "none/*" matches no file`, c.Warnings[0])
	require.Contains(t, c.Warnings[1], "teams/b.yaml: line 2: forecasts[0].query: ")
}

func TestAWildcardSkipsHiddenFolders(t *testing.T) {
	c, err := loadFiles(t, "config.yaml", "sources: [{url: 'http://a'}]\nforecast_files: [teams/*/*.yml, .own/*.yml]",
		"teams/a/x.yml", teamA, "teams/.old/x.yml", teamA, ".own/b.yml", "forecasts: [{name: b, query: up}]")
	require.NoError(t, err)
	require.Len(t, c.Forecasts, 2)
}

func TestRefusedForecastFiles(t *testing.T) {
	for text, want := range map[string]string{
		"forecasts:\n  - {name: b, qery: up}":                     `line 2: unknown key "qery"`,
		"forecasts:\n  - {name: b, query: up}\n  - {name: c}":     "line 3: forecasts[1].query: is required",
		"forecasts: [{name: b, query: up}]\ndefaults: {step: 0s}": "line 2: defaults.step: must be at least 1s",
		"\nforecasts: [{name: a, query: up}]": `line 2: forecasts[0].name: another forecast is named "a", ` +
			`at line 2 of [etc]/teams/a.yaml`,
		"forecasts: [{name: a_lower, query: up}]": `line 1: forecasts[0].name: ` +
			`the forecasts "a" and "a_lower" would both give`,
		"capacity: [{name: p, demand: [{forecast: a, per_replica: 1}]}]": `line 1: capacity[0].name: ` +
			`another plan is named "p", at line 4 of [etc]/teams/a.yaml`,
		"\nsources: [{url: 'http://b'}]": "line 2: sources: " +
			"can be set only in [etc]/config.yaml",
		"forecast_files: [x]": "line 1: forecast_files: can be set only in",
		"# nothing":           "the file is empty: write forecasts: []",
	} {
		_, err := loadFiles(t, "config.yaml", withTeams, "teams/a.yaml", teamA, "teams/b.yaml", text)
		require.ErrorContains(t, err, "[etc]/teams/b.yaml: "+want)
	}
	for patterns, want := range map[string]string{
		"[gone.yaml]": "line 2: forecast_files[0]: open [etc]/gone.yaml: no such file",
		"['[']":       "line 2: forecast_files[0]: syntax error in pattern",
		"[none/*]":    "forecasts: is required",
	} {
		_, err := loadFiles(t, "config.yaml", "sources: [{url: 'http://a'}]\nforecast_files: "+patterns)
		require.ErrorContains(t, err, want)
	}
}
