# The example configuration, with this setup's Prometheus.
sources:
  - url: http://prometheus:9090

defaults:
  history: 14d
  step: 5m
  horizons: [15m, 1h, 24h]

forecasts:
  - name: disk_free_bytes
    query: >-
      min without (pod) (node_filesystem_avail_bytes{fstype!~"tmpfs|overlay"}
      unless node_filesystem_size_bytes == 0 unless node_filesystem_readonly == 1)
    slas:
      - name: DiskWillFill
        below: 0
        within: 24h
        labels: {severity: warning}
      - name: DiskWillFillSoon
        alert: DiskWillFill # the same alert, with more urgency
        below: 0
        within: 4h
        labels: {severity: critical}

  - name: memory_used_bytes
    query: max without (pod) (node_memory_MemTotal_bytes - node_memory_MemAvailable_bytes)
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
