forecasts:
  # Each Prometheus's storage against retention.size, from which it keeps less history than retention.time asks for.
  # It is quiet once that has begun. Without that flag the limit is out of reach, and only the disk's own alert applies.
  - name: prometheus_storage_bytes
    query: >-
      max by (cluster, namespace, job)
      (prometheus_tsdb_storage_blocks_bytes + prometheus_tsdb_wal_storage_size_bytes + prometheus_tsdb_head_chunks_storage_size_bytes)
    slas:
      - name: PrometheusWillShortenItsHistory
        above: >-
          max by (cluster, namespace, job)
          (prometheus_tsdb_retention_limit_bytes > 0 or prometheus_tsdb_retention_limit_bytes + 2 ^ 50)
        within: 24h
        only_if: max by (cluster, namespace, job) (increase(prometheus_tsdb_size_retentions_total[3d])) == 0
        labels: {severity: warning}
