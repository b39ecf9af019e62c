{{/* Short enough for Grafana's uid, and so for a StatefulSet too. A hash keeps long names apart. */}}
{{- define "forecast-exporter.name" -}}
{{- $name := .Release.Name | replace "." "-" -}}
{{- if not (contains .Chart.Name $name) }}{{ $name = printf "%s-%s" $name .Chart.Name }}{{ end -}}
{{- if gt (len $name) 40 }}{{ $name = printf "%s-%s" (trunc 33 $name) (sha256sum $name | trunc 6) }}{{ end -}}
{{ $name }}
{{- end }}

{{- define "forecast-exporter.podSelector" -}}
app.kubernetes.io/name: forecast-exporter
app.kubernetes.io/instance: {{ quote .Release.Name }}
{{- end }}

{{/* Takes the root, and optionally a suffix for the name, further labels and another namespace. */}}
{{- define "forecast-exporter.metadata" -}}
{{- $labels := dict "app.kubernetes.io/managed-by" .root.Release.Service -}}
name: {{ include "forecast-exporter.name" .root }}{{ default "" .suffix }}
namespace: {{ default .root.Release.Namespace .namespace | quote }}
labels: {{- merge (include "forecast-exporter.podSelector" .root | fromYaml) (default dict .labels) $labels | toYaml | nindent 2 }}
{{- end }}

{{- define "forecast-exporter.serviceAccount" -}}
{{ .Values.serviceAccount.name | default (ternary (include "forecast-exporter.name" .) "default" .Values.serviceAccount.create) }}
{{- end }}

{{/* The labels without which Prometheus ignores a resource. Takes the root, and the selector's key in a Prometheus resource. */}}
{{- define "forecast-exporter.selectorLabels" -}}
{{- $labels := deepCopy .root.Values.prometheus.selectorLabels -}}
{{- if not $labels -}}
  {{- $servers := (lookup "monitoring.coreos.com/v1" "Prometheus" "" "").items -}}
  {{- range $servers -}}
    {{- range $name, $value := dig "spec" $.selector "matchLabels" dict . -}}
      {{- if and (hasKey $labels $name) (ne (get $labels $name) $value) -}}
        {{- fail (printf "the cluster's Prometheus resources select %s=%s and %s=%s: choose with prometheus.selectorLabels" $name (get $labels $name) $name $value) -}}
      {{- end -}}
      {{- $_ := set $labels $name $value -}}
    {{- end -}}
  {{- end -}}
  {{- if not $servers }}{{ $labels = dict "release" "kube-prometheus-stack" }}{{ end -}}
{{- end -}}
{{ toYaml $labels }}
{{- end }}

{{/* The path before every route, which is empty or starts with a slash. */}}
{{- define "forecast-exporter.prefix" -}}
{{- with regexFind "--web\\.route-prefix[= ]\\S+" (join " " .Values.extraArgs) | trimPrefix "--web.route-prefix" | trimAll "= /" }}/{{ . }}{{ end -}}
{{- end }}

{{/* Takes the root and a route. A web configuration may ask for a password or a certificate, which a probe lacks. */}}
{{- define "forecast-exporter.probe" -}}
{{- if contains "--web.config.file" (join " " .root.Values.extraArgs) -}}
{tcpSocket: {port: forecasts}, timeoutSeconds: 5}
{{- else -}}
{httpGet: {path: {{ print (include "forecast-exporter.prefix" .root) .route | quote }}, port: forecasts}, timeoutSeconds: 5}
{{- end -}}
{{- end }}
