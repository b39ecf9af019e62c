forecasts:
  # The series in each Prometheus's memory. They have no fixed limit, so the alert is for an unusual rise.
  - name: prometheus_series
    query: max by (cluster, namespace, job) (prometheus_tsdb_head_series)
    anomaly: {alert: PrometheusSeriesAreMultiplying, direction: above, min_change: 50%, absent: false, for: 30m, labels: {severity: warning}}
