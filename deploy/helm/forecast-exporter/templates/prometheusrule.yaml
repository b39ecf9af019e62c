{{- if .Values.prometheusRule.enabled }}
{{- $forecasts := (include "forecast-exporter.forecasts" . | fromJson).forecasts }}
{{- $groups := list }}
{{- if .Values.config }}
  {{- $groups = (fromYaml .Values.rules).groups | required "with a config of your own, set rules to what `forecast_exporter rules` prints for it" }}
{{- else }}
  {{- range (.Files.Get "generated/rules.yaml" | fromYaml).groups }}
    {{- if or (not (hasPrefix "predicted_" .name)) (get $.Values.recipes (trimPrefix "predicted_" .name)) }}{{ $groups = append $groups . }}{{ end }}
  {{- end }}
{{- end }}

{{- $covered := list }}
{{- range $groups }}{{ range .rules }}{{ if .record }}{{ $covered = append $covered (printf "%v %v" .labels.forecast .labels.sla) }}{{ end }}{{ end }}{{ end }}
{{- range $forecast := $forecasts }}
  {{- range .slas }}
    {{- if not (or (has (printf "%v %v" $forecast.name .name) $covered) (contains "${" (toString .name))) }}
      {{- fail (printf "rules has no alert for the SLA %v of %v: print it again with `forecast_exporter rules`" .name $forecast.name) }}
    {{- end }}
  {{- end }}
{{- end }}

{{- /* The health alerts watch this release alone. They get its namespace, by which an AlertmanagerConfig picks its alerts. */}}
{{- $job := include "forecast-exporter.name" . }}
{{- range $groups }}
  {{- if and (eq .name "forecast_exporter") $.Values.serviceMonitor.enabled }}
    {{- range .rules }}
      {{- $expr := regexReplaceAll "(forecast_exporter_[a-z_]+)\\{" .expr (printf "${1}{job=%q, " $job) }}
      {{- $expr = regexReplaceAll "(forecast_exporter_[a-z_]+)([^a-z_{]|$)" $expr (printf "${1}{job=%q}${2}" $job) }}
      {{- /* A pod that is Pending is no target, and has no up. */}}
      {{- if eq .alert "ForecastExporterDown" }}{{ $expr = printf "up{job=%q} == 0 or absent(up{job=%q})" $job $job }}{{ end }}
      {{- $_ := set . "expr" $expr }}
      {{- $_ = set . "labels" (merge (dict "namespace" $.Release.Namespace "job" $job) .labels) }}
    {{- end }}
  {{- end }}
{{- end }}

{{- $labels := include "forecast-exporter.selectorLabels" (dict "root" . "selector" "ruleSelector") | fromYaml -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata: {{- include "forecast-exporter.metadata" (dict "root" . "labels" $labels) | nindent 2 }}
spec:
  groups: {{- toYaml $groups | nindent 4 }}
{{- end }}
