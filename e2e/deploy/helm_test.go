package deploy

import (
	"encoding/json"
	"fmt"
	"go/build"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	monitoring "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	"github.com/stretchr/testify/require"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/yaml"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/recipe"
)

const withURL = "prometheus: {url: 'http://prometheus:9090'}\n"

// helm runs with no settings of the user's, and knows of no cluster unless args name one.
func helm(t *testing.T, args ...string) (string, error) {
	t.Helper()
	if testing.Short() {
		t.Skip("it runs Helm")
	}
	program := promtest.Installed(t, filepath.Join(filepath.SplitList(build.Default.GOPATH)[0], "bin", "helm"))
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Env = []string{"HOME=" + t.TempDir(), "KUBECONFIG=" + os.DevNull}
	output, err := cmd.CombinedOutput()
	return string(output), err
}

func render(t *testing.T, release, values string, flags ...string) installation {
	t.Helper()
	output, err := helm(t,
		append([]string{"template", release, chart, "--namespace=shop", "--values", write(t, values)}, flags...)...)
	require.NoError(t, err, output)
	return decodeAll(t, []byte(output))
}

// board is what the chart must not get wrong in a dashboard.
type board struct {
	UID, Title string
	Templating struct {
		List []struct {
			Name    string
			Current struct{ Value string }
		}
	}
	Panels []struct{ Title, Repeat, Description string }
}

func decodeBoard(t *testing.T, text string) (b board) {
	require.NoError(t, json.Unmarshal([]byte(text), &b))
	return b
}

func TestChartLints(t *testing.T) {
	output, err := helm(t, "lint", "--strict", chart, "--values", write(t, withURL))
	require.NoError(t, err, output)
}

func TestAURLIsEnough(t *testing.T) {
	built := render(t, "forecast-exporter", withURL)
	cfg := built.requireWorks(t)
	require.Equal(t, "http://prometheus:9090", cfg.Sources[0].URL)
	require.Equal(t, built.account.Name, built.pod.Spec.ServiceAccountName)
	require.Equal(t, "/-/ready", built.container().ReadinessProbe.HTTPGet.Path)
	require.Empty(t, built.policies)

	var names []string
	for _, r := range recipe.All {
		if cfg.Forecast(r.Name) != nil {
			names = append(names, r.Name)
		}
	}
	dashboard, source := built.configMaps["forecast-exporter-dashboard"],
		built.configMaps["forecast-exporter-datasource"]
	require.Equal(t, []string{"1", "1"},
		[]string{dashboard.Labels["grafana_dashboard"], source.Labels["grafana_datasource"]})
	require.Equal(t, decodeBoard(t, printed(t, write(t, aSource+recipe.File(names...)), "dashboard")),
		decodeBoard(t, dashboard.Data["forecast-exporter.json"]))
	require.Contains(t, source.Data["forecast-exporter.yaml"], "uid: forecast-exporter\n")
	require.Contains(t, source.Data["forecast-exporter.yaml"], "url: http://"+built.service.Name+".shop.svc:9797\n")
}

func TestEveryOption(t *testing.T) {
	built := render(t, "a-release-with-a-very-long-name.as-some-teams-have", `
prometheus:
  url: https://prometheus
  source: {basic_auth: {username: "${USER}", password_file: /etc/secrets/login/password}}
recipes: {etcd_database_bytes: true, volume_free_bytes: false}
shards: 3
secrets: [login]
env: [{name: USER, value: me}]
envFrom: [{secretRef: {name: more}}]
extraArgs: [--log.level=debug]
serviceAccount: {name: own, annotations: {eks.amazonaws.com/role-arn: arn}}
networkPolicy: {enabled: true, admitToPrometheus: {enabled: true, namespace: monitoring}}
podLabels: {azure.workload.identity/use: "true", app.kubernetes.io/name: other}
tolerations: [{operator: Exists}]`)
	cfg := built.requireWorks(t)
	require.Equal(t, "me", cfg.Sources[0].HTTP.BasicAuth.Username)
	require.True(t, cfg.Forecast("etcd_database_bytes") != nil && cfg.Forecast("volume_free_bytes") == nil)
	require.Equal(t, filepath.Dir(cfg.Sources[0].HTTP.BasicAuth.PasswordFile),
		built.container().VolumeMounts[1].MountPath)
	require.Equal(t, "login", built.pod.Spec.Volumes[1].Secret.SecretName)
	require.Equal(t, []string{"own", "own", "arn"}, []string{
		built.account.Name, built.pod.Spec.ServiceAccountName, built.account.Annotations["eks.amazonaws.com/role-arn"],
	})

	require.EqualValues(t, 3, *built.statefulSet.Spec.Replicas)
	require.Subset(t, built.container().Args,
		[]string{"--shard.index=$(SHARD_INDEX)", "--shard.total=3", "--log.level=debug"})
	require.Equal(t, built.service.Name, built.statefulSet.Spec.ServiceName)
	require.Regexp(t, `^[a-z0-9-]{40}$`, built.service.Name)

	require.True(t, admits(t, built.policies[0], prometheusPod, built.pod.Labels, 9797))
	require.False(t, admits(t, built.policies[0], map[string]string{"app": "shop"}, built.pod.Labels, 9797))
	require.True(t, admits(t, built.policies[1], built.pod.Labels, prometheusPod, 9090))
	require.Equal(t, "monitoring", built.policies[1].Namespace)
	require.True(t, selects(t, built.policies[1].Spec.Ingress[0].From[0].NamespaceSelector,
		map[string]string{"kubernetes.io/metadata.name": "shop"}))
}

