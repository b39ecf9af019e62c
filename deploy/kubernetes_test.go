// Package deploy checks the files for running the exporter with the real parsers of their formats.
package deploy

import (
	"path/filepath"
	"strconv"
	"testing"

	monitoring "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	"github.com/stretchr/testify/require"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
	"sigs.k8s.io/yaml"

	"forecast_exporter/internal/config"
)

// installation is what one kustomization builds.
type installation struct {
	config      core.ConfigMap
	service     core.Service
	monitor     monitoring.ServiceMonitor
	statefulSet apps.StatefulSet
	pod         core.PodTemplateSpec
}

func decode[T any](t *testing.T, text []byte) (object T) {
	t.Helper()
	require.NoError(t, yaml.UnmarshalStrict(text, &object))
	return object
}

func kustomize(t *testing.T, dir string) (built installation) {
	t.Helper()
	resources, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).Run(filesys.MakeFsOnDisk(), filepath.Join("kubernetes", dir))
	require.NoError(t, err)
	for _, resource := range resources.Resources() {
		text, err := resource.AsYAML()
		require.NoError(t, err)
		switch kind := resource.GetApiVersion() + " " + resource.GetKind(); kind {
		case "v1 ConfigMap":
			built.config = decode[core.ConfigMap](t, text)
		case "v1 Service":
			built.service = decode[core.Service](t, text)
		case "monitoring.coreos.com/v1 ServiceMonitor":
			built.monitor = decode[monitoring.ServiceMonitor](t, text)
		case "apps/v1 Deployment":
			built.pod = decode[apps.Deployment](t, text).Spec.Template
		case "apps/v1 StatefulSet":
			built.statefulSet = decode[apps.StatefulSet](t, text)
			built.pod = built.statefulSet.Spec.Template
		case "monitoring.coreos.com/v1 Prometheus":
			spec := decode[monitoring.Prometheus](t, text).Spec
			built.pod.Labels, built.pod.Spec.Containers, built.pod.Spec.Volumes = spec.PodMetadata.Labels, spec.Containers, spec.Volumes
		default:
			t.Fatalf("no type to decode %s into", kind)
		}
	}
	return built
}

func TestKustomizations(t *testing.T) {
	for _, dir := range []string{"deployment", "sharded", "sidecar"} {
		t.Run(dir, func(t *testing.T) {
			built := kustomize(t, dir)
			_, err := config.Parse([]byte(built.config.Data["config.yaml"]), "config.yaml")
			require.NoError(t, err)
			require.Equal(t, built.config.Name, built.pod.Spec.Volumes[0].ConfigMap.Name)

			container, endpoint := built.pod.Spec.Containers[0], built.monitor.Spec.Endpoints[0]
			require.Equal(t, built.pod.Labels, built.service.Spec.Selector)
			require.Equal(t, built.service.Labels, built.monitor.Spec.Selector.MatchLabels)
			require.Equal(t, container.Ports[0].Name, built.service.Spec.Ports[0].TargetPort.String())
			require.Equal(t, built.service.Spec.Ports[0].Name, endpoint.Port)
			require.True(t, endpoint.HonorLabels)

			require.Contains(t, container.Image, "/forecast_exporter:")
			require.Equal(t, "/-/healthy", container.LivenessProbe.HTTPGet.Path)
			require.Positive(t, container.Resources.Limits.Memory().Value())
			security := container.SecurityContext
			require.True(t, *security.RunAsNonRoot && *security.ReadOnlyRootFilesystem && !*security.AllowPrivilegeEscalation)
		})
	}
}

func TestShardTotalIsTheNumberOfReplicas(t *testing.T) {
	built := kustomize(t, "sharded")
	require.Contains(t, built.pod.Spec.Containers[0].Args, "--shard.total="+strconv.Itoa(int(*built.statefulSet.Spec.Replicas)))
}
