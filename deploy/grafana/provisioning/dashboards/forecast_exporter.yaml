# Mount deploy/grafana/dashboards at the path below.
apiVersion: 1

providers:
  - name: forecast_exporter
    type: file
    options:
      path: /var/lib/grafana/dashboards
