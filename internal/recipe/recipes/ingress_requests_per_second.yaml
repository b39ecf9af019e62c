forecasts:
  # The requests of each ingress of ingress-nginx.
  - name: ingress_requests_per_second
    query: sum by (cluster, namespace, exported_namespace, ingress) (rate(nginx_ingress_controller_requests[$__rate_interval]))
    anomaly: {alert: UnusualTraffic, min_change: 20%, labels: {severity: warning}}
