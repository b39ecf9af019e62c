forecasts:
  # The CPU and memory that pods and their native sidecars request, as a share of what the nodes can allocate.
  # Control-plane nodes that take no ordinary pods are left out, with what runs on them.
  - name: cluster_requested_ratio
    query: |-
      sum by (cluster, resource) (
        max by (cluster, namespace, pod, container, resource) ((
          kube_pod_container_resource_requests{resource=~"cpu|memory"}
          or kube_pod_init_container_resource_requests{resource=~"cpu|memory"} and on (cluster, namespace, pod, container)
            (kube_pod_init_container_info{restart_policy="Always"} or kube_pod_init_container_status_running == 1)
        ) unless on (cluster, node) kube_node_spec_taint{key=~"node-role.kubernetes.io/(control-plane|master)", effect="NoSchedule"})
        and on (cluster, namespace, pod) kube_pod_status_phase{phase=~"Pending|Running"} == 1
      ) / sum by (cluster, resource) (
        max by (cluster, node, resource) (kube_node_status_allocatable{resource=~"cpu|memory"})
        unless on (cluster, node) kube_node_spec_taint{key=~"node-role.kubernetes.io/(control-plane|master)", effect="NoSchedule"})
    slas:
      - {name: ClusterWillBeFull, above: 0.95, within: 24h, labels: {severity: warning}}
