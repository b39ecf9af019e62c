# What the three ways to run the exporter share. Apply one of those, not this.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [service.yaml, servicemonitor.yaml]
configMapGenerator:
  - name: forecast-exporter
    files: [config.yaml]
