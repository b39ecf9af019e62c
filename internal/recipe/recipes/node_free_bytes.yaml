forecasts:
  # The filesystem at whose last tenth a Kubernetes node evicts its pods. Above 15% free, it still has images to delete.
  # Hosts whose node_exporter is not a pod are left out.
  - name: node_free_bytes
    query: >-
      min without (pod) (node_filesystem_avail_bytes{mountpoint=~"/|/var|/var/lib/kubelet"}
      unless node_filesystem_size_bytes == 0 unless node_filesystem_readonly == 1
      unless (node_filesystem_readonly{mountpoint=~"/.+"} and ignoring (mountpoint) node_filesystem_readonly{fstype=~"ext.|xfs", mountpoint="/"} == 0)
      unless (node_filesystem_readonly{mountpoint=~"/.+/.+"} and ignoring (mountpoint) node_filesystem_readonly{fstype=~"ext.|xfs", mountpoint="/var"} == 0)
      unless on (job, instance) node_uname_info{pod="", node=""})
    slas:
      - name: NodeWillEvictPods
        below: 0.1 * max without (pod) (node_filesystem_size_bytes{mountpoint=~"/|/var|/var/lib/kubelet"})
        within: 6h
        only_if: node_filesystem_avail_bytes{mountpoint=~"/|/var|/var/lib/kubelet"} < 0.15 * node_filesystem_size_bytes
        labels: {severity: warning}
