forecasts:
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