// ownConfig has what Helm's templates, or its older YAML, would spoil.
const ownConfig = `sources: [{url: "${PROMETHEUS_URL:-http://localhost:9090}"}]
forecast_files: [teams/*.yaml]
forecasts:
  - name: queue
    query: queue_length
    holidays: NO
    slas: [{name: Long, above: queue_limit, on: [job], within: 1h, labels: {page: "yes"},
      annotations: {a: "{{ $labels.job }}"}}]
`

// ownFiles sets a configuration and its team's file, with the rules and dashboard that are printed for them.
func ownFiles(t *testing.T, team string) (flags []string) {
	config := write(t, ownConfig)
	teamFile := filepath.Join(filepath.Dir(config), "teams", "a.yaml")
	require.NoError(t, os.Mkdir(filepath.Dir(teamFile), 0o700))
	require.NoError(t, os.WriteFile(teamFile, []byte(team), 0o600))
	return []string{
		"--set-file=config=" + config, "--set-file=forecastFiles.a=" + teamFile,
		"--set-file=rules=" + write(t, printed(t, config, "rules", "--config.expand-env")),
		"--set-file=dashboard=" + write(t, printed(t, config, "dashboard", "--config.expand-env")),
	}
}

func TestOwnForecasts(t *testing.T) {
	before, after := ownFiles(t, "forecasts: []"), ownFiles(t, recipe.File("volume_free_bytes"))
	built, other := render(t, "a", withURL, after...), render(t, "b", withURL, before...)
	cfg := built.requireWorks(t)
	require.Equal(t, "http://prometheus:9090", cfg.Sources[0].URL)
	require.Len(t, cfg.Forecasts, 2)
	require.NotEqual(t, other.pod.Annotations["checksum/config"], built.pod.Annotations["checksum/config"])

	// Two teams' releases keep apart.
	require.NotEqual(t, other.rule.Name, built.rule.Name)
	require.False(t, selects(t, &other.monitor.Spec.Selector, built.service.Labels))
	require.False(t, selects(t, &meta.LabelSelector{MatchLabels: other.service.Spec.Selector}, built.pod.Labels))
	dashboard := decodeBoard(t, built.configMaps["a-forecast-exporter-dashboard"].Data["a-forecast-exporter.json"])
	require.Equal(t, []string{"a-forecast-exporter", "a-forecast-exporter", "Forecasts (a)"},
		[]string{dashboard.UID, dashboard.Templating.List[1].Current.Value, dashboard.Title})

	for want, flags := range map[string][]string{
		"rules has no alert for the SLA VolumeWillFill": {after[0], after[1], before[2], after[3]},
		"dashboard has no row for volume_free_bytes":    {after[0], after[1], after[2], before[3]},
		"set rules to what":                             {after[0], after[1], after[3]},
	} {
		output, _ := helm(t, append([]string{"template", chart, "--values", write(t, withURL)}, flags...)...)
		require.Contains(t, output, want)
	}
}

func TestHealthAlertsTellTwoReleasesApart(t *testing.T) {
	var file struct {
		Groups []monitoring.RuleGroup `json:"groups"`
	}
	for release, namespace := range map[string]string{"running": "shop", "pending": "blog"} {
		groups := render(t, release, withURL, "--namespace="+namespace).rule.Spec.Groups
		health := groups[len(groups)-1]
		health.Name = release
		file.Groups = append(file.Groups, health)
	}
	text, err := yaml.Marshal(file)
	require.NoError(t, err)
	test := promtest.RuleTest{Rules: string(text), Start: time.Unix(0, 0), Interval: time.Minute}
	test.Scrapes = slices.Repeat([]promtest.Scrape{promtest.ParseScrape(t, `up{job="running-forecast-exporter"} 1
forecast_exporter_build_info{job="running-forecast-exporter"} 1
forecast_exporter_config_last_reload_successful{job="running-forecast-exporter"} 0
`)}, 20)
	at := test.Start.Add(18 * time.Minute)
	test.Expect(at, `ALERTS{alertstate="firing", alertname="ForecastExporterDown", namespace="blog"}`, 1)
	test.Expect(at, `ALERTS{alertstate="firing", alertname="ForecastConfigReloadFailed", namespace="shop"}`, 1)
	test.Expect(at, `ALERTS`, 2)
	test.Run(t)
}

