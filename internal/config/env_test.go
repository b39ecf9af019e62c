package config

import (
	"strings"
	"testing"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"
)

func expanding(text, value string) (*Config, error) {
	env := map[string]string{"URL": "http://a:9090", "N": "7", "EMPTY": "", "VALUE": value}
	return Loader{LookupEnv: func(name string) (string, bool) {
		value, ok := env[name]
		return value, ok
	}}.parse([]byte(text), "config.yaml")
}

func TestExpansion(t *testing.T) {
	c, err := expanding(`# ${UNSET} in a comment, and ENV0X
sources: [{url: ${URL}/prefix}]
forecasts:
  - name: x
    query: label_replace(rate(up[$__interval]), "a", "$1${1}$${name}", "b", "(?P<name>.*)")
    step: ${STEP:-1m}
    max_series: ${N}
    labels: {a: "${EMPTY:-b, c}", b: '${N}${EMPTY}${N}'}
    slas: [{name: s, above: ${N}GiB, within: 1h, annotations: {a: "{{ $labels.job }}"}}]
`, "")
	require.NoError(t, err)
	f := c.Forecasts[0]
	require.Equal(t, "http://a:9090/prefix", c.Sources[0].URL)
	require.Equal(t, `label_replace(rate(up[$__interval]), "a", "$1${1}${name}", "b", "(?P<name>.*)")`, f.Query)
	require.Equal(t, "1m", f.Step.String())
	require.Equal(t, 7, f.MaxSeries)
	require.Equal(t, model.LabelSet{"a": "b, c", "b": "77"}, f.Labels)
	require.Equal(t, model.LabelSet{"a": "{{ $labels.job }}"}, f.SLAs[0].Annotations)
	limit, _ := f.SLAs[0].Threshold().Number()
	require.Equal(t, float64(7<<30), limit)
	require.Empty(t, c.Warnings)
}

func TestAValueStaysOneValue(t *testing.T) {
	for _, value := range []string{
		"a: b", "x\n    timeout: 1s", `"'\n`, "}, {", " # ", "*a", "null", "007", "1.50", "true", "${URL}",
		"ENV0X", "$1",
	} {
		for _, reference := range []string{"${VALUE}", `"${VALUE}"`, "'${VALUE}'"} {
			c, err := expanding(withSource("basic_auth: {username: u, password: "+reference+"}")+"    max_series: ${N}",
				value)
			require.NoError(t, err, value)
			require.EqualValues(t, value, c.Sources[0].HTTP.BasicAuth.Password)
		}
	}
}

func TestRefusedVariables(t *testing.T) {
	for text, want := range map[string]string{
		withKey("step: ${STEP}"):                        "line 6: the environment variable STEP is not set",
		withKey("step: ${N-1m}"):                        "line 6: write a variable as ${NAME} or ${NAME:-default}",
		withKey("${VALUE}: 1"):                          "line 6: a variable can stand only in a value",
		withKey("max_series: ${VALUE}"):                 "line 6: expected a whole number, found text",
		withKey("labels: {a: ${VALUE}}\n    stepp: 1m"): `line 7: unknown key "stepp"`,
	} {
		_, err := expanding(text, "hunter2\n\n")
		require.ErrorContains(t, err, want)
		require.NotContains(t, err.Error(), "hunter2")
	}
}

func TestHintsWithoutExpansion(t *testing.T) {
	for _, text := range []string{
		strings.Replace(minimal, "http://localhost:9090", "${URL}", 1),
		"sources: [{url: ${URL}}]\nforecasts: [{name: x, query: up}]",
		withKey("step: ${STEP}"),
	} {
		_, err := Parse([]byte(text), "config.yaml")
		require.ErrorContains(t, err, "--config.expand-env")
	}
	_, err := Parse([]byte(withKey("step: 0s # ${STEP}")), "config.yaml")
	require.NotContains(t, err.Error(), "--config.expand-env")

	c := mustParse(t, withSource("basic_auth: {username: u, password: '${hunter2}'}"))
	require.EqualValues(t, "${hunter2}", c.Sources[0].HTTP.BasicAuth.Password)
	require.Equal(t, []string{"line 3: " + expandHint}, c.Warnings)
}
