forecasts:
  # The requests of each job that uses OpenTelemetry, where its names keep their dots.
  - name: otel_dotted_requests_per_second
    query: >-
      sum by (cluster, namespace, job) (
      rate({__name__=~"http[.]server[.]request[.]duration(_seconds)?_count"}[$__rate_interval]))
    anomaly: {alert: UnusualTraffic, min_change: 20%, labels: {severity: warning}}
