apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../base, prometheus.yaml]
images:
  - {name: forecast_exporter, newName: registry.example.com/forecast_exporter, newTag: dev}
configurations: [references.yaml]
