# Tells Kustomize where a Prometheus resource names the generated ConfigMap.
nameReference:
  - kind: ConfigMap
    fieldSpecs:
      - {kind: Prometheus, path: spec/volumes/configMap/name}