func TestProbesAndScrapesFollowTheWebFlags(t *testing.T) {
	for _, args := range []string{"[--web.route-prefix=/tools/]", "[--web.route-prefix, tools]"} {
		built := render(t, "a", withURL+"grafana: {datasourceNamespace: monitoring}\nextraArgs: "+args)
		require.Equal(t, "/tools/-/healthy", built.container().LivenessProbe.HTTPGet.Path)
		require.Equal(t, "/tools/-/ready", built.container().ReadinessProbe.HTTPGet.Path)
		require.Equal(t, "/tools/metrics", built.monitor.Spec.Endpoints[0].Path)
		source := built.configMaps["a-forecast-exporter-datasource"]
		require.Equal(t, "monitoring", source.Namespace)
		require.Contains(t, source.Data["a-forecast-exporter.yaml"], ".shop.svc:9797/tools\n")
	}
	built := render(t, "a", withURL+`extraArgs: [--web.config.file=/etc/secrets/web/web.yml]
serviceMonitor: {endpoint: {basicAuth: {username: {name: web, key: user}}}}`)
	require.NotNil(t, built.container().LivenessProbe.TCPSocket)
	require.NotNil(t, built.container().ReadinessProbe.TCPSocket)
	require.Equal(t, "web", built.monitor.Spec.Endpoints[0].BasicAuth.Username.Name)
}

func TestRefusedValues(t *testing.T) {
	for values, want := range map[string]string{
		"":                                   "set prometheus.url",
		"config: ${PROMETHEUS_URL}":          "config uses ${PROMETHEUS_URL}: set prometheus.url",
		withURL + "shard: 2":                 "'shard' not allowed",
		withURL + "shards: 0":                "/shards",
		withURL + "recipes: {volumes: true}": "recipes.volumes: the chart has no such recipe",
		withURL + "config: 'sources: [{url: http://localhost:9090}]'": "config does not use prometheus.url",
	} {
		output, err := helm(t, "template", chart, "--values", write(t, values))
		require.Error(t, err)
		require.Contains(t, output, want)
	}
}

// standInCluster returns a kubeconfig for as much of Kubernetes's API as a dry run asks for. It has a Prometheus for
// each release.
func standInCluster(t *testing.T, releases ...string) string {
	var servers, groups []string
	for _, release := range releases {
		servers = append(servers,
			fmt.Sprintf(`{"spec": {"ruleSelector": {"matchLabels": {"release": %q, "role": "rules"}},
			"serviceMonitorSelector": {"matchLabels": {"release": %[1]q}}}}`, release))
	}
	replies := map[string]string{
		"/version": `{"major": "1", "minor": "34", "gitVersion": "v1.34.0"}`, "/api": `{"versions": ["v1"]}`,
		"/apis/monitoring.coreos.com/v1/prometheuses": `{"apiVersion": "monitoring.coreos.com/v1", "kind": ` +
			`"PrometheusList", "items": [` + strings.Join(servers, ",") + `]}`,
	}
	for version, kinds := range map[string][]string{
		"v1": {"ConfigMap", "Service", "ServiceAccount"}, "apps/v1": {"Deployment"},
		"monitoring.coreos.com/v1": {"Prometheus", "PrometheusRule", "ServiceMonitor"},
	} {
		list, path := meta.APIResourceList{GroupVersion: version}, "/api/v1"
		for _, kind := range kinds {
			list.APIResources = append(list.APIResources, meta.APIResource{
				Kind: kind, Name: strings.Replace(strings.ToLower(kind)+"s", "uss", "uses", 1), Namespaced: true,
			})
		}
		if group, _, named := strings.Cut(version, "/"); named {
			path, groups = "/apis/"+version, append(groups,
				fmt.Sprintf(`{"name": %q, "versions": [{"groupVersion": %q, "version": "v1"}]}`, group, version))
		}
		text, err := json.Marshal(list)
		require.NoError(t, err)
		replies[path] = string(text)
	}
	replies["/apis"] = `{"groups": [` + strings.Join(groups, ",") + `]}`
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if replies[r.URL.Path] == "" {
			w.WriteHeader(http.StatusNotFound)
		}
		fmt.Fprint(w, replies[r.URL.Path])
	}))
	t.Cleanup(server.Close)
	return write(t,
		fmt.Sprintf(
			"{current-context: a, contexts: [{name: a, context: {cluster: a}}], clusters: [{name: a, cluster: "+
				"{server: %q}}]}", server.URL))
}

func TestLabelsAreCopiedFromTheClustersPrometheus(t *testing.T) {
	against := func(releases ...string) []string {
		return []string{
			"--dry-run=server", "--disable-openapi-validation", "--kubeconfig=" + standInCluster(t, releases...),
		}
	}
	built := render(t, "a", withURL, against("metrics")...)
	require.Subset(t, built.rule.Labels, map[string]string{"release": "metrics", "role": "rules"})
	require.Equal(t, "metrics", built.monitor.Labels["release"])

	output, _ := helm(t,
		append([]string{"template", chart, "--values", write(t, withURL)}, against("one", "two")...)...)
	require.Contains(t, output, "select release=one and release=two: choose with prometheus.selectorLabels")
	built = render(t, "a", withURL, append(against("one", "two"), "--set=prometheus.selectorLabels.release=two")...)
	require.Equal(t, "two", built.rule.Labels["release"])
}
