# The parts to add to your own Prometheus resource. The sidecar has no readiness
# probe, which would keep Prometheus itself out of service during the first load.
apiVersion: monitoring.coreos.com/v1
kind: Prometheus
metadata:
  name: main
spec:
  retention: 15d
  serviceMonitorSelector: {}
  podMetadata:
    labels: {app.kubernetes.io/component: forecast-exporter}
  containers:
    - name: forecast-exporter
      image: forecast_exporter # build it from the Dockerfile, and name your registry under images in kustomization.yaml
      args:
        - serve
        - --config.file=/etc/forecast_exporter/config.yaml
      ports:
        - {name: forecasts, containerPort: 9797}
      livenessProbe:
        httpGet: {path: /-/healthy, port: forecasts}
      resources: # for 10,000 series
        requests: {cpu: 100m, memory: 1Gi}
        limits: {memory: 1Gi}
      securityContext:
        runAsNonRoot: true
        runAsUser: 65534
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities: {drop: [ALL]}
        seccompProfile: {type: RuntimeDefault}
      volumeMounts:
        - {name: forecast-exporter, mountPath: /etc/forecast_exporter, readOnly: true}
  volumes:
    - {name: forecast-exporter, configMap: {name: forecast-exporter}}
