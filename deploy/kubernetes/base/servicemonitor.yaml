apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: forecast-exporter
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: forecast-exporter}
  endpoints:
    - port: forecasts
      interval: 30s
      # A forecast must carry its own series' labels and nothing of the pod that made
      # it, or joins break and alerts fire anew when it moves to another pod.
      honorLabels: true
      relabelings:
        - {action: replace, sourceLabels: [__meta_kubernetes_pod_name], targetLabel: instance}
        - {action: labeldrop, regex: namespace|pod|service|container|endpoint}
