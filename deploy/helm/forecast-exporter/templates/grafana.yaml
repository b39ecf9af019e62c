{{- if .Values.grafana.enabled }}
{{- $name := include "forecast-exporter.name" . }}
{{- $text := .Files.Get "generated/dashboard.json" }}
{{- if .Values.config }}
  {{- $text = required "with a config of your own, set dashboard to what `forecast_exporter dashboard` prints for it" .Values.dashboard }}
{{- end }}
{{- range (include "forecast-exporter.forecasts" . | fromJson).forecasts }}
  {{- if not (contains (printf "\"series_%v\"" .name) $text) }}
    {{- fail (printf "dashboard has no row for %v: print it again with `forecast_exporter dashboard`" .name) }}
  {{- end }}
{{- end }}
{{- $dashboard := mustFromJson $text }}

{{- /* A recipe that is turned off loses its row, the panels in it, and its picker. */}}
{{- $unwanted := list }}
{{- range $recipe, $wanted := .Values.recipes }}
  {{- if not (or $wanted $.Values.config) }}{{ $unwanted = append $unwanted (printf "series_%s" $recipe) }}{{ end }}
{{- end }}
{{- $panels := list }}
{{- $row := "" }}
{{- range $dashboard.panels }}
  {{- if eq .type "row" }}{{ $row = get . "repeat" }}{{ end }}
  {{- if not (has $row $unwanted) }}{{ $panels = append $panels . }}{{ end }}
{{- end }}
{{- $variables := list }}
{{- range $dashboard.templating.list }}
  {{- if eq .name "curves" }}{{ $_ := set . "current" (dict "text" $name "value" $name) }}{{ end }}
  {{- if not (has .name $unwanted) }}{{ $variables = append $variables . }}{{ end }}
{{- end }}
{{- $_ := set $dashboard "panels" $panels }}
{{- $_ = set $dashboard.templating "list" $variables }}

{{- /* Grafana provisions no two dashboards of one uid or title, and another team may have a release too. */}}
{{- if and (eq $dashboard.uid "forecast-exporter") (ne $name "forecast-exporter") }}
  {{- $_ = set $dashboard "uid" $name }}
  {{- $_ = set $dashboard "title" (printf "%s (%s)" $dashboard.title .Release.Name) }}
{{- end -}}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "forecast-exporter.metadata" (dict "root" . "suffix" "-dashboard" "labels" .Values.grafana.dashboardLabels) | nindent 2 }}
data:
  {{ $name }}.json: {{ toRawJson $dashboard | toJson }}
{{- /* A shard has only its own curves. Those of all come through Prometheus's remote read. */}}
{{- if eq (int .Values.shards) 1 }}
---
apiVersion: v1
kind: ConfigMap
metadata: {{- include "forecast-exporter.metadata" (dict "root" . "suffix" "-datasource" "labels" .Values.grafana.datasourceLabels "namespace" .Values.grafana.datasourceNamespace) | nindent 2 }}
data:
  {{ $name }}.yaml: |
    apiVersion: 1
    datasources:
      - name: {{ $name }}
        uid: {{ $name }}
        type: prometheus
        access: proxy
        url: http://{{ $name }}.{{ .Release.Namespace }}.svc:9797{{ include "forecast-exporter.prefix" . }}
        jsonData: {manageAlerts: false}
{{- end }}
{{- end }}
