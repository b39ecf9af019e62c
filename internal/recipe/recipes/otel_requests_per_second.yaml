forecasts:
  # The requests of each job that uses OpenTelemetry.
  - name: otel_requests_per_second
    query: sum by (cluster, namespace, job) (rate(http_server_request_duration_seconds_count[$__rate_interval]))
    anomaly: {alert: UnusualTraffic, min_change: 20%, labels: {severity: warning}}
