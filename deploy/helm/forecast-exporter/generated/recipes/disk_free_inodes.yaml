forecasts:
  # Inodes of the Linux filesystems that have a fixed number.
  - name: disk_free_inodes
    query: >-
      min without (pod) (
      node_filesystem_files_free{fstype!~"tmpfs|ramfs|overlay|btrfs|zfs", mountpoint!~"/var/lib/(kubelet|docker|containers)/.+"}
      unless node_filesystem_files == 0 unless node_filesystem_readonly == 1
      unless (node_filesystem_readonly{mountpoint=~"/.+"} and ignoring (mountpoint) node_filesystem_readonly{fstype=~"ext.|xfs", mountpoint="/"} == 0)
      unless (node_filesystem_readonly{mountpoint=~"/.+/.+"} and ignoring (mountpoint) node_filesystem_readonly{fstype=~"ext.|xfs", mountpoint=~"/[^/]+"} == 0))
    slas:
      - name: InodesWillRunOut
        below: 0.05 * max without (pod) (node_filesystem_files) # where a Kubernetes node evicts its pods
        within: 24h
        labels: {severity: warning}
