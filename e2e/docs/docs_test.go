// Package docs checks the manual against the code.
package docs

import (
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/require"
	"sigs.k8s.io/yaml"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/recipe"
	"forecast_exporter/rules"
)

func TestMain(m *testing.M) {
	if err := os.Chdir("../../docs"); err != nil {
		log.Fatal(err)
	}
	m.Run()
}

var (
	yamlBlock = regexp.MustCompile("(?s)```yaml\n(.*?)```")
	topKey    = regexp.MustCompile(`(?m)^(\w+):`)
	link      = regexp.MustCompile(`\]\(([^):#]*)(?:#([\w-]+))?\)`)

	healthAlertRow = regexp.MustCompile("(?m)^\\| `(Forecast\\w+)` \\|.*\\| (\\w+) \\|$")
)

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

func pages(t *testing.T) []string {
	t.Helper()
	paths, err := filepath.Glob("*.md")
	require.NoError(t, err)
	return append(paths, "../README.md")
}

func schemaError(t *testing.T, text string) error {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile("../config.schema.json")
	require.NoError(t, err)
	// YAML 1.1 reads on as true.
	asJSON, err := yaml.YAMLToJSON([]byte(regexp.MustCompile(`\bon:`).ReplaceAllString(text, `"on":`)))
	require.NoError(t, err)
	value, err := jsonschema.UnmarshalJSON(strings.NewReader(string(asJSON)))
	require.NoError(t, err)
	return schema.Validate(value)
}

func requireLoads(t *testing.T, text string) {
	t.Helper()
	dir := t.TempDir()
	if !strings.Contains(text, "sources:") {
		text = "sources: [{url: 'http://localhost:9090'}]\n" + text
	}
	if strings.Contains(text, "teams/*.yaml") {
		require.NoError(t, os.Mkdir(filepath.Join(dir, "teams"), 0o700))
		require.NoError(t,
			os.WriteFile(filepath.Join(dir, "teams", "a.yaml"), []byte("forecasts: [{name: a, query: up}]"), 0o600))
	} else if !strings.Contains(text, "forecasts:") {
		text += "forecasts: [{name: example, query: up}]\n"
	}
	cfg, err := config.Parse([]byte(text), filepath.Join(dir, "config.yaml"))
	require.NoError(t, err, text)
	require.Empty(t, cfg.Warnings)
	require.NoError(t, schemaError(t, text), text)
}

func requirePromtoolAccepts(t *testing.T, kind, text string, flags ...string) {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "example.yml"), []byte(text), 0o600))
	output, err := promtest.Promtool(t, dir, "", append([]string{"check", kind, "example.yml"}, flags...)...)
	require.NoError(t, err, output)
}

func TestEveryConfigurationLoads(t *testing.T) {
	requireLoads(t, read(t, "../config.yaml"))
	for _, page := range pages(t) {
		for _, block := range yamlBlock.FindAllStringSubmatch(read(t, page), -1) {
			text := block[1]
			t.Run(filepath.Base(page), func(t *testing.T) {
				switch key := topKey.FindStringSubmatch(text); key[1] {
				case "sources", "defaults", "forecasts":
					requireLoads(t, text)
				case "scrape_configs", "remote_read":
					requirePromtoolAccepts(t, "config", text, "--syntax-only")
				case "groups":
					requirePromtoolAccepts(t, "rules", text)
				case "apiVersion": // Another project's resource can only be parsed.
					_, err := yaml.YAMLToJSONStrict([]byte(text))
					require.NoError(t, err)
				default:
					t.Fatalf("nothing checks a block that starts with %s", key[0])
				}
			})
		}
	}
}

func TestEveryRecipeLoads(t *testing.T) {
	for _, r := range recipe.All {
		requireLoads(t, recipe.File(r.Name))
	}
}

func TestSchemaRefusesMistakes(t *testing.T) {
	for _, keys := range []string{
		"horizon: 1h", "step: 1.5h", "model: prophet", "model: {type: naive, window: 3}", "slas: [{name: a, above: 1}]",
	} {
		require.Error(t,
			schemaError(t, "sources: [{url: 'http://a'}]\nforecasts: [{name: x, query: up, "+keys+"}]"), keys)
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range pages(t) {
		for _, found := range link.FindAllStringSubmatch(read(t, page), -1) {
			target, anchor := page, found[2]
			if found[1] != "" {
				target = filepath.Join(filepath.Dir(page), found[1])
			}
			_, err := os.Stat(target)
			require.NoError(t, err, page)
			if anchor != "" {
				require.Regexp(t, `(?im)^#+ `+strings.ReplaceAll(anchor, "-", `\W+`)+`$`,
					strings.ReplaceAll(read(t, target), "`", ""), "%s links to %s", page, found[0])
			}
		}
	}
}

func TestEveryMetricIsDocumented(t *testing.T) {
	manual := read(t, "metrics.md")
	for _, name := range regexp.MustCompile(`= (?:Namespace \+ )?"((?:predicted)?_\w+)"`).
		FindAllStringSubmatch(read(t, "../internal/metric/names.go"), -1) {
		require.Contains(t, manual, name[1]+"`")
	}
}

func TestEveryHealthAlertIsDocumentedWithItsDelay(t *testing.T) {
	var text strings.Builder
	require.NoError(t, rules.WriteFile(&text, []rules.Forecast{{Name: "example", Confidence: []float64{0.9}}}))
	var file struct {
		Groups []struct {
			Rules []struct{ Alert, For string }
		}
	}
	require.NoError(t, yaml.Unmarshal([]byte(text.String()), &file))
	require.Len(t, file.Groups, 1)

	generated, documented := map[string]string{}, map[string]string{}
	for _, rule := range file.Groups[0].Rules {
		generated[rule.Alert] = rule.For
	}
	for _, row := range healthAlertRow.FindAllStringSubmatch(read(t, "alerting.md"), -1) {
		documented[row[1]] = row[2]
	}
	require.Equal(t, generated, documented)
}
