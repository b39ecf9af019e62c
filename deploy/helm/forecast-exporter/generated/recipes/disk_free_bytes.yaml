forecasts:
  # Linux filesystems. Those that are read-only or have no size are always full, and are left out. So are bind mounts
  # that lie deeper than the filesystem's own. The mounts of one btrfs or ZFS pool are one series, but a dataset with a
  # quota, which has less room than its pool, also has its own.
  - name: disk_free_bytes
    query: |-
      min without (pod) (
        node_filesystem_avail_bytes{fstype!~"tmpfs|ramfs|overlay|btrfs|zfs", mountpoint!~"/var/lib/(kubelet|docker|containers)/.+"}
        unless node_filesystem_size_bytes == 0 unless node_filesystem_readonly == 1
        unless (node_filesystem_readonly{mountpoint=~"/.+"} and ignoring (mountpoint) node_filesystem_readonly{fstype=~"ext.|xfs", mountpoint="/"} == 0)
        unless (node_filesystem_readonly{mountpoint=~"/.+/.+"} and ignoring (mountpoint) node_filesystem_readonly{fstype=~"ext.|xfs", mountpoint=~"/[^/]+"} == 0))
      or min without (pod, mountpoint) (node_filesystem_avail_bytes{fstype="btrfs"} unless node_filesystem_readonly == 1)
      or quantile without (pod, device, mountpoint) (0.75,
        label_replace(node_filesystem_avail_bytes{fstype="zfs"}, "pool", "$1", "device", "([^/@]+).*"))
      or min without (pod) (
        label_replace(node_filesystem_avail_bytes{fstype="zfs"} unless node_filesystem_readonly == 1, "pool", "$1", "device", "([^/@]+).*"))
      < ignoring (device, mountpoint) group_left 0.9 * quantile without (pod, device, mountpoint) (0.75,
        label_replace(node_filesystem_avail_bytes{fstype="zfs"}, "pool", "$1", "device", "([^/@]+).*"))
    slas:
      - name: DiskWillFill
        below: 0
        within: 24h
        # A Kubernetes node frees its root filesystem by itself, and has NodeWillEvictPods until that has failed.
        only_if: node_filesystem_avail_bytes unless node_filesystem_avail_bytes{pod!="", mountpoint="/"} > 0.1 * node_filesystem_size_bytes
        labels: {severity: warning}
      - {name: DiskWillFillSoon, alert: DiskWillFill, below: 0, within: 4h, labels: {severity: critical}}
