forecasts:
  # What is left of each job's error budget, if 99.9% of requests in 30 days are to succeed. Put in your own objective.
  - name: error_budget_ratio
    query: |-
      1 - (1 -
        sum_over_time(sum by (cluster, namespace, job) (increase(http_requests_total{code=~"[1-4].."}[1h]))[30d:1h])
        / (sum_over_time(sum by (cluster, namespace, job) (increase(http_requests_total{code=~"[1-5].."}[1h]))[30d:1h]) > 0)
      ) / (1 - 0.999)
    step: 1h
    horizons: [24h, 3d]
    slas:
      - {name: ErrorBudgetWillRunOut, below: 0, within: 3d, labels: {severity: warning}}
