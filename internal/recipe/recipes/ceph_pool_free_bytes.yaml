forecasts:
  # What can still be written to each Ceph pool. Pools share their disks, so the small ones leave the alert to the large.
  - name: ceph_pool_free_bytes
    query: >-
      min by (cluster, namespace, pool_id) (ceph_pool_max_avail)
      * on (cluster, namespace, pool_id) group_left (name) group by (cluster, namespace, pool_id, name) (ceph_pool_metadata)
    slas:
      - name: CephPoolWillFill
        below: 0
        within: 24h
        only_if: >-
          max by (cluster, namespace, pool_id) (ceph_pool_stored)
          >= on (cluster, namespace) group_left 0.5 * max by (cluster, namespace) (ceph_pool_stored)
        labels: {severity: warning}
