package config

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// minimal ends inside its forecast, so that a test can add keys from line 6 on.
const minimal = `sources:
  - url: http://localhost:9090
forecasts:
  - name: x
    query: up
`

func mustParse(t *testing.T, text string) *Config {
	t.Helper()
	c, err := Parse([]byte(text), "/etc/forecast/config.yaml")
	require.NoError(t, err)
	return c
}

func TestThreeLinesAreEnough(t *testing.T) {
	c := mustParse(t, minimal)
	require.Empty(t, c.Warnings)
	require.True(t, c.Sources[0].HTTP.FollowRedirects)
	require.Equal(t, Settings{
		History: model.Duration(14 * 24 * time.Hour), Step: model.Duration(5 * time.Minute),
		RefitInterval: model.Duration(6 * time.Hour),
		Horizons:      []rules.Horizon{"15m", "1h", "24h"}, Confidence: []float64{0.9},
		MaxAge:    model.Duration(time.Hour),
		MaxSeries: 10000,
	}, c.Forecasts[0].Settings)
	require.Equal(t, 288, c.Forecasts[0].Steps())
}

func TestDefaultsFollowTheStep(t *testing.T) {
	for step, want := range map[string][]rules.Horizon{
		"15s": {"15m", "1h", "24h"}, "10m": {"1h", "24h"}, "1d": {"24h"}, "7m": {"7m"},
	} {
		f := mustParse(t, minimal+"    step: "+step).Forecasts[0]
		require.Equal(t, want, f.Horizons, step)
		require.GreaterOrEqual(t, f.MaxAge, 3*f.Step)
	}
}

func TestEachForecastHasItsOwnDefaults(t *testing.T) {
	c := mustParse(t, `
sources: [{url: "http://localhost:9090"}]
defaults: {min: 1, labels: {team: a}, model: naive, anomaly: {}}
forecasts:
  - {name: x, query: up, min: 2, labels: {tier: b}, anomaly: null}
  - {name: y, query: up}
`)
	x, y := c.Forecasts[0], c.Forecasts[1]
	require.Equal(t, []float64{2, 1}, []float64{*x.Forecaster.Min, *y.Forecaster.Min})
	require.Equal(t, model.LabelSet{"team": "a", "tier": "b"}, x.Labels)
	require.Equal(t, model.LabelSet{"team": "a"}, y.Labels)
	require.Equal(t, "naive", y.Forecaster.Model.Type())
	require.Nil(t, x.Anomaly)
	require.Equal(t, rules.DefaultScoredAnomaly(), *y.Anomaly)
}

func TestCurveReachesTheFurthestLookAhead(t *testing.T) {
	c := mustParse(t, minimal+`    horizons: [60m]
    anomaly: {}
    slas: [{name: a, above: 1, within: 2h}]
capacity: [{name: p, demand: [{forecast: x, per_replica: 1}], startup: 3h1m}]
`)
	f := c.Forecasts[0]
	require.Equal(t, []time.Duration{time.Hour, 2 * time.Hour, 3*time.Hour + 10*time.Minute}, f.LookAheads())
	require.Equal(t, []Band{{"60m", 0.9}, {"60m", 0.995}}, f.Bands())
}

func TestRelativePathsStartAtTheFile(t *testing.T) {
	c := mustParse(t, strings.Replace(minimal, "9090", "9090\n    basic_auth: {username: u, password_file: secret}", 1))
	require.Equal(t, filepath.FromSlash("/etc/forecast/secret"), c.Sources[0].HTTP.BasicAuth.PasswordFile)
}

func TestRawCounterIsAWarning(t *testing.T) {
	c := mustParse(t, strings.Replace(minimal, "up", "http_requests_total", 1))
	require.Len(t, c.Warnings, 1)
	require.Regexp(t, `^line 5: .*rate\(`, c.Warnings[0])
}

func TestPlansTieForecastsToOneShard(t *testing.T) {
	c := mustParse(t, minimal+`  - {name: c, query: up}
  - {name: b, query: up}
  - {name: a, query: up}
capacity:
  - {name: p, demand: [{forecast: x, per_replica: 1}, {forecast: c, per_replica: 1}]}
  - {name: q, demand: [{forecast: c, per_replica: 1}, {forecast: b, per_replica: 1}]}
`)
	var keys []string
	for i := range c.Forecasts {
		keys = append(keys, c.ShardKey(&c.Forecasts[i]))
	}
	require.Equal(t, []string{"b", "b", "b", "a"}, keys)
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	text := minimal + "    labels: {city: Zürich}\n"
	wide := func(order binary.AppendByteOrder) string {
		var encoded []byte
		for _, unit := range utf16.Encode([]rune("\uFEFF" + text)) {
			encoded = order.AppendUint16(encoded, unit)
		}
		return string(encoded)
	}
	for name, saved := range map[string]string{
		"byte-order mark": "\uFEFF" + text,
		"CRLF":            strings.ReplaceAll(text, "\n", "\r\n"),
		"UTF-16LE":        wide(binary.LittleEndian),
		"UTF-16BE":        wide(binary.BigEndian),
		"document marks":  "---\n" + text + "---\n",
	} {
		require.Equal(t, mustParse(t, text), mustParse(t, saved), name)
	}
}

func TestLimits(t *testing.T) {
	path := filepath.Join(t.TempDir(), "config.yaml")
	require.NoError(t, os.WriteFile(path, []byte(minimal+strings.Repeat("#", maxFileBytes)), 0o600))
	_, err := Loader{}.Load(path)
	require.ErrorContains(t, err, "larger than the limit of 2 MiB")

	var bomb strings.Builder
	bomb.WriteString("a0: &a0 [x]\n")
	for i := range 30 {
		fmt.Fprintf(&bomb, "a%d: &a%[1]d [*a%d, *a%[2]d, *a%[2]d]\n", i+1, i)
	}
	for _, text := range []string{bomb.String(), "a: &a [*a]"} {
		_, err = Parse([]byte(text), "config.yaml")
		require.ErrorContains(t, err, "with its aliases expanded")
	}
}

func FuzzParse(f *testing.F) {
	for _, refusal := range refusals {
		f.Add(refusal.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := Parse([]byte(text), "config.yaml")
		if err != nil {
			return
		}
		for _, forecast := range c.Forecasts {
			require.Positive(t, forecast.Steps())
			require.LessOrEqual(t, forecast.Steps(), timeseries.MaxSteps+2)
		}
	})
}
