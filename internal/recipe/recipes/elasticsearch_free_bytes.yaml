forecasts:
  # The disk of each Elasticsearch node, against the default high watermark, at which it moves its shards away.
  - name: elasticsearch_free_bytes
    query: min by (cluster, namespace, name, mount) (elasticsearch_filesystem_data_available_bytes)
    slas:
      - name: ElasticsearchWillReachItsWatermark
        below: clamp_max(0.1 * max by (cluster, namespace, name, mount) (elasticsearch_filesystem_data_size_bytes), 150 * 2 ^ 30)
        within: 24h
        labels: {severity: warning}
