apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../base, deployment.yaml]
images:
  - {name: forecast_exporter, newName: registry.example.com/forecast_exporter, newTag: dev}
