{{- if .Values.serviceMonitor.enabled }}
{{- $labels := include "forecast-exporter.selectorLabels" (dict "root" . "selector" "serviceMonitorSelector") | fromYaml -}}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata: {{- include "forecast-exporter.metadata" (dict "root" . "labels" $labels) | nindent 2 }}
spec:
  selector:
    matchLabels: {{- include "forecast-exporter.podSelector" . | nindent 6 }}
  endpoints:
    - port: forecasts
      interval: {{ .Values.serviceMonitor.interval }}
      path: {{ print (include "forecast-exporter.prefix" .) "/metrics" | quote }}
      {{- with .Values.serviceMonitor.endpoint }}{{ toYaml . | nindent 6 }}{{ end }}
      # A forecast must carry its own series' labels, and none of the pod that made it.
      honorLabels: true
      relabelings:
        - {action: replace, sourceLabels: [__meta_kubernetes_pod_name], targetLabel: instance}
        - {action: labeldrop, regex: namespace|pod|service|container|endpoint}
{{- end }}
