// Package deploy checks the files for running the exporter with the real parsers of their formats.
package deploy

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	monitoring "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	"github.com/stretchr/testify/require"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"sigs.k8s.io/kustomize/kyaml/kio"
	"sigs.k8s.io/yaml"

	"forecast_exporter/internal/config"
	"forecast_exporter/rules"
)

// installation is what a kustomization or the chart builds.
type installation struct {
	configMaps  map[string]core.ConfigMap
	service     core.Service
	account     core.ServiceAccount
	monitor     monitoring.ServiceMonitor
	rule        monitoring.PrometheusRule
	policies    []networking.NetworkPolicy
	statefulSet apps.StatefulSet
	prometheus  monitoring.Prometheus
	// pod and selector are those of whatever runs the exporter.
	pod      core.PodTemplateSpec
	selector *meta.LabelSelector
}

// prometheusPod has the labels that the operator and kube-prometheus give Prometheus's pods.
var prometheusPod = map[string]string{
	"app.kubernetes.io/name": "prometheus", "app.kubernetes.io/component": "prometheus",
}

func decode[T any](t *testing.T, text string) (object T) {
	t.Helper()
	require.NoError(t, yaml.UnmarshalStrict([]byte(text), &object))
	return object
}

func decodeAll(t *testing.T, manifests []byte) installation {
	t.Helper()
	built := installation{configMaps: map[string]core.ConfigMap{}}
	resources, err := kio.FromBytes(manifests)
	require.NoError(t, err)
	for _, resource := range resources {
		switch kind, text := resource.GetApiVersion()+" "+resource.GetKind(), resource.MustString(); kind {
		case "v1 ConfigMap":
			built.configMaps[resource.GetName()] = decode[core.ConfigMap](t, text)
		case "v1 Service":
			built.service = decode[core.Service](t, text)
		case "v1 ServiceAccount":
			built.account = decode[core.ServiceAccount](t, text)
		case "networking.k8s.io/v1 NetworkPolicy":
			built.policies = append(built.policies, decode[networking.NetworkPolicy](t, text))
		case "monitoring.coreos.com/v1 ServiceMonitor":
			built.monitor = decode[monitoring.ServiceMonitor](t, text)
		case "monitoring.coreos.com/v1 PrometheusRule":
			built.rule = decode[monitoring.PrometheusRule](t, text)
		case "apps/v1 Deployment":
			spec := decode[apps.Deployment](t, text).Spec
			built.pod, built.selector = spec.Template, spec.Selector
		case "apps/v1 StatefulSet":
			built.statefulSet = decode[apps.StatefulSet](t, text)
			built.pod, built.selector = built.statefulSet.Spec.Template, built.statefulSet.Spec.Selector
		case "monitoring.coreos.com/v1 Prometheus":
			built.prometheus = decode[monitoring.Prometheus](t, text)
			built.pod.Labels, built.selector = prometheusPod, &meta.LabelSelector{MatchLabels: prometheusPod}
			built.pod.Spec.Containers, built.pod.Spec.Volumes = built.prometheus.Spec.Containers,
				built.prometheus.Spec.Volumes
		default:
			t.Fatalf("no type to decode %s into", kind)
		}
	}
	return built
}

func selects(t *testing.T, selector *meta.LabelSelector, set map[string]string) bool {
	t.Helper()
	parsed, err := meta.LabelSelectorAsSelector(selector)
	require.NoError(t, err)
	return parsed.Matches(labels.Set(set))
}

func (i installation) container() core.Container {
	return i.pod.Spec.Containers[len(i.pod.Spec.Containers)-1]
}

