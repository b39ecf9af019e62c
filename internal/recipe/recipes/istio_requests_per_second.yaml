forecasts:
  # The requests of each service in Istio's mesh, with sidecars or in ambient mode.
  - name: istio_requests_per_second
    query: sum by (cluster, destination_service) (rate(istio_requests_total{reporter=~"destination|waypoint"}[$__rate_interval]))
    anomaly: {alert: UnusualTraffic, min_change: 20%, labels: {severity: warning}}
