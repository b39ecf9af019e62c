forecasts:
  # The requests of each job that uses Micrometer, as Spring Boot does.
  - name: micrometer_requests_per_second
    query: sum by (cluster, namespace, job) (rate(http_server_requests_seconds_count[$__rate_interval]))
    anomaly: {alert: UnusualTraffic, min_change: 20%, labels: {severity: warning}}