// load mounts the container's ConfigMap in a folder, and reads the configuration as its flags say.
func (i installation) load(t *testing.T) *config.Config {
	t.Helper()
	root, container := t.TempDir(), i.container()
	for _, volume := range i.pod.Spec.Volumes {
		if mount := container.VolumeMounts[0]; volume.Name == mount.Name {
			paths := map[string]string{}
			for _, item := range volume.ConfigMap.Items {
				paths[item.Key] = item.Path
			}
			for key, text := range i.configMaps[volume.ConfigMap.Name].Data {
				path := filepath.Join(root, mount.MountPath, cmp.Or(paths[key], key))
				require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
				require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
			}
		}
	}
	var loader config.Loader
	if slices.Contains(container.Args, "--config.expand-env") {
		loader.LookupEnv = func(name string) (string, bool) {
			for _, variable := range container.Env {
				if variable.Name == name {
					return variable.Value, true
				}
			}
			return "", false
		}
	}
	cfg, err := loader.Load(filepath.Join(root, strings.TrimPrefix(container.Args[1], "--config.file=")))
	require.NoError(t, err)
	require.Empty(t, cfg.Warnings)
	return cfg
}

// requireWorks follows the chain from kube-prometheus-stack's selectors to the container, and returns its
// configuration.
func (i installation) requireWorks(t *testing.T) *config.Config {
	t.Helper()
	stack := &meta.LabelSelector{MatchLabels: map[string]string{"release": "kube-prometheus-stack"}}
	require.True(t, selects(t, stack, i.monitor.Labels))
	require.True(t, selects(t, stack, i.rule.Labels))
	require.True(t, selects(t, &i.monitor.Spec.Selector, i.service.Labels))
	require.False(t, selects(t, &i.monitor.Spec.Selector, prometheusPod))
	require.Equal(t, i.service.Namespace, i.monitor.Namespace)
	require.NotEmpty(t, i.service.Spec.Selector)
	require.Subset(t, i.pod.Labels, i.service.Spec.Selector)
	require.True(t, selects(t, i.selector, i.pod.Labels))

	container, endpoint := i.container(), i.monitor.Spec.Endpoints[0]
	require.Equal(t, container.Ports[0].Name, i.service.Spec.Ports[0].TargetPort.String())
	require.Equal(t, i.service.Spec.Ports[0].Name, endpoint.Port)
	require.True(t, endpoint.HonorLabels)
	require.Equal(t, strings.Join(defaultImage(t), ":"), container.Image)
	require.Equal(t, "/-/healthy", container.LivenessProbe.HTTPGet.Path)
	require.Positive(t, container.Resources.Limits.Memory().Value())
	security := container.SecurityContext
	require.True(t, *security.ReadOnlyRootFilesystem && !*security.AllowPrivilegeEscalation)
	require.True(t, security.RunAsNonRoot != nil && *security.RunAsNonRoot || *i.pod.Spec.SecurityContext.RunAsNonRoot)

	cfg := i.load(t)
	var printed strings.Builder
	require.NoError(t, rules.WritePrometheusRule(&printed, cfg.Rules()))
	// The chart narrows the health alerts to its own job.
	groups, job := i.rule.DeepCopy().Spec.Groups, fmt.Sprintf("job=%q", i.service.Name)
	want := decode[monitoring.PrometheusRule](t, printed.String()).Spec.Groups
	for j, r := range groups[len(groups)-1].Rules {
		if r.Labels["job"] == i.service.Name {
			r.Expr.StrVal = strings.NewReplacer("{"+job+"}", "", job+", ", "").Replace(r.Expr.StrVal)
			if r.Labels = map[string]string{"severity": "warning"}; r.Alert == "ForecastExporterDown" {
				r.Expr = want[len(want)-1].Rules[j].Expr
			}
			groups[len(groups)-1].Rules[j] = r
		}
	}
	require.ElementsMatch(t, want, groups)
	return cfg
}

// admits reports whether a policy covers the pod to, and lets the pod from reach its port. Namespaces are not compared.
func admits(t *testing.T, policy networking.NetworkPolicy, from, to map[string]string, port int) bool {
	for _, rule := range policy.Spec.Ingress {
		for _, peer := range rule.From {
			if selects(t, &policy.Spec.PodSelector, to) && selects(t, peer.PodSelector, from) &&
				rule.Ports[0].Port.IntValue() == port {
				return true
			}
		}
	}
	return false
}
