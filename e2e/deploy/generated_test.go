package deploy

import (
	"flag"
	"fmt"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"sigs.k8s.io/yaml"

	"forecast_exporter/cli"
	"forecast_exporter/internal/recipe"
)

var update = flag.Bool("update", false, "rewrite the generated files")

const (
	chart   = "helm/forecast-exporter"
	aSource = "sources: [{url: 'http://localhost:9090'}]\n"
	// asExporter has the test binary act as the exporter, which spares building that.
	asExporter = "DEPLOY_TEST_AS_EXPORTER"
)

func TestMain(m *testing.M) {
	if os.Getenv(asExporter) != "" {
		os.Exit(cli.Main(nil))
	}
	// The tests name files as the deploy folder's own do.
	if err := os.Chdir("../../deploy"); err != nil {
		log.Fatal(err)
	}
	m.Run()
}

// printed is the output of one of the exporter's commands for the configuration at path.
func printed(t *testing.T, path string, args ...string) string {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.CommandContext(t.Context(), self, append(args, "--config.file", path)...)
	cmd.Env, cmd.Stderr = append(os.Environ(), asExporter+"=true"), t.Output()
	output, err := cmd.Output()
	require.NoError(t, err)
	return string(output)
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

func write(t *testing.T, text string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "file.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// chartDefaults are those parts of Chart.yaml and values.yaml from which other files follow.
type chartDefaults struct {
	AppVersion string
	Image      struct{ Repository string }
	Recipes    map[string]bool
}

func readChart(t *testing.T) (defaults chartDefaults) {
	require.NoError(t, yaml.Unmarshal([]byte(read(t, chart+"/Chart.yaml")+read(t, chart+"/values.yaml")), &defaults))
	return defaults
}

// defaultImage is its name and tag.
func defaultImage(t *testing.T) []string {
	defaults := readChart(t)
	return []string{defaults.Image.Repository, defaults.AppVersion}
}

func TestGeneratedFilesAreCurrent(t *testing.T) {
	recipes, image := readChart(t).Recipes, defaultImage(t)
	var offered, byDefault []string
	for _, r := range recipe.All {
		if wanted, ok := recipes[r.Name]; ok {
			offered = append(offered, r.Name)
			if wanted {
				byDefault = append(byDefault, r.Name)
			}
		}
	}
	require.ElementsMatch(t, slices.Collect(maps.Keys(recipes)), offered)
	allOffered := write(t, aSource+recipe.File(offered...))
	_, example, _ := strings.Cut(read(t, "../config.yaml"), "\n\n")

	files := map[string]string{
		"compose/config.yaml": "# The example configuration, with this setup's Prometheus.\n" +
			strings.Replace(example, "localhost", "prometheus", 1),
		"compose/rules.yml":                 printed(t, "../config.yaml", "rules"),
		chart + "/generated/rules.yaml":     printed(t, allOffered, "rules"),
		chart + "/generated/dashboard.json": printed(t, allOffered, "dashboard"),
		"kubernetes/base/forecasts.yaml":    recipe.File(byDefault...),
		"kubernetes/base/rules.yaml": printed(t, write(t, aSource+recipe.File(byDefault...)), "rules",
			"--format=operator"),
		"kubernetes/image/kustomization.yaml": fmt.Sprintf(
			"# No image is published. Build one from the Dockerfile, and give its name here.\n"+
				"apiVersion: kustomize.config.k8s.io/v1alpha1\nkind: Component\nimages:\n  - {name: "+
				"forecast_exporter, "+
				"newName: %s, newTag: %s}\n", image[0], image[1]),
	}
	for _, name := range offered {
		files[chart+"/generated/recipes/"+name+".yaml"] = recipe.File(name)
	}
	for path, want := range files {
		if *update {
			require.NoError(t, os.WriteFile(path, []byte(want), 0o644))
		}
		require.True(t, want == read(t, path), "%s is stale: run go -C e2e test ./deploy -run Generated -update", path)
	}
}
