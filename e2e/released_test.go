package e2e

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var release = flag.String("release", "", "record the binary's names as those of this release")

// TestReleasedNamesHold keeps the promise that no name of a release goes away. .ci/run checks the Go API.
func TestReleasedNamesHold(t *testing.T) {
	t.Parallel()
	names := nameSet{}
	names.addFlags(t)
	names.addKeys(t)
	names.addServed(t)
	names.addOutputs(t)
	if *release != "" {
		list := strings.Join(slices.Sorted(maps.Keys(names)), "\n") + "\n"
		require.NoError(t, os.WriteFile(filepath.Join("testdata", "released", *release+".txt"), []byte(list), 0o644))
	}

	lists, err := filepath.Glob("testdata/released/*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, lists)
	for _, list := range lists {
		text, err := os.ReadFile(list)
		require.NoError(t, err)
		released := strings.Split(strings.TrimSpace(string(text)), "\n")
		require.Empty(t, slices.DeleteFunc(released, func(name string) bool { return names[name] }),
			"these names of %s are gone", list)
	}
}

// nameSet holds a line for each name that users can depend on.
type nameSet map[string]bool

func (n nameSet) addf(format string, args ...any) { n[fmt.Sprintf(format, args...)] = true }

func submatches(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func (n nameSet) addFlags(t *testing.T) {
	_, commands, _ := strings.Cut(runCommand(t, "", "--help"), "\nCommands:\n")
	for _, command := range submatches(`(?m)^([a-z]+)`, commands) {
		if command == "help" {
			continue
		}
		for _, name := range submatches(`(?m)^ {2,6}(?:-\w, )?--(?:\[no-\])?([\w.-]+)`,
			runCommand(t, "", command, "--help")) {
			n.addf("flag %s --%s", command, name)
		}
	}
}

// schemaNode is as much of a JSON Schema as names keys and their values.
type schemaNode struct {
	Ref         string `json:"$ref"`
	Definitions map[string]*schemaNode
	Properties  map[string]*schemaNode
	Items       *schemaNode
	AnyOf       []*schemaNode
	Enum        []string
}

// addKeys reads the schema, which the tests of package config keep in step with the loader.
func (n nameSet) addKeys(t *testing.T) {
	text, err := os.ReadFile("../config.schema.json")
	require.NoError(t, err)
	var root schemaNode
	require.NoError(t, json.Unmarshal(text, &root))

	var walk func(node *schemaNode, path string, entered []string)
	walk = func(node *schemaNode, path string, entered []string) {
		if node == nil || slices.Contains(entered, node.Ref) {
			return
		}
		if node.Ref != "" {
			walk(root.Definitions[filepath.Base(node.Ref)], path, append(entered, node.Ref))
		}
		for _, value := range node.Enum {
			n.addf("value %s: %s", path, value)
		}
		for key, child := range node.Properties {
			childPath := strings.TrimPrefix(path+"."+key, ".")
			n.addf("key %s", childPath)
			walk(child, childPath, entered)
		}
		for _, child := range append(node.AnyOf, node.Items) {
			walk(child, path, entered)
		}
	}
	walk(&root, "", nil)
}

func (n nameSet) addServed(t *testing.T) {
	demo := startDemo(t)
	eventually(t, func(t *assert.CollectT) {
		require.NotEmpty(t, demo.scrape(t).Select(t, "predicted_required_replicas"))
	})
	for _, sample := range demo.scrape(t).Select(t, `{__name__=~"(predicted|observed|forecast_exporter)_.+"}`) {
		name := sample.Labels.Get("__name__")
		n.addf("metric %s", name)
		sample.Labels.Range(func(l labels.Label) {
			switch l.Name {
			case "__name__", "device", "fstype", "mountpoint", "synthetic": // The demo's own.
			case "state", "reason", "cost_type":
				n.addf("label %s %s=%s", name, l.Name, l.Value)
			default:
				n.addf("label %s %s", name, l.Name)
			}
		})
	}
	for _, route := range []string{
		"/", "/series", "/plan?name=nodes", "/metrics", "/-/healthy", "/-/ready", "/-/reload",
		"/api/v1/query", "/api/v1/query_range", "/api/v1/query_exemplars", "/api/v1/series", "/api/v1/labels",
		"/api/v1/label/horizon/values", "/api/v1/metadata", "/api/v1/rules", "/api/v1/status/buildinfo",
	} {
		if status, _ := demo.get(t, route); status != http.StatusNotFound {
			n.addf("route %s", route)
		}
	}
}

func (n nameSet) addOutputs(t *testing.T) {
	var wave strings.Builder
	for hour := range 400 {
		fmt.Fprintf(&wave, "%d,%.2f\n", 1_000_000_800+3600*hour,
			10+3*math.Cos(2*math.Pi*float64(hour)/24)+float64(hour%7)/7)
	}
	file := filepath.Join(t.TempDir(), "wave.csv")
	require.NoError(t, os.WriteFile(file, []byte(wave.String()), 0o600))
	header := func(args ...string) []string {
		line, _, _ := strings.Cut(runCommand(t, "", append(args, file)...), "\n")
		return strings.Split(line, ",")
	}

	// Scripts read predict's columns by their position.
	for i, column := range header("predict", "--horizon=3h", "--above=12") {
		n.addf("column predict %d %s", i+1, column)
	}
	for _, column := range header("backtest", "--format=csv", "--period=2d", "--above=12", "--mean-replicas=4") {
		n.addf("column backtest %s", column)
	}
	var reports []map[string]json.RawMessage
	require.NoError(t, json.Unmarshal([]byte(runCommand(t, "", "analyze", "--format=json", file)), &reports))
	for field := range reports[0] {
		n.addf("column analyze %s", field)
	}
	config, err := os.ReadFile("../config.yaml")
	require.NoError(t, err)
	for _, alert := range submatches(`alert: (\w+)`, runCommand(t, string(config), "rules")) {
		n.addf("alert %s", alert)
	}
}
