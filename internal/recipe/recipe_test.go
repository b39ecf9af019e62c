package recipe

import (
	"io/fs"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/config"
)

func TestEveryFileIsListed(t *testing.T) {
	paths, err := fs.Glob(files, "recipes/*")
	require.NoError(t, err)
	require.Len(t, All, len(paths))
	for _, r := range All {
		require.Contains(t, Item(r.Name), "- name: "+r.Name+"\n")
		for selector := range strings.SplitSeq(r.Metric, " or ") {
			require.Contains(t, Item(r.Name), selector)
		}
	}
}

// The example configuration has comments of its own, and the recipes' settings.
func TestTheExampleFollowsTheRecipes(t *testing.T) {
	example, err := config.Loader{}.Load("../../config.yaml")
	require.NoError(t, err)
	recipes, err := config.Parse(
		[]byte("sources: [{url: 'http://localhost'}]\n"+File("disk_free_bytes", "memory_used_bytes")), "config.yaml")
	require.NoError(t, err)
	require.Equal(t, recipes.Forecasts, example.Forecasts[:2])
}

// kube-prometheus-stack mutes every alert of this severity, unless a warning fires beside it.
func TestNoRecipeIsOnlyInfo(t *testing.T) {
	for _, r := range All {
		require.NotContains(t, Item(r.Name), "severity: info")
	}
}
