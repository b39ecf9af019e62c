forecasts:
  # The requests of each job that has only a native histogram of them.
  - name: native_requests_per_second
    query: |-
      sum by (cluster, namespace, job) (histogram_count(
        rate({__name__=~"http.server.request.duration(_seconds)?|http_(server_requests|request_duration)_seconds"}[$__rate_interval])))
      unless on (cluster, namespace, job)
        {__name__=~"http.server.request.duration(_seconds)?_count|http_server_requests_seconds_count|http_requests_total"}
    anomaly: {alert: UnusualTraffic, min_change: 20%, labels: {severity: warning}}
