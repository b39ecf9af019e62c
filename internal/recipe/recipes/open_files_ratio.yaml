forecasts:
  # The share of its file descriptors that the fullest process of each job uses.
  - name: open_files_ratio
    query: max by (cluster, namespace, job) (process_open_fds / (process_max_fds > 0))
    slas:
      - {name: ProcessWillRunOutOfFiles, above: 0.95, within: 6h, labels: {severity: warning}}
