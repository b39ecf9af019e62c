package deploy

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
)

// kustomize builds a user's kustomization, which stands beside our folders and their own Prometheus resource.
func kustomize(t *testing.T, kustomization, prometheusSpec string) installation {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("kubernetes")))
	require.NoError(t, os.Mkdir(filepath.Join(dir, "own"), 0o700))
	for name, text := range map[string]string{
		"kustomization.yaml": "namespace: monitoring\n" + kustomization,
		"prometheus.yaml": "apiVersion: monitoring.coreos.com/v1\nkind: Prometheus\nmetadata: {name: k8s}\nspec:\n" +
			prometheusSpec,
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, "own", name), []byte(text), 0o600))
	}
	resources, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).
		Run(filesys.MakeFsOnDisk(), filepath.Join(dir, "own"))
	require.NoError(t, err)
	manifests, err := resources.AsYaml()
	require.NoError(t, err)
	return decodeAll(t, manifests)
}

func TestDeployment(t *testing.T) {
	built := kustomize(t, "resources: [../deployment]\ncomponents: [../kube-prometheus]", "")
	built.requireWorks(t)
	require.True(t, admits(t, built.policies[0], built.pod.Labels, prometheusPod, 9090))
}

func TestShardTotalIsTheNumberOfReplicas(t *testing.T) {
	built := kustomize(t, "resources: [../sharded]", "")
	built.requireWorks(t)
	require.Contains(t, built.container().Args, "--shard.total="+strconv.Itoa(int(*built.statefulSet.Spec.Replicas)))
}

func TestTheSidecarOnlyAdds(t *testing.T) {
	const (
		kustomization = "resources: [prometheus.yaml]\ncomponents: [../sidecar, ../kube-prometheus]"
		plain         = "  podMetadata: {labels: {app.kubernetes.io/component: prometheus}}\n"
	)
	for spec, containers := range map[string]int{
		plain: 1, plain + "  containers: [{name: proxy}]\n  volumes: [{name: own, emptyDir: {}}]": 2,
	} {
		built := kustomize(t, kustomization, spec)
		require.Equal(t, "http://localhost:9090", built.requireWorks(t).Sources[0].URL)
		require.Empty(t, built.prometheus.Labels)
		require.Equal(t, map[string]string{"app.kubernetes.io/component": "prometheus"},
			built.prometheus.Spec.PodMetadata.Labels)
		require.Len(t, built.pod.Spec.Containers, containers)
		require.Len(t, built.pod.Spec.Volumes, containers)
		require.Nil(t, built.container().ReadinessProbe)
		require.True(t, admits(t, built.policies[0], prometheusPod, prometheusPod, 9797))
	}
}
