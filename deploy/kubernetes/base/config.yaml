sources:
  - url: http://prometheus-operated:9090

forecasts:
  - name: volume_free_bytes
    query: max by (namespace, persistentvolumeclaim) (kubelet_volume_stats_available_bytes)
    partition_by: namespace # spreads the series over shards, where there are several
    slas:
      - {name: VolumeWillFill, below: 0, within: 24h, labels: {severity: warning}}
