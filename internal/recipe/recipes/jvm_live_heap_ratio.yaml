forecasts:
  # The share of the old generation that survives collection, in the fullest JVM of each job. The whole heap is
  # meant to fill, so it says nothing. The metrics are those of Micrometer, and of the Prometheus client and JMX exporter.
  - name: jvm_live_heap_ratio
    query: |-
      max by (cluster, namespace, job) (
        jvm_gc_live_data_size_bytes / (jvm_gc_max_data_size_bytes > 0)
        or jvm_memory_pool_collection_used_bytes{pool=~".*(Old|Tenured).*|ZHeap|Shenandoah"} / (jvm_memory_pool_collection_max_bytes > 0))
    slas:
      - {name: JVMWillRunOutOfHeap, above: 0.9, within: 6h, labels: {severity: warning}}
