forecasts:
  # The requests of each service behind Traefik.
  - name: traefik_requests_per_second
    query: sum by (cluster, service, exported_service) (rate(traefik_service_requests_total[$__rate_interval]))
    anomaly: {alert: UnusualTraffic, min_change: 20%, labels: {severity: warning}}
