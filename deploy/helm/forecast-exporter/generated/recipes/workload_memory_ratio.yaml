forecasts:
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
