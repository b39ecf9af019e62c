# Mount this folder's parent at /etc/grafana/provisioning.
apiVersion: 1

datasources:
  # The past: what Prometheus has scraped.
  - name: Prometheus
    uid: prometheus
    type: prometheus
    access: proxy
    url: http://prometheus:9090
    isDefault: true

  # The future: whole curves, from the exporter's own query API.
  - name: forecast_exporter
    uid: forecast-exporter
    type: prometheus
    access: proxy
    url: http://forecast-exporter:9797
    jsonData:
      manageAlerts: false # It has no rules to list.
