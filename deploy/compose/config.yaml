# The example configuration, with this setup's Prometheus.
sources:
  - url: http://prometheus:9090

defaults:
  history: 14d
  step: 5m
  horizons: [15m, 1h, 24h]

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

  # The memory of Linux hosts, each against its own total. What ZFS's cache can give back counts as free.
  - name: memory_used_bytes
    query: >-
      max without (pod) (node_memory_MemTotal_bytes - node_memory_MemAvailable_bytes
      - (clamp_min(node_zfs_arc_size - node_zfs_arc_c_min, 0) or 0 * node_memory_MemTotal_bytes))
    slas:
      - name: MemoryWillRunOut
        above: 0.95 * max without (pod) (node_memory_MemTotal_bytes) # a limit for each host, matched by label
        within: 6h
        labels: {severity: warning}

  - name: network_receive_bytes_per_second
    query: sum without (device) (rate(node_network_receive_bytes_total{device!="lo"}[$__rate_interval]))
    anomaly: # traffic that is not as usual for the time
      alert: UnusualTraffic
      labels: {severity: info}

  - name: busy_cpu_cores
    query: sum without (instance, cpu, mode) (rate(node_cpu_seconds_total{mode!~"idle|iowait|steal"}[$__rate_interval]))

capacity:
  - name: nodes
    demand:
      - {forecast: busy_cpu_cores, per_replica: 2}
    current: count without (instance) (node_memory_MemTotal_bytes)
    startup: 15m
    costs: {replica_hour: 0.10, shortfall_hour: 2.00, change: 0.01}
