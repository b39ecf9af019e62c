forecasts:
  # The share of its file descriptors that a Linux host uses.
  - name: host_open_files_ratio
    query: max without (pod) (node_filefd_allocated / (node_filefd_maximum > 0))
    slas:
      - {name: HostWillRunOutOfFiles, above: 0.95, within: 6h, labels: {severity: warning}}
