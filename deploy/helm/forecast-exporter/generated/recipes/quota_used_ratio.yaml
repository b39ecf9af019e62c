forecasts:
  # The share of each resource quota that is used. One that was set to just what it holds, and stays there, is no news.
  - name: quota_used_ratio
    query: |-
      max by (cluster, namespace, resourcequota, resource) (kube_resourcequota{type="used"})
      / max by (cluster, namespace, resourcequota, resource) (kube_resourcequota{type="hard"} > 0)
    partition_by: namespace
    slas:
      - name: QuotaWillRunOut
        above: 0.95
        within: 24h
        only_if: >-
          max by (cluster, namespace, resourcequota, resource) (max_over_time(kube_resourcequota{type="used"}[1d]))
          > min by (cluster, namespace, resourcequota, resource) (min_over_time(kube_resourcequota{type="used"}[1d]))
        labels: {severity: warning}
