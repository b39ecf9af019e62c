forecasts:
  # The requests of each job, with an alert when they are not as usual for the time.
  - name: http_requests_per_second
    query: sum by (cluster, namespace, job) (rate(http_requests_total[$__rate_interval]))
    anomaly: {alert: UnusualTraffic, min_change: 20%, labels: {severity: warning}}
