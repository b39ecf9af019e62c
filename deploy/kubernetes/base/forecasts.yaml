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

  # The memory of Linux hosts, each against its own total. What ZFS's cache can give back counts as free.
  - name: memory_used_bytes
    query: >-
      max without (pod) (node_memory_MemTotal_bytes - node_memory_MemAvailable_bytes
      - (clamp_min(node_zfs_arc_size - node_zfs_arc_c_min, 0) or 0 * node_memory_MemTotal_bytes))
    slas:
      - name: MemoryWillRunOut
        above: 0.95 * max without (pod) (node_memory_MemTotal_bytes)
        within: 6h
        labels: {severity: warning}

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

  # The share of its memory limit that a container or native sidecar uses, in the fullest pod of each workload.
  # The workload is the pod's owner, less a ReplicaSet's hash, so it outlasts a rollout. A bare or static pod is its own.
  - name: workload_memory_ratio
    query: |-
      max by (cluster, namespace, workload, container) (
        max by (cluster, namespace, pod, container) (max_over_time(container_memory_working_set_bytes{container!=""}[$__rate_interval]))
        / max by (cluster, namespace, pod, container) (
          last_over_time(kube_pod_container_resource_limits{resource="memory"}[15m]) > 0
          or last_over_time(kube_pod_init_container_resource_limits{resource="memory"}[15m]) > 0)
        * on (cluster, namespace, pod) group_left (workload) topk by (cluster, namespace, pod) (1,
          label_replace(last_over_time(kube_pod_owner{owner_kind=~"|<none>|Node"}[15m]), "workload", "$1", "pod", "(.+)")
          or label_replace(last_over_time(kube_pod_owner{owner_kind!~"|<none>|Node|Job|Workflow|TaskRun"}[15m]),
            "workload", "$1", "owner_name", "(.+?)(-[4-9bcdf]{5,10})?"))
      )
    partition_by: namespace
    slas:
      # A kill frees the memory, and it takes a while to see that it fills again.
      - {name: WorkloadWillRunOutOfMemory, above: 0.95, within: 6h, keep_firing_for: 1h, labels: {severity: warning}}

  # The CPU and memory that pods and their native sidecars request, as a share of what the nodes can allocate.
  # Control-plane nodes that take no ordinary pods are left out, with what runs on them.
  - name: cluster_requested_ratio
    query: |-
      sum by (cluster, resource) (
        max by (cluster, namespace, pod, container, resource) ((
          kube_pod_container_resource_requests{resource=~"cpu|memory"}
          or kube_pod_init_container_resource_requests{resource=~"cpu|memory"} and on (cluster, namespace, pod, container)
            (kube_pod_init_container_info{restart_policy="Always"} or kube_pod_init_container_status_running == 1)
        ) unless on (cluster, node) kube_node_spec_taint{key=~"node-role.kubernetes.io/(control-plane|master)", effect="NoSchedule"})
        and on (cluster, namespace, pod) kube_pod_status_phase{phase=~"Pending|Running"} == 1
      ) / sum by (cluster, resource) (
        max by (cluster, node, resource) (kube_node_status_allocatable{resource=~"cpu|memory"})
        unless on (cluster, node) kube_node_spec_taint{key=~"node-role.kubernetes.io/(control-plane|master)", effect="NoSchedule"})
    slas:
      - {name: ClusterWillBeFull, above: 0.95, within: 24h, labels: {severity: warning}}
