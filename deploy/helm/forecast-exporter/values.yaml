image:
  # No image is published. Build one from the Dockerfile, and give its name here.
  repository: forecast_exporter
  tag: "" # by default the chart's appVersion
  pullPolicy: IfNotPresent
imagePullSecrets: []

prometheus:
  # Where history is read, such as http://prometheus-operated.monitoring:9090.
  url: ""
  # Further keys of that source, such as basic_auth, tls_config or sigv4.
  source: {}
  # The labels by which your Prometheus selects ServiceMonitors and PrometheusRules. Left empty, they are
  # copied from the cluster's Prometheus resources. Where there are none, or no cluster is asked, as
  # under `helm template` and Argo CD, they are {release: kube-prometheus-stack}.
  selectorLabels: {}

# The forecasts to run. One that finds no series raises ForecastEmpty: turn it off.
recipes:
  volume_free_bytes: true
  workload_memory_ratio: true
  cluster_requested_ratio: true
  disk_free_bytes: true
  disk_free_inodes: true
  node_free_bytes: true
  memory_used_bytes: true
  quota_used_ratio: false
  etcd_database_bytes: false
  windows_disk_free_bytes: false

# Your own configuration in place of the recipes, with what the commands rules and dashboard print for it.
# Each is the text of a file: pass it with --set-file. ${PROMETHEUS_URL} is prometheus.url.
config: ""
rules: ""
dashboard: ""
# Texts by name, for a config that has forecast_files: [teams/*.yaml].
forecastFiles: {}

# With more than one, the exporter runs as a StatefulSet.
shards: 1

# Secrets of this namespace, each mounted at /etc/secrets/NAME for keys such as password_file.
secrets: []
# The container's environment, which the configuration reads as ${NAME}.
env: []
envFrom: []
# The probes and the scrape follow a --web.route-prefix=PATH here. With --web.config.file, the probes only connect.
extraArgs: []

serviceAccount:
  create: true
  name: "" # by default the release's
  # For a cloud identity, such as eks.amazonaws.com/role-arn.
  annotations: {}

serviceMonitor:
  enabled: true
  interval: 30s
  # Further keys of its endpoint, such as the basicAuth or scheme that --web.config.file asks for.
  endpoint: {}
prometheusRule:
  enabled: true
grafana:
  # ConfigMaps for Grafana's sidecar: the dashboard, and the exporter as the data source of its curves.
  enabled: true
  dashboardLabels: {grafana_dashboard: "1"}
  datasourceLabels: {grafana_datasource: "1"}
  # Grafana's namespace, if it is not the release's. The sidecar looks for data sources only there.
  datasourceNamespace: ""

networkPolicy:
  # Lets only these peers reach the exporter. It does not limit where the exporter connects to.
  enabled: false
  from:
    - namespaceSelector: {}
      podSelector:
        matchExpressions:
          - {key: app.kubernetes.io/name, operator: In, values: [prometheus, grafana, keda-operator]}
  # Lets the exporter reach a Prometheus that has a NetworkPolicy already, as kube-prometheus's does.
  # On one that has none, this would shut out everyone else.
  admitToPrometheus:
    enabled: false
    namespace: "" # by default the release's
    podLabels: {app.kubernetes.io/name: prometheus}
    port: 9090

resources: # for 10,000 series
  requests: {cpu: 100m, memory: 1Gi}
  limits: {memory: 1Gi}
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65534
  runAsGroup: 65534
  fsGroup: 65534
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
podLabels: {}
podAnnotations: {}
nodeSelector: {kubernetes.io/os: linux}
tolerations: []
affinity: {}
priorityClassName: ""
