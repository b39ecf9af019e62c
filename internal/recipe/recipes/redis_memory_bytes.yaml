forecasts:
  # The memory of each Redis against its maxmemory. A cache that evicts keys is meant to be full, and does not alert.
  # Without maxmemory, the limit is the host's memory if the exporter reports that, and otherwise out of reach.
  - name: redis_memory_bytes
    query: max by (cluster, namespace, job, instance) (redis_memory_used_bytes)
    slas:
      - name: RedisWillRefuseWrites
        above: >-
          0.95 * max by (cluster, namespace, job, instance)
          (redis_memory_max_bytes > 0 or redis_total_system_memory_bytes or redis_memory_max_bytes + 2 ^ 50)
        within: 6h
        only_if: redis_memory_used_bytes unless on (job, instance) redis_instance_info{maxmemory_policy=~"(allkeys|volatile).+"}
        labels: {severity: warning}
