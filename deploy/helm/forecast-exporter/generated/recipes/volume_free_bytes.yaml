forecasts:
  # Persistent volumes, by their claim, so that one keeps its history when its pod moves. Raw block claims, which report
  # nothing as used or free, are left out, and so are read-only ones and those with the label excluded_from_alerts.
  - name: volume_free_bytes
    query: |-
      min by (cluster, namespace, persistentvolumeclaim) (kubelet_volume_stats_available_bytes
        unless kubelet_volume_stats_capacity_bytes == 0
        unless kubelet_volume_stats_available_bytes + kubelet_volume_stats_used_bytes == 0)
      unless on (cluster, namespace, persistentvolumeclaim) (
        last_over_time(kube_persistentvolumeclaim_access_mode{access_mode="ReadOnlyMany"}[1h]) == 1
        or last_over_time(kube_persistentvolumeclaim_labels{label_excluded_from_alerts="true"}[1h]))
    partition_by: namespace
    slas:
      - {name: VolumeWillFill, below: 0, within: 24h, labels: {severity: warning}}
      - {name: VolumeWillFillSoon, alert: VolumeWillFill, below: 0, within: 4h, labels: {severity: critical}}
