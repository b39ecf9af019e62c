apiVersion: v1
kind: Service
metadata:
  name: forecast-exporter
  labels: {app.kubernetes.io/component: forecast-exporter}
spec:
  clusterIP: None # gives each shard a name of its own
  selector: {app.kubernetes.io/component: forecast-exporter}
  ports:
    - {name: forecasts, port: 9797, targetPort: forecasts}
