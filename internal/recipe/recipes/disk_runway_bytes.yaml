forecasts:
  # The days until a Linux filesystem or pool is full, up to half a year ahead.
  - name: disk_runway_bytes
    query: |-
      min without (pod) (min_over_time(
        node_filesystem_avail_bytes{fstype!~"tmpfs|ramfs|overlay|btrfs|zfs", mountpoint!~"/var/lib/(kubelet|docker|containers)/.+"}[$__interval])
        unless node_filesystem_size_bytes == 0 unless node_filesystem_readonly == 1
        unless (node_filesystem_readonly{mountpoint=~"/.+"} and ignoring (mountpoint) node_filesystem_readonly{fstype=~"ext.|xfs", mountpoint="/"} == 0)
        unless (node_filesystem_readonly{mountpoint=~"/.+/.+"} and ignoring (mountpoint) node_filesystem_readonly{fstype=~"ext.|xfs", mountpoint=~"/[^/]+"} == 0))
      or min without (pod, mountpoint) (min_over_time(node_filesystem_avail_bytes{fstype="btrfs"}[$__interval]) unless node_filesystem_readonly == 1)
      or quantile without (pod, device, mountpoint) (0.75,
        label_replace(min_over_time(node_filesystem_avail_bytes{fstype="zfs"}[$__interval]), "pool", "$1", "device", "([^/@]+).*"))
    step: 1d
    history: 180d
    horizons: [30d, 90d, 180d]
    slas:
      - {name: DiskFullWithinAMonth, below: 0, within: 30d, confidence: 0.9, labels: {severity: warning}}
